"""The loop that every worker runs: claim a slice, search, commit."""

import logging
import os
import secrets
import socket
import threading
import time
from collections.abc import Callable
from typing import Protocol

from optiswarm import logs
from optiswarm.engine.checkpoint import CheckpointError
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.engine.search import Plan, Search, run_seed
from optiswarm.requests.job import JobSpec
from optiswarm.settings import Settings
from optiswarm.store import work
from optiswarm.store.database import Database, DatabaseUnavailableError
from optiswarm.store.results import RunReport, explain_best
from optiswarm.store.work import Lease

log = logging.getLogger(__name__)


class Messenger(Protocol):
    """How a process tells the others. Neither call blocks or raises, and either may be lost."""

    def wake(self) -> None:
        """There is work."""

    def changed(self, changed_id: str) -> None:
        """This job has changed."""


def new_worker_name() -> str:
    return f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(3)}"


class Runner:
    def __init__(self, database: Database, settings: Settings, messenger: Messenger, name: str) -> None:
        self._database, self._settings, self._messenger, self._name = database, settings, messenger, name
        self._lease: Lease | None = None
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()

    def drain(self, stopping: Callable[[], bool]) -> None:
        """Work until nothing waits, or until asked to stop between two slices."""
        settings = self._settings
        try:
            while not stopping():
                lease = work.claim(self._database, self._name, settings.slice_seconds, settings.lease_seconds)
                if lease is None:
                    return
                if lease.more_waiting:
                    self._messenger.wake()
                self._work_on(lease)
                if not (lease.more_waiting or work.any_waiting(self._database)):  # cheaper than an empty claim
                    return
            self._messenger.wake()  # what this worker gave back is for another
        except DatabaseUnavailableError as error:
            log.warning("The database is unavailable: %s", error)

    def _work_on(self, lease: Lease) -> None:
        self._lease = lease
        try:
            began = working_time()
            self._commit(
                lease, *run_slice(lease, self._settings.slice_seconds * stretch(lease)), working_time() - began
            )
        except DatabaseUnavailableError:
            raise
        except Exception as error:  # a job's fault must not end the worker
            log.exception("The search failed", extra=logs.about(lease.job_id))
            work.fail(self._database, lease, f"The search failed with {type(error).__name__}: {error}"[:500])
        finally:
            self._lease = None
        for changed_id in {lease.job_id, lease.queue}:
            self._messenger.changed(changed_id)

    def _commit(self, lease: Lease, reports: list[RunReport], checkpoint: bytes | None, seconds: float) -> None:
        """Outlast a short outage. The fence makes a second try harmless if the first did arrive."""
        deadline = time.monotonic() + self._settings.lease_seconds
        while True:
            try:
                if work.commit(self._database, lease, reports, checkpoint, seconds):
                    log.debug(
                        "Committed runs %d to %d", reports[0].run, reports[-1].run, extra=logs.about(lease.job_id)
                    )
                else:
                    log.info("Discarded a slice: its job has ended or moved on", extra=logs.about(lease.job_id))
                return
            except DatabaseUnavailableError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.25)

    def _beat(self) -> None:
        while True:
            time.sleep(self._settings.lease_seconds / 4)
            try:
                if lease := self._lease:
                    work.renew(self._database, lease, self._settings.lease_seconds)
            except DatabaseUnavailableError as error:
                log.debug("Could not renew a lease: %s", error)


def stretch(lease: Lease) -> float:
    """A large checkpoint gets up to four slices in one, or storing it would take a good part of each."""
    return min(max(len(lease.checkpoint or b"") / 1e6, 1), 4)


def run_slice(lease: Lease, seconds: float) -> tuple[list[RunReport], bytes | None]:
    """Go through the lease's runs for about `seconds`. Returns a checkpoint if the last one is unfinished."""
    plan = JobSpec.model_validate(lease.spec).plan()
    deadline = working_time() + seconds
    reports: list[RunReport] = []
    for run in lease.runs:
        search = _resume(plan, run_seed(lease.spec["seed"], run), lease.checkpoint if not reports else None)
        search.run(deadline - working_time())
        reports.append(RunReport.of(run, search))
        if search.stop_reason is None or working_time() >= deadline:
            break
    explain_best(reports, plan.problem)
    return reports, None if search.stop_reason else search.save()


def _resume(plan: Plan, seed: int, checkpoint: bytes | None) -> Search:
    if checkpoint:
        try:
            return Search.load(plan, seed, checkpoint)
        except CheckpointError as error:  # written by another release
            log.warning("Starting a run anew from its seed: %s", error)
    return Search(plan, seed)
