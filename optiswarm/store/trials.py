"""The batches of a job whose objective the caller computes.

A call reads the latest batch, works out the change with no lock held, and stores it only if nobody else has
meanwhile. So compiling or a slow algorithm never holds the database.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from sqlalchemy import Connection, bindparam, insert, select, update

from optiswarm.engine import checkpoint
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.store.database import Database, clock
from optiswarm.store.endings import after_job
from optiswarm.store.jobs import Job, find_job
from optiswarm.store.queues import lock_queue
from optiswarm.store.results import RunReport, record
from optiswarm.store.tables import Record, batches, jobs

_ARRAYS = ("points", "results", "told", "leased_until")


@dataclass
class Batch:
    first_trial: int  # the id of its first point
    run: int
    run_began: float  # on the database's clock, as are the leases
    points: Matrix
    results: Matrix  # each point's value, then its constraints
    told: Flags
    leased_until: Vector  # 0 for a trial that has never been handed out
    search: bytes | None = None  # the checkpoint, waiting for these results; loaded only for a tell
    revision: int = 0

    @classmethod
    def of(cls, row: Record) -> "Batch":
        arrays = checkpoint.from_bytes(row.trials)
        return cls(
            row.first_trial, row.run, row.run_began, search=row._mapping.get("search"), revision=row.revision, **arrays
        )

    def packed(self) -> bytes:
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        # A finished batch is kept only to recognise a result that is told again.
        return checkpoint.to_bytes(arrays | {"points": np.empty((0, 0))} if self.told.all() else arrays)


_OF_JOB = batches.c.job_pk == bindparam("job")
_LATEST = select(*(column for column in batches.c if column is not batches.c.search)).where(_OF_JOB)
_LATEST = _LATEST.order_by(batches.c.first_trial.desc()).limit(1)
_HOLDING = _LATEST.where(batches.c.first_trial <= bindparam("trial"))
_LATEST_WITH_SEARCH = _LATEST.add_columns(batches.c.search)
_REPLACE = update(batches).where(
    _OF_JOB, batches.c.first_trial == bindparam("first"), batches.c.revision == bindparam("seen")
)
_NOW = select(clock())


def current(database: Database, job_id: str, with_search: bool) -> tuple[Job, Batch | None, float]:
    """The job, its latest batch, and the time."""
    with database.reading() as connection:
        job = find_job(connection, job_id)
        row = connection.execute(_LATEST_WITH_SEARCH if with_search else _LATEST, {"job": job.pk}).first()
        return job, Batch.of(row) if row else None, connection.execute(_NOW).scalar_one()


def batch_holding(database: Database, job: Job, trial: int) -> Batch | None:
    with database.reading() as connection:
        row = connection.execute(_HOLDING, {"job": job.pk, "trial": trial}).first()
    return Batch.of(row) if row else None


def begin(database: Database, job: Job, first: Batch) -> None:
    """Does nothing if another call has begun the job, or it has ended."""
    with database.writing() as connection:
        starting = update(jobs).where(jobs.c.pk == job.pk, jobs.c.status == "queued")
        if (
            lock_queue(connection, job.id)
            and connection.execute(starting.values(status="running", started_at=datetime.now(UTC))).rowcount
        ):
            _insert(connection, job, first)


def save(
    database: Database, job: Job, batch: Batch, reports: Sequence[RunReport] = (), following: Batch | None = None
) -> Job | None:
    """Returns the job as it now is; or None, with nothing stored, if it has ended or the batch has changed."""
    changes = {"trials": batch.packed(), "revision": batch.revision + 1} | (
        {"search": None} if batch.told.all() else {}
    )
    guard = {"job": job.pk, "first": batch.first_trial, "seen": batch.revision}
    with database.writing(durable=bool(reports)) as connection:
        if not lock_queue(connection, job.id) or not connection.execute(_REPLACE, guard | changes).rowcount:
            return None
        if following:
            _insert(connection, job, following)
        if not reports:
            return job
        if record(connection, job.pk, reports):
            after_job(connection, job.id)
        return find_job(connection, job.id)


def _insert(connection: Connection, job: Job, batch: Batch) -> None:
    fields = {name: getattr(batch, name) for name in ("first_trial", "run", "run_began", "search", "revision")}
    connection.execute(insert(batches), {"job_pk": job.pk, "trials": batch.packed(), **fields})
