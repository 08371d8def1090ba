"""Lets straight-line work stop at the end of a slice and go on later, even deep inside a library's callback.

The work has a thread of its own, but it and its caller take turns: they never run at once.
"""

import threading
from collections.abc import Callable

from optiswarm.engine.core.bookkeeper import Bookkeeper
from optiswarm.engine.numerics.compiling import working_time


class AbandonedError(BaseException):
    """Unwinds work that will not be continued."""


class Turns:
    def __init__(self, work: Callable[[], None], books: Bookkeeper) -> None:
        """The seconds that the work has had are counted in `books`."""
        self._work, self._books = work, books
        self._go, self._done = threading.Semaphore(0), threading.Semaphore(0)
        self._thread: threading.Thread | None = None
        self._error: BaseException | None = None
        self._abandoned = False
        self._origin = 0.0

    def give(self) -> None:
        """Let the work run until it pauses or ends."""
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, name="solving", daemon=True)
            self._thread.start()
        self._go.release()
        self._done.acquire()
        if self._error:
            raise self._error

    def abandon(self) -> None:
        if self._thread:
            self._abandoned = True
            self._go.release()
            self._thread.join()

    def now(self) -> float:
        """For the work to call."""
        self._books.seconds = working_time() - self._origin
        return self._books.seconds

    def pause(self) -> None:
        """For the work to call."""
        self.now()
        self._done.release()
        self._wait()

    def _wait(self) -> None:
        self._go.acquire()
        if self._abandoned:
            raise AbandonedError
        self._origin = working_time() - self._books.seconds

    def _run(self) -> None:
        try:
            self._wait()
            self._work()
            self.now()
        except AbandonedError:
            pass
        except BaseException as error:
            self._error = error
        finally:
            self._done.release()
