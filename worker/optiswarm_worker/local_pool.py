"""The embedded mode's workers: child processes that are replaced when they die, and die with their parent."""

import logging
import threading
import time
from collections.abc import Callable

from optiswarm.config.settings import Settings
from optiswarm.store.database import Database
from optiswarm.store.outages import carrying_on
from optiswarm_worker.local_child import LocalChild
from optiswarm_worker.local_worker import WAKE
from optiswarm_worker.messenger import new_worker_name
from optiswarm_worker.sweeper import Sweeper

log = logging.getLogger(__name__)

_GRACE = 4.0  # seconds beyond a slice that a stopping worker is given
_TRIES = 3  # failed starts in a row, before the install is taken to be broken
_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 30.0

CANNOT_START = "The worker processes end as they start. The log says why."


class LocalPool:
    def __init__(self, database: Database, settings: Settings, on_change: Callable[[str], None]) -> None:
        self._settings, self._on_change = settings, on_change
        self._sweeper = Sweeper(database, settings, self)
        self._children: dict[str, LocalChild] = {}
        self._cannot_start = False
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._keepers: list[threading.Thread] = []

    def start(self) -> None:
        self._start_processes()
        self._sweeper.start()

    def stop(self) -> None:
        self._stopping.set()
        self._sweeper.stop()
        for child in self._all_children():
            child.stop() if child.has_shown_life else child.process.kill()
        deadline = self._deadline_to_stop()
        for keeper in self._keepers:
            keeper.join(max(0, deadline - time.monotonic()))
        for child in self._all_children():
            child.process.kill()
        for keeper in self._keepers:
            keeper.join(_GRACE)

    def wake(self) -> None:
        for child in self._all_children():
            child.wake()

    def changed(self, changed_id: str) -> None:
        self._on_change(changed_id)

    def outages(self) -> dict[str, str | None]:
        if self._any_process_is_up() or not self._keepers:
            return {"workers": None}
        return {"workers": CANNOT_START if self._cannot_start else "No worker process is running yet."}

    def _start_processes(self) -> None:
        while len(self._keepers) < self._settings.workers and not self._stopping.is_set():
            keeper = threading.Thread(target=self._keep_one, daemon=True)
            keeper.start()
            self._keepers.append(keeper)

    def _any_process_is_up(self) -> bool:
        return any(child.has_shown_life for child in self._all_children())

    def _deadline_to_stop(self) -> float:
        return time.monotonic() + self._settings.slice_seconds + _GRACE

    def _all_children(self) -> list[LocalChild]:
        with self._lock:
            return list(self._children.values())

    def _keep_one(self) -> None:
        failed_starts, pause = 0, _FIRST_PAUSE
        while not self._stopping.is_set():
            name = new_worker_name()
            with carrying_on(log, "run a worker process"):  # the system may be out of processes or files
                self._run_one(name)
            with self._lock:
                child = self._children.pop(name, None)
            if child:
                child.process.kill()
            if child and child.has_shown_life:
                failed_starts, pause = 0, _FIRST_PAUSE
            else:
                failed_starts, pause = failed_starts + 1, min(2 * pause, _LONGEST_PAUSE)
            self._cannot_start = failed_starts >= _TRIES
            self._sweeper.sweep(dead_worker=name)
            if not self._stopping.wait(pause) and child:
                log.warning("A worker ended with status %s; starting another", child.process.wait())

    def _run_one(self, name: str) -> None:
        with self._lock:
            if self._stopping.is_set():
                return
            child = self._children[name] = LocalChild(name, self._settings)
        for message in child.messages(patience=self._settings.lease_seconds + _GRACE):
            self.wake() if message == WAKE else self.changed(message)
