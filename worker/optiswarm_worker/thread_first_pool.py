"""The workers of a single command. Starting a process takes longer than a small job, so a thread begins the work."""

import threading
import time
from collections.abc import Callable

from optiswarm.config.settings import Settings
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.store import work
from optiswarm.store.database import Database
from optiswarm_worker.local_pool import LocalPool
from optiswarm_worker.messenger import new_worker_name
from optiswarm_worker.runner import Runner

_SMALL = 0.3  # seconds of work; if more is left after that, it is worth the processes


class ThreadFirstPool(LocalPool):
    """Once the work proves large, it starts the processes, and the thread stops when the first of them is up."""

    def __init__(self, database: Database, settings: Settings, on_change: Callable[[str], None]) -> None:
        super().__init__(database, settings, on_change)
        self._database, self._name, self._woken = database, new_worker_name(), threading.Event()
        self._runner = Runner(database, settings, self, self._name)
        self._thread = threading.Thread(target=self._keep_working, name="runner", daemon=True)

    def start(self) -> None:
        self._sweeper.sweep()
        if work.any_waiting(self._database):  # left by an earlier process, which it may have brought down
            self._start_processes()
        else:
            self._thread.start()
        self._sweeper.start()

    def stop(self) -> None:
        self._stopping.set()
        self._woken.set()
        deadline = self._deadline_to_stop()
        super().stop()
        if self._thread.is_alive():
            self._thread.join(max(0, deadline - time.monotonic()))
        if self._thread.is_alive():  # it cannot be killed, but will end with the process
            self._sweeper.sweep(dead_worker=self._name)

    def wake(self) -> None:
        self._woken.set()
        super().wake()

    def _keep_working(self) -> None:
        try:
            while not self._is_relieved():
                self._woken.wait()
                self._woken.clear()
                self._drain()
        finally:
            self._start_processes()  # in case the thread has failed

    def _drain(self) -> None:
        began = working_time()

        def between_slices() -> bool:
            if not self._keepers and working_time() - began > _SMALL and work.any_waiting(self._database):
                self._start_processes()
            return self._is_relieved()

        self._runner.drain(between_slices)

    def _is_relieved(self) -> bool:
        """A run that is held inside a solver would lose its stage by moving, so the thread sees it through."""
        return self._stopping.is_set() or (self._any_process_is_up() and not self._runner.holds_runs)
