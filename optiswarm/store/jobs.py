"""Creating, finding, ending and deleting jobs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, TypeVar

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from optiswarm import __version__
from optiswarm.inputs.errors import ConflictError
from optiswarm.kinds.base import Accepted
from optiswarm.kinds.registry import KINDS
from optiswarm.replies.status import Status
from optiswarm.store import outbox, parts
from optiswarm.store.database import Database
from optiswarm.store.endings import after_job
from optiswarm.store.queues import lock_queue
from optiswarm.store.schema import Record, job_tags, jobs, tasks
from optiswarm.store.submissions import UNFINISHED, Envelope, Page, create_once, new_id, newest_first, no_such, size_of

Job = Record
T = TypeVar("T")

_BYTES_A_VARIABLE, _BYTES_A_CONSTRAINT = 40, 200  # in a result, roughly
_MOST_RESULT_BYTES = 2 * parts.LARGE  # of a slim one, roughly
_INSERT = insert(jobs).returning(jobs, sort_by_parameter_order=True)
_BY_ID = select(jobs).where(jobs.c.id == bindparam("id"))


@dataclass(frozen=True)
class JobFilter:
    team: str
    status: Status | None = None
    algorithms: tuple[str, ...] = ()  # any of these
    problems: tuple[str, ...] = ()
    tag: str | None = None
    experiment: str | None = None


def queue_of(job: Job) -> str:
    return str(job.experiment or job.id)


def create_job(database: Database, accepted: Accepted, envelope: Envelope) -> Job:
    """Returns it slim, as do all that change or list jobs."""
    inputs = envelope.new_inputs()
    slim = replace(accepted, spec=inputs.slim(accepted.spec))

    def create(connection: Connection, **columns: Any) -> Job:
        return insert_jobs(connection, [slim], **columns)[0]

    return create_once(database, "job", envelope, [accepted.spec["runs"]], inputs, create)


def insert_jobs(connection: Connection, batch: Sequence[Accepted], **columns: Any) -> list[Job]:
    """Store jobs with all their work waiting. Their queue must be open."""
    fresh = {"status": "queued", "runs_done": 0, "evaluations": 0, "fraction": 0.0, "version": __version__}
    fresh["created_at"] = datetime.now(UTC)
    rows = [
        {
            "id": new_id("job"),
            "runs": each.spec["runs"],
            "size": size_of(each.spec)
            + min(_BYTES_A_VARIABLE * each.dimension + _BYTES_A_CONSTRAINT * each.constraints, _MOST_RESULT_BYTES),
            **{name: value for name, value in vars(each).items() if name in jobs.c},
            **fresh,
            **columns,
        }
        for each in batch
    ]
    made = list(connection.execute(_INSERT, rows))
    untouched = {"first_run": 0, "attempt": 0, "losses": 0}
    work = [
        {"queue": queue_of(job), "team": job.team, "job_pk": job.pk, "run_count": job.runs, **untouched} for job in made
    ]
    if KINDS[batch[0].kind].worked_by != "evaluators":
        connection.execute(insert(tasks), work)
    if tags := [{"job_pk": job.pk, "tag": tag} for job in made for tag in job.spec["tags"]]:
        connection.execute(insert(job_tags), tags)
    return made


def find_slim_job(connection: Connection, job_id: str) -> Job:
    job = connection.execute(_BY_ID, {"id": job_id}).first()
    if job is None:
        raise no_such("job", job_id)
    return job


def with_parts(connection: Connection, job: Job, read: Callable[[Job], T]) -> T:
    """What `read` makes of a slim job. If a slice replaces the answer meanwhile, it is given the newer job."""
    return parts.retrying(read, job, lambda: find_slim_job(connection, job.id))


def find_job(connection: Connection, job_id: str) -> Job:
    job = find_slim_job(connection, job_id)
    return with_parts(connection, job, lambda slim: parts.whole_row(connection, slim, "spec", "result"))


def get_slim_job(database: Database, job_id: str) -> Job:
    with database.reading() as connection:
        return find_slim_job(connection, job_id)


def get_job(database: Database, job_id: str) -> Job:
    with database.reading() as connection:
        return find_job(connection, job_id)


def get_jobs(database: Database, job_ids: Sequence[str]) -> list[Job]:
    with database.reading() as connection:
        return [find_job(connection, job_id) for job_id in job_ids]


def list_jobs(database: Database, only: JobFilter, limit: int, cursor: int | None) -> Page:
    query = select(jobs.c.pk, jobs.c.size)
    if only.tag:
        query = select(job_tags.c.job_pk, jobs.c.size).join_from(job_tags, jobs).where(job_tags.c.tag == only.tag)
    for column, names in ((jobs.c.algorithm, only.algorithms), (jobs.c.problem, only.problems)):
        if names:
            query = query.where(column.in_(names))
    for name in ("team", "status", "experiment"):
        if wanted := getattr(only, name):
            query = query.where(jobs.c[name] == wanted)
    return newest_first(database, jobs, query, limit, cursor)


def end_jobs(connection: Connection, queue: str, which: Any, status: Status, error: str | None = None) -> None:
    """End the unfinished jobs that match, and drop their work. The queue must be locked.

    A worker that holds one of their tasks finds it gone, and its slice is discarded.
    """
    unfinished = which & jobs.c.status.in_(UNFINISHED)
    connection.execute(delete(tasks).where(tasks.c.job_pk.in_(select(jobs.c.pk).where(unfinished))))
    connection.execute(update(jobs).where(unfinished).values(status=status, error=error, finished_at=datetime.now(UTC)))
    after_job(connection, queue)


def _cancel(connection: Connection, job_id: str) -> Job:
    job = find_slim_job(connection, job_id)
    if lock_queue(connection, queue_of(job)):
        end_jobs(connection, queue_of(job), jobs.c.pk == job.pk, "cancelled")
    return find_slim_job(connection, job_id)


def cancel_job(database: Database, job_id: str) -> Job:
    """A job that has already ended stays as it is."""
    with database.writing() as connection:
        return _cancel(connection, job_id)


def delete_job(database: Database, job_id: str) -> None:
    with database.writing(slow=True) as connection:
        job = _cancel(connection, job_id)
        if job.experiment:
            raise ConflictError(f"This job is a cell of {job.experiment}. Delete that, or cancel this job.")
        outbox.drop(connection, job.id)
        connection.execute(delete(jobs).where(jobs.c.pk == job.pk))
        parts.release_inputs(connection, [job.id])
