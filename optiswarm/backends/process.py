"""The worker's side of a solver process, which it can pause, end, or lose without harm."""

import logging
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Pipe
from typing import Any

from optiswarm.backends.messages import Report, Task

log = logging.getLogger(__name__)

DEFAULT_MEGABYTES = 4096
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def _handing_over(handle: int) -> dict[str, Any]:
    """The options that let a child inherit one end of a pipe."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        return {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    # In a group of its own, a paused process is ended by the system when its parent dies.
    return {"pass_fds": [handle], "process_group": 0}


class SolverProcess:
    def __init__(self, megabytes: int) -> None:
        ours, theirs = Pipe()
        command = [sys.executable, "-P", "-m", "optiswarm.backends.serve", str(theirs.fileno()), str(megabytes)]
        with theirs:
            self._child = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=None if log.isEnabledFor(logging.DEBUG) else subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                **_handing_over(theirs.fileno()),
            )
        self._connection = ours
        self.is_busy = False

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def send(self, task: Task | str) -> None:
        self.is_busy = isinstance(task, Task)
        with suppress(OSError):  # `receive` finds that it has gone
            self._connection.send(task)

    def receive(self, seconds: float) -> Report | None:
        try:
            report: Report | None = self._connection.recv() if self._connection.poll(seconds) else None
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(1)
            self.end()
            log.warning("A solver process ended with status %s", self._child.returncode)
            return Report(0.0, status="failed")
        self.is_busy = not (report and report.status)
        return report

    @contextmanager
    def paused(self) -> Iterator[None]:
        if sys.platform == "win32":  # it has no such signals, so the solver works on meanwhile
            yield
            return
        self._child.send_signal(signal.SIGSTOP)
        yield
        self._child.send_signal(signal.SIGCONT)

    def end(self) -> None:
        with self._child:
            self._child.kill()
        self._connection.close()


class SolverPool:
    """Keeps one idle process, because starting one takes longer than most models do."""

    def __init__(self, megabytes: int = DEFAULT_MEGABYTES) -> None:
        self._megabytes = megabytes
        self._idle: list[SolverProcess] = []

    def prepare(self, solver: str) -> None:
        """Start a process if none is idle, without waiting for it."""
        with self.process() as process:
            process.send(solver)

    @contextmanager
    def process(self) -> Iterator[SolverProcess]:
        process = self._take()
        try:
            yield process
        finally:
            if process.is_busy or self._idle or not process.is_alive:
                process.end()
            else:
                self._idle.append(process)

    def _take(self) -> SolverProcess:
        with suppress(IndexError):
            while not (process := self._idle.pop()).is_alive:
                process.end()
            return process
        return SolverProcess(self._megabytes)
