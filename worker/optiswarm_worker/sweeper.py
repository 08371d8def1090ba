"""Makes up for lost workers and lost messages. Any number of sweepers may run at once."""

import logging
import threading

from optiswarm.config import logs
from optiswarm.config.settings import Settings
from optiswarm.store import uploads, work
from optiswarm.store.database import Database
from optiswarm.store.outages import carrying_on
from optiswarm_worker.messenger import Messenger

log = logging.getLogger(__name__)


class Sweeper:
    def __init__(self, database: Database, settings: Settings, messenger: Messenger, is_backup: bool = False) -> None:
        """A backup matters only while no API process runs. There may be hundreds, so it sweeps less often."""
        self._pause = settings.lease_seconds / 2 if is_backup else min(1.0, settings.lease_seconds / 4)
        self._database, self._settings, self._messenger = database, settings, messenger
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_sweeping, name="sweeper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=1)

    def sweep(self, dead_worker: str | None = None) -> None:
        with carrying_on(log, "take back lost slices"):
            for job_id in work.recover(self._database, self._settings.max_attempts, dead_worker):
                log.warning("Took back a slice from a lost worker", extra=logs.about(job_id))
                self._messenger.changed(job_id)
        with carrying_on(log, "end overdue uploads"):
            for experiment_id in uploads.end_overdue(self._database):
                log.warning("Gave up waiting for uploaded runs", extra=logs.about(experiment_id))
                self._messenger.changed(experiment_id)
        with carrying_on(log, "look for waiting work"):
            if work.any_waiting(self._database):
                self._messenger.wake()

    def _keep_sweeping(self) -> None:
        while not self._stopping.is_set():
            self.sweep()
            self._stopping.wait(self._pause)
