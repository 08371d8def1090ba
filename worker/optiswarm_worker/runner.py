"""The loop that every worker runs: claim a slice, search, commit.

A solver cannot be saved part-way. So when a slice ends inside one, the worker pauses it and keeps its lease, and takes
turns between the runs that it holds and whatever else is waiting.
"""

import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from typing import TypeVar

from optiswarm.backends.process import SolverPool
from optiswarm.config import logs
from optiswarm.config.settings import Settings
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.store import work
from optiswarm.store.database import Database, DatabaseUnavailableError
from optiswarm.store.outages import carrying_on
from optiswarm.store.work import Lease
from optiswarm_worker.messenger import Messenger
from optiswarm_worker.slices import Held, Slice, run_slice, stretch

log = logging.getLogger(__name__)

T = TypeVar("T")

_MOST_HELD, _MOST_HELD_FOR_A_TEAM = 6, 2  # each keeps a solver's memory


class Runner:
    def __init__(self, database: Database, settings: Settings, messenger: Messenger, name: str) -> None:
        self._database, self._settings, self._messenger, self._name = database, settings, messenger, name
        self._solvers = SolverPool(settings.limits.solver_megabytes)
        self._leases: dict[int, Lease] = {}  # by task: the one at work, and those of the held runs
        self._held: deque[tuple[Lease, Held]] = deque()
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()

    @property
    def holds_runs(self) -> bool:
        return bool(self._held)

    def drain(self, stopping: Callable[[], bool]) -> None:
        """Work until nothing waits, or until asked to stop between two slices."""
        try:
            while not stopping():
                if lease := self._claim():
                    self._work_on(lease)
                elif not self._held:
                    return
                if self._held and not stopping():
                    self._work_on(*self._held.popleft())
                # Looking is cheaper than an empty claim.
                if not (self._held or (lease and lease.more_waiting) or work.any_waiting(self._database)):
                    return
            for lease, _ in self._held:
                work.give_back(self._database, lease)
            self._messenger.wake()  # what this worker gave back is for another
        except DatabaseUnavailableError as error:
            log.warning("The database is unavailable: %s", error)
        finally:
            while self._held:
                self._held.pop()[1].run.close()
            self._leases.clear()

    def _claim(self) -> Lease | None:
        counts, settings = Counter(lease.team for lease, _ in self._held), self._settings
        full = [team for team, count in counts.items() if count >= _MOST_HELD_FOR_A_TEAM]
        lease = work.claim(self._database, self._name, settings.slice_seconds, settings.lease_seconds, full)
        if lease and lease.more_waiting:
            self._messenger.wake()
        return lease

    def _work_on(self, lease: Lease, held: Held | None = None) -> None:
        self._leases[lease.task] = lease
        try:
            began = working_time()
            done = run_slice(lease, self._settings.slice_seconds * stretch(lease), self._solvers, held)
            self._store(lease, done, working_time() - began)
        except DatabaseUnavailableError:
            raise
        except Exception as error:  # a job's fault must not end the worker
            log.exception("The search failed", extra=logs.about(lease.job_id))
            work.fail(self._database, lease, f"The search failed with {type(error).__name__}: {error}"[:500])
        finally:
            if not any(each.task == lease.task for each, _ in self._held):
                del self._leases[lease.task]
        for changed_id in {lease.job_id, lease.queue}:
            self._messenger.changed(changed_id)

    def _store(self, lease: Lease, done: Slice, seconds: float) -> None:
        found, kept = (self._database, lease, done.reports, done.checkpoint, seconds), None
        try:
            if done.held and len(self._held) < _MOST_HELD:
                is_stored = bool(kept := self._patiently(lambda: work.hold(*found)))
            else:
                is_stored = self._patiently(lambda: work.commit(*found))
        finally:
            if done.held and kept:
                self._held.append((kept, done.held))
            elif done.held:
                done.held.run.close()
        if kept and kept.more_waiting:
            self._messenger.wake()
        if is_stored:
            first, last = done.reports[0].run, done.reports[-1].run
            log.debug("Committed runs %d to %d", first, last, extra=logs.about(lease.job_id))
        else:
            log.info("Discarded a slice: its job has ended or moved on", extra=logs.about(lease.job_id))

    def _patiently(self, store: Callable[[], T]) -> T:
        """Outlast a short outage. The fence makes a second try harmless if the first did arrive."""
        deadline = time.monotonic() + self._settings.lease_seconds
        while True:
            try:
                return store()
            except DatabaseUnavailableError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.25)

    def _beat(self) -> None:
        while True:
            time.sleep(self._settings.lease_seconds / 4)
            for lease in list(self._leases.values()):
                with carrying_on(log, "renew a lease"):
                    work.renew(self._database, lease, self._settings.lease_seconds)
