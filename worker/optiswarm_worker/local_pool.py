"""The embedded mode's workers: child processes that are replaced when they die, and die with their parent."""

import logging
import os
import selectors
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from optiswarm.settings import Settings
from optiswarm.store.database import Database
from optiswarm_worker.local_worker import STOP, WAKE
from optiswarm_worker.runner import new_worker_name
from optiswarm_worker.sweeper import Sweeper

log = logging.getLogger(__name__)

_START_UP = 120.0
_GRACE = 4.0  # seconds beyond a slice that a stopping worker is given
_TRIES = 3  # failed starts in a row, before the install is taken to be broken
_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 30.0

CANNOT_START = "The worker processes end as they start. The log says why."


class LocalPool:
    def __init__(self, database: Database, settings: Settings, on_change: Callable[[str], None]) -> None:
        self._settings, self._on_change = settings, on_change
        self._sweeper = Sweeper(database, settings, self)
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._running: set[subprocess.Popen[bytes]] = set()  # the children that have shown life
        self._cannot_start = False
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._keepers = [threading.Thread(target=self._keep_one, daemon=True) for _ in range(settings.workers)]

    def start(self) -> None:
        for keeper in self._keepers:
            keeper.start()
        self._sweeper.start()

    def stop(self) -> None:
        self._stopping.set()
        self._sweeper.stop()
        self._tell_all(STOP)
        deadline = time.monotonic() + self._settings.slice_seconds + _GRACE
        for keeper in self._keepers:
            keeper.join(max(0, deadline - time.monotonic()))
        with self._lock:
            for child in self._children.values():
                child.kill()
        for keeper in self._keepers:
            keeper.join(_GRACE)

    def wake(self) -> None:
        self._tell_all(WAKE)

    def changed(self, changed_id: str) -> None:
        self._on_change(changed_id)

    def outages(self) -> dict[str, str | None]:
        if self._running or not self._keepers:
            return {"workers": None}
        return {"workers": CANNOT_START if self._cannot_start else "No worker process is running yet."}

    def _tell_all(self, line: str) -> None:
        with self._lock:
            for child in self._children.values():
                _tell(child, line)

    def _keep_one(self) -> None:
        failed_starts, pause = 0, _FIRST_PAUSE
        while True:
            name = new_worker_name()
            with self._lock:
                if self._stopping.is_set():
                    return
                child = self._children[name] = self._spawn(name)
            self._relay(child)
            with self._lock, child:
                del self._children[name]
            if child in self._running:
                self._running.remove(child)
                failed_starts, pause = 0, _FIRST_PAUSE
            else:
                failed_starts, pause = failed_starts + 1, min(2 * pause, _LONGEST_PAUSE)
            self._cannot_start = failed_starts >= _TRIES
            self._sweeper.sweep(dead_worker=name)
            if not self._stopping.wait(pause):
                log.warning("A worker ended with status %s; starting another", child.returncode)

    def _relay(self, child: subprocess.Popen[bytes]) -> None:
        """Pass on its messages until it ends. One that falls silent is killed: it might hold SQLite's only lock."""
        assert child.stdout
        patience, unread = _START_UP, b""
        with selectors.DefaultSelector() as selector:
            selector.register(child.stdout, selectors.EVENT_READ)
            while selector.select(patience) and (received := os.read(child.stdout.fileno(), 65_536)):
                self._running.add(child)
                *lines, unread = (unread + received).split(b"\n")
                for message in filter(None, map(bytes.decode, lines)):
                    self.wake() if message == WAKE else self.changed(message)
                patience = self._settings.lease_seconds + _GRACE
        child.kill()

    def _spawn(self, name: str) -> subprocess.Popen[bytes]:
        # -P: a file in the current folder must not shadow a package.
        command = [sys.executable, "-P", "-m", "optiswarm_worker.local_worker", name]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        _tell(child, self._settings.model_dump_json())
        if child.stdin:
            os.set_blocking(child.stdin.fileno(), False)  # a frozen child must not block the API
        return child


def _tell(child: subprocess.Popen[bytes], line: str) -> None:
    if child.stdin:
        with suppress(OSError):
            os.write(child.stdin.fileno(), f"{line}\n".encode())
