"""Handing out work under leases, and taking it back."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Update, bindparam, delete, exists, func, insert, select, update

from optiswarm.kinds.stored_run import StoredRun
from optiswarm.store import parts, teams
from optiswarm.store.database import Database, at_commit, clock
from optiswarm.store.endings import after_job
from optiswarm.store.jobs import end_jobs
from optiswarm.store.queues import SHARING, SHARING_IF_FREE, key_of, lock_queue, send_to_the_back
from optiswarm.store.results import record
from optiswarm.store.schema import CALLER, Record, any_task, experiments, jobs, queues, tasks

_OVERHEAD = 0.005  # seconds that a claim and a commit cost a worker
_LARGE_CHECKPOINT = 100_000  # bytes: a search changes most of its own, so a smaller one is not worth taking apart
_WORTH_SHARING = 0.05  # seconds: less work than this is done sooner than another worker is woken


@dataclass(frozen=True)
class Lease:
    """The right to work on some runs of a job, until it runs out or is given back."""

    task: int
    attempt: int
    worker: str
    team: str
    queue: str
    job_pk: int
    job_id: str
    kind: str
    method: str | None
    maximize: bool
    spec: dict[str, Any]
    runs: range
    checkpoint: bytes | None  # of the first run
    more_waiting: bool
    charged: float  # seconds, in advance, so that workers who claim together serve different teams

    @property
    def fence(self) -> dict[str, Any]:
        return {"task": self.task, "held": self.attempt, "holder": self.worker}

    @property
    def fence_and_lock(self) -> dict[str, Any]:
        return self.fence | key_of(self.queue)


_WAITING = tasks.c.lease_until.is_(None)
_ANY_WAITING = select(exists().where(_WAITING))
_NEXT_QUEUES = (
    select(queues.c.id)
    .where(queues.c.team == bindparam("team"), any_task(tasks.c.queue == queues.c.id, _WAITING))
    .order_by(queues.c.turn)
    .limit(16)  # the first may be locked, or be giving its last task to another worker
)
_others = tasks.alias("others")
_NEXT_TASK = (
    select(
        tasks,
        jobs.c.id.label("job_id"),
        jobs.c.status,
        *jobs.c["kind", "method", "maximize", "spec"],
        jobs.c.seconds_per_run,
        exists().where(_others.c.lease_until.is_(None), _others.c.pk != tasks.c.pk).label("others_waiting"),
    )
    .join(jobs)
    # Not _WAITING, whose index would tempt the planner to sort all of them.
    .where(tasks.c.queue == bindparam("queue"), func.coalesce(tasks.c.lease_until, 0) == 0, SHARING_IF_FREE)
    .order_by(tasks.c.job_pk, tasks.c.first_run)
    .limit(1)
    .with_for_update(of=tasks, key_share=True, skip_locked=True)
)
_AT_ATTEMPT = (tasks.c.pk == bindparam("task")) & (tasks.c.attempt == bindparam("held"))
# The name matters only after a power cut has undone a claim, when an attempt number can be given twice.
_HELD = _AT_ATTEMPT & (tasks.c.worker == bindparam("holder"))
_LEASE_END = clock() + bindparam("seconds")
_TAKE = update(tasks).where(_AT_ATTEMPT, _WAITING).values(attempt=tasks.c.attempt + 1, lease_until=_LEASE_END)
_RENEW = update(tasks).where(_HELD).values(lease_until=_LEASE_END)
_GIVE_BACK = update(tasks).where(_HELD, SHARING).values(lease_until=None, worker=None)
# A second try finds the count changed, and so cannot put the later runs in line twice.
_KEEP = update(tasks).where(_HELD, SHARING, tasks.c.run_count == bindparam("count"))
_FINISH = delete(tasks).where(_HELD, SHARING)
_ADD = insert(tasks).inline()
_START = update(jobs).where(jobs.c.pk == bindparam("job"), jobs.c.status == "queued").values(status="running")
_START_EXPERIMENT = (
    update(experiments)
    .where(experiments.c.id == bindparam("queue"), experiments.c.status == "queued")
    .values(status="running")
)


def any_waiting(database: Database) -> bool:
    with database.reading() as connection:
        return bool(connection.scalar(_ANY_WAITING))


def claim(
    database: Database, worker: str, slice_seconds: float, lease_seconds: float, skipped_teams: Collection[str] = ()
) -> Lease | None:
    """Take about one slice of work for the least served team, from its queue that has waited longest."""
    with database.writing(durable=False) as connection:
        for team in teams.in_turn(connection):
            for queue in () if team in skipped_teams else connection.scalars(_NEXT_QUEUES, {"team": team}).all():
                if task := connection.execute(_NEXT_TASK, {"queue": queue, **key_of(queue)}).first():
                    return _take(connection, task, worker, slice_seconds, lease_seconds)
    return None


def _share(task: Record, slice_seconds: float) -> int:
    """How many runs to take: those that fill a slice, but only half if nothing else is left for others."""
    count = min(task.run_count, max(1, int(slice_seconds / max(task.seconds_per_run, 1e-4))))
    if not task.others_waiting and task.run_count * task.seconds_per_run > _WORTH_SHARING:
        return min(count, math.ceil(task.run_count / 2))
    return int(count)


def _take(connection: Connection, task: Record, worker: str, slice_seconds: float, lease_seconds: float) -> Lease:
    count = _share(task, slice_seconds)
    charged = min(count * task.seconds_per_run, slice_seconds)
    taking = {"task": task.pk, "held": task.attempt, "seconds": lease_seconds}
    at_commit(connection, _TAKE, taking | {"worker": worker, "run_count": count})
    if count < task.run_count:
        rest = {"first_run": task.first_run + count, "run_count": task.run_count - count, "attempt": 0}
        at_commit(
            connection, _ADD, rest | {name: getattr(task, name) for name in ("queue", "team", "job_pk", "losses")}
        )
    if task.status == "queued":
        now = datetime.now(UTC)
        at_commit(connection, _START, {"job": task.job_pk, "started_at": now})
        if task.queue != task.job_id:
            at_commit(connection, _START_EXPERIMENT, {"queue": task.queue, "started_at": now})
    send_to_the_back(connection, task.queue)
    teams.begin_turn(connection, task.team, charged + _OVERHEAD)
    return Lease(
        task=task.pk,
        attempt=task.attempt + 1,
        worker=worker,
        team=task.team,
        queue=task.queue,
        job_pk=task.job_pk,
        job_id=task.job_id,
        kind=task.kind,
        method=task.method,
        maximize=task.maximize,
        spec=parts.whole(connection, task.spec),
        runs=range(task.first_run, task.first_run + count),
        checkpoint=parts.whole_checkpoint(connection, task.checkpoint),
        charged=charged,
        more_waiting=bool(task.others_waiting) or count < task.run_count,
    )


def renew(database: Database, lease: Lease, lease_seconds: float) -> bool:
    with database.writing(durable=False) as connection:
        return connection.execute(_RENEW, lease.fence | {"seconds": lease_seconds}).rowcount > 0


def commit(
    database: Database, lease: Lease, reports: Sequence[StoredRun], checkpoint: bytes | None, seconds: float = 0.0
) -> bool:
    """Store a slice and put what is left back in line. False, with nothing stored, if the lease is lost.

    `reports` are of the lease's first runs, and `checkpoint` belongs to the last of them if that is unfinished.
    """
    left = lease.runs[sum(report.stop_reason is not None for report in reports) :]
    with database.writing() as connection:
        if left:
            rest = {"first_run": left.start, "run_count": len(left), "losses": 0}
            held = _save(connection, _GIVE_BACK, lease, rest, checkpoint, _LARGE_CHECKPOINT)
        else:
            held = connection.execute(_FINISH, lease.fence_and_lock).rowcount
        if held and record(connection, lease.job_pk, reports, seconds - lease.charged, may_repeat_work=True):
            after_job(connection, lease.queue)
        return held > 0


def hold(
    database: Database, lease: Lease, reports: Sequence[StoredRun], checkpoint: bytes | None, seconds: float
) -> Lease | None:
    """Like `commit`, but keeps the lease on the last report's run, which only this worker can continue at once.

    Returns what the lease has become, or None if it is lost.
    """
    run, later = reports[-1].run, range(reports[-1].run + 1, lease.runs.stop)
    with database.writing() as connection:
        kept = {"count": len(lease.runs), "first_run": run, "run_count": 1}
        if not _save(connection, _KEEP, lease, kept, checkpoint, parts.LARGE):
            return None
        if later:
            rest = {"first_run": later.start, "run_count": len(later), "attempt": 0, "losses": 0}
            connection.execute(_ADD, rest | {"queue": lease.queue, "team": lease.team, "job_pk": lease.job_pk})
        record(connection, lease.job_pk, reports, seconds - lease.charged, may_repeat_work=True)
    return replace(lease, runs=range(run, run + 1), checkpoint=None, charged=0.0, more_waiting=bool(later))


def _save(
    connection: Connection, change: Update, lease: Lease, values: dict[str, Any], checkpoint: bytes | None, large: int
) -> int:
    """Change the task if the lease stands. Of a checkpoint of more than `large` bytes, only what is new is written."""
    values = lease.fence_and_lock | values
    if not checkpoint or len(checkpoint) <= large:
        return connection.execute(change, values | {"checkpoint": checkpoint}).rowcount
    if held := connection.execute(change, values | {"checkpoint": None}).rowcount:
        parts.save_checkpoint(connection, lease.task, checkpoint)
    return held


def give_back(database: Database, lease: Lease) -> None:
    with database.writing() as connection:
        connection.execute(_GIVE_BACK, lease.fence_and_lock)


def fail(database: Database, lease: Lease, error: str) -> None:
    with database.writing() as connection:
        if lock_queue(connection, lease.queue) and connection.execute(_FINISH, lease.fence_and_lock).rowcount:
            end_jobs(connection, lease.queue, jobs.c.pk == lease.job_pk, "failed", error)


def recover(database: Database, max_attempts: int, dead_worker: str | None = None) -> list[str]:
    """Take back leases that ran out, or those of a worker known to be dead. Returns their jobs' ids.

    Work that has been lost `max_attempts` times in a row fails its job, lest it kill workers for ever.
    """
    lost = (tasks.c.worker == dead_worker) & ~_WAITING if dead_worker else tasks.c.lease_until < clock()
    lost &= tasks.c.worker != CALLER
    with database.reading() as connection:
        query = select(tasks.c.pk, tasks.c.queue, tasks.c.team, tasks.c.job_pk, jobs.c.id).join(jobs).where(lost)
        candidates = connection.execute(query).all()
    recovered = []
    for task in candidates:
        with database.writing() as connection:
            lock_queue(connection, task.queue)
            release = update(tasks).where(tasks.c.pk == task.pk, lost).returning(tasks.c.losses)
            losses = connection.scalar(release.values(lease_until=None, worker=None, losses=tasks.c.losses + 1))
            if losses is None:
                continue
            recovered.append(task.id)
            teams.charge(connection, task.team, recoveries=1)
            if losses >= max_attempts:
                error = f"The job's worker died or froze {losses} times in a row. It may be running out of memory."
                end_jobs(connection, task.queue, jobs.c.pk == task.job_pk, "failed", error)
    return recovered


def backlog(database: Database) -> tuple[int, float]:
    """The runs that wait for a worker, and the seconds for which the longest-waiting queue has gone unserved."""
    with database.reading() as connection:
        query = select(func.sum(tasks.c.run_count), clock() - func.min(queues.c.turn)).select_from(tasks.join(queues))
        waiting, age = connection.execute(query.where(_WAITING)).one()
    return int(waiting or 0), float(age or 0)
