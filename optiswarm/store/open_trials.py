"""The open trials of a job whose objective the caller computes, with its run's checkpoint.

A call reads them, works out the change with no lock held, and stores it only if nobody else has meanwhile. So
fitting a model or compiling never holds the database.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from sqlalchemy import bindparam, insert, select, update

from optiswarm.engine.core import checkpoint
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.kinds.stored_run import StoredRun
from optiswarm.store.database import Database, clock
from optiswarm.store.endings import after_job
from optiswarm.store.jobs import Job, find_job
from optiswarm.store.queues import lock_queue
from optiswarm.store.results import record
from optiswarm.store.schema import Record, batches, jobs
from optiswarm.store.trials import Trial, keep_trials

_ARRAYS = ("ids", "points", "results", "told", "is_kept", "asked_at", "leased_until", "losses")


@dataclass
class OpenTrials:
    """A trial stays here from when it is proposed until the run has taken its result."""

    key: int
    revision: int
    run: int
    run_began: float  # on the database's clock, as are the other times
    next_id: int
    ids: Indices
    points: Matrix
    results: Matrix  # each point's values, then its constraints
    told: Flags
    is_kept: Flags  # among the finished trials
    asked_at: Vector
    leased_until: Vector  # 0 for a trial that has never been handed out
    losses: Indices  # how often its lease has run out
    saved: bytes | None = None  # the run's checkpoint; None until it begins, or if it was not loaded

    @classmethod
    def of(cls, row: Record) -> "OpenTrials":
        state = checkpoint.from_bytes(row.trials)
        count = len(state["told"])
        # Release 0.1.0 stored none of these.
        older = {
            "next_id": row.first_trial + count,
            "ids": row.first_trial + np.arange(count),
            "is_kept": np.zeros(count, bool),
            "asked_at": np.full(count, np.nan),
            "losses": np.zeros(count, np.int64),
        }
        return cls(
            row.first_trial, row.revision, row.run, row.run_began, saved=row._mapping.get("search"), **older | state
        )

    def add(self, points: Matrix) -> None:
        count, self.next_id = len(points), self.next_id + len(points)
        new = {"ids": np.arange(self.next_id - count, self.next_id), "points": points}
        for name in _ARRAYS:
            old = getattr(self, name)
            setattr(self, name, np.concatenate((old, new.get(name, np.zeros((count, *old.shape[1:]), old.dtype)))))

    def remove(self, which: Flags) -> None:
        for name in _ARRAYS:
            setattr(self, name, getattr(self, name)[~which])

    def trial(
        self, place: int, finished_at: float | None = None, error: str | None = None, was_lost: bool = False
    ) -> Trial:
        asked_at = None if np.isnan(self.asked_at[place]) else float(self.asked_at[place])
        point = self.points[place] if len(self.points) else None
        result = self.results[place] if self.told[place] else None
        return Trial(int(self.ids[place]), self.run, point, result, asked_at, finished_at, error, was_lost)

    def packed(self) -> bytes:
        return checkpoint.to_bytes({name: getattr(self, name) for name in ("next_id", *_ARRAYS)})


_OF_JOB = batches.c.job_pk == bindparam("job")
_LATEST = select(*(column for column in batches.c if column is not batches.c.search)).where(_OF_JOB)
_LATEST = _LATEST.order_by(batches.c.first_trial.desc()).limit(1)
_HOLDING = _LATEST.where(batches.c.first_trial <= bindparam("trial"))
_LATEST_WITH_CHECKPOINT = _LATEST.add_columns(batches.c.search)
_REPLACE = update(batches).where(
    _OF_JOB, batches.c.first_trial == bindparam("first"), batches.c.revision == bindparam("seen")
)
_NOW = select(clock())


def current(database: Database, job_id: str, with_checkpoint: bool) -> tuple[Job, OpenTrials | None, float]:
    """The job, its open trials, and the time."""
    with database.reading() as connection:
        job = find_job(connection, job_id)
        row = connection.execute(_LATEST_WITH_CHECKPOINT if with_checkpoint else _LATEST, {"job": job.pk}).first()
        return job, OpenTrials.of(row) if row else None, connection.execute(_NOW).scalar_one()


def older_result(database: Database, job: Job, trial: int) -> Vector | None:
    """Of a trial that release 0.1.0 finished, which kept only enough to recognise a result that is told again."""
    with database.reading() as connection:
        row = connection.execute(_HOLDING, {"job": job.pk, "trial": trial}).first()
    pending = OpenTrials.of(row) if row else None
    places = np.flatnonzero((pending.ids == trial) & pending.told).tolist() if pending else []
    return pending.results[places[0]] if pending and len(places) else None


def begin(database: Database, job: Job, dimension: int, result_width: int) -> None:
    """Does nothing if another call has begun the job, or it has ended."""
    empty = {
        "points": np.zeros((0, dimension)),
        "results": np.zeros((0, result_width)),
        "told": np.zeros(0, bool),
        "leased_until": np.zeros(0),
    }
    row = {"first_trial": 0, "run": 0, "run_began": 0.0, "revision": 0, "trials": checkpoint.to_bytes(empty)}
    with database.writing() as connection:
        starting = update(jobs).where(jobs.c.pk == job.pk, jobs.c.status == "queued")
        if (
            lock_queue(connection, job.id)
            and connection.execute(starting.values(status="running", started_at=datetime.now(UTC))).rowcount
        ):
            connection.execute(insert(batches), {"job_pk": job.pk, **row})


def save(
    database: Database,
    job: Job,
    pending: OpenTrials,
    with_checkpoint: bool = False,
    finished: Sequence[Trial] = (),
    reports: Sequence[StoredRun] = (),
) -> bool:
    """False, with nothing stored, if it has ended or the open trials have changed."""
    changes = {
        "trials": pending.packed(),
        "revision": pending.revision + 1,
        "run": pending.run,
        "run_began": pending.run_began,
    }
    guard = {"job": job.pk, "first": pending.key, "seen": pending.revision}
    # After a power cut a batch is proposed again just as it was, but with `parallel` an id could get another point.
    is_unrepeatable = with_checkpoint and "parallel" in job.spec["problem"]["external"]
    with database.writing(durable=bool(finished or reports or is_unrepeatable)) as connection:
        changes |= {"search": pending.saved} if with_checkpoint else {}
        if not lock_queue(connection, job.id) or not connection.execute(_REPLACE, guard | changes).rowcount:
            return False
        keep_trials(connection, job.pk, finished)
        if reports and record(connection, job.pk, reports):
            after_job(connection, job.id)
        return True
