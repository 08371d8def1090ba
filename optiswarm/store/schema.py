"""The schema. Change it together with a migration."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Row,
    Table,
    Text,
    TypeDecorator,
    literal_column,
    select,
)

Record = Row[*tuple[Any, ...]]


class UtcTime(TypeDecorator[datetime]):
    """SQLite drops the time zone, and PostgreSQL answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


_Key = BigInteger().with_variant(Integer, "sqlite")  # SQLite numbers only an INTEGER key by itself
_Json = JSON(none_as_null=True)  # not JSONB, which reorders keys

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "pk": "pk_%(table_name)s",
    }
)


def _job_key(**options: Any) -> Column[int]:
    return Column("job_pk", _Key, ForeignKey("jobs.pk", ondelete="CASCADE"), nullable=False, **options)


# Large columns come last in each table, so that SQLite reads the small ones without them.


def _submission() -> list[Any]:
    """The columns and indexes that jobs and experiments share."""
    return [
        Column("pk", _Key, primary_key=True),
        Column("id", Text, nullable=False, unique=True),
        Column("status", Text, nullable=False),
        Column("team", Text, nullable=False),
        Column("size", Integer, nullable=False),  # about how many bytes a list reads for it
        Column("idempotency_key", Text),
        Column("request_hash", Text),
        Column("version", Text, nullable=False),
        Column("created_at", UtcTime, nullable=False),
        Column("started_at", UtcTime),
        Column("finished_at", UtcTime),
        Column("webhook", _Json),  # how its delivery stands
        Index(None, "team", "idempotency_key", unique=True),
        Index(None, "team", "pk"),
        Index(None, "team", "status", "pk"),
        Index(None, "finished_at"),
    ]


experiments = Table(
    "experiments",
    metadata,
    *_submission(),
    Column("spec", _Json, nullable=False),
    Column("cells", _Json, nullable=False),  # for each job in order: its labels, and any published figures
    sqlite_autoincrement=True,
)

jobs = Table(
    "jobs",
    metadata,
    *_submission(),
    Column("experiment", Text, ForeignKey("experiments.id", ondelete="CASCADE")),
    Column("algorithm", Text, nullable=False),
    Column("problem", Text, nullable=False),
    Column("dimension", Integer, nullable=False),
    Column("maximize", Boolean, nullable=False),
    Column("runs", Integer, nullable=False),
    Column("runs_done", Integer, nullable=False),
    Column("evaluations", BigInteger, nullable=False),
    Column("fraction", Double, nullable=False),
    Column("seconds_per_run", Double, nullable=False),
    Column("error", Text),
    Column("warnings", _Json, nullable=False),
    Column("result", _Json),
    Column("spec", _Json, nullable=False),
    Column("objectives", _Json),  # their names and goals, where there are several
    Column("kind", Text, nullable=False, server_default="built-in"),
    Column("method", Text),  # null if the service makes no run, and for jobs of releases up to 0.2.0
    Index(None, "experiment", "team", "pk"),
    Index(None, "team", "algorithm", "pk"),
    Index(None, "team", "problem", "pk"),
    sqlite_autoincrement=True,
)


def table_of(submission_id: str) -> Table:
    return experiments if submission_id.startswith("exp_") else jobs


job_tags = Table(
    "job_tags", metadata, Column("tag", Text, primary_key=True), _job_key(primary_key=True), Index(None, "job_pk")
)

# A run has a row once a slice of it has been committed.
runs = Table(
    "runs",
    metadata,
    _job_key(primary_key=True),
    Column("run", Integer, primary_key=True, autoincrement=False),
    Column("finish_order", Integer),  # from 1, once it has ended
    Column("stop_reason", Text),
    Column("value", Double),  # null until a point has had a finite one
    Column("violation", Double),
    Column("evaluations", BigInteger, nullable=False),
    Column("iterations", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("fraction", Double, nullable=False),
    Column("design", _Json),  # the best point, as optiswarm.replies.results.Design
    Column("history", LargeBinary, nullable=False),  # with any record of its diversity attached
    Column("front", LargeBinary),  # with several objectives
    Index(None, "job_pk", "finish_order"),
)

# One for each submission that has work left. Queues take turns.
queues = Table(
    "queues",
    metadata,
    Column("id", Text, primary_key=True),  # the submission's
    Column("team", Text, nullable=False),
    Column("turn", Double, nullable=False),  # when it was last served, on the database's clock
    Index(None, "team", "turn"),
)

CALLER = "(caller)"  # the worker of a task whose runs are uploaded

# The work left: consecutive runs of one job, of which the first may have a checkpoint.
tasks = Table(
    "tasks",
    metadata,
    Column("pk", _Key, primary_key=True),
    Column("queue", Text, ForeignKey("queues.id"), nullable=False),
    _job_key(),
    Column("team", Text, nullable=False),
    Column("first_run", Integer, nullable=False),
    Column("run_count", Integer, nullable=False),
    Column("attempt", BigInteger, nullable=False),  # rises with every claim, and fences late writers
    Column("losses", Integer, nullable=False),  # leases in a row that ran out
    Column("worker", Text),
    Column("lease_until", Double),  # on the database's clock; null while it waits
    Column("checkpoint", LargeBinary),
    Index(None, "queue", "job_pk", "first_run"),
    Index(None, "job_pk"),
    Index(None, "lease_until"),
    Index(None, "team", "lease_until"),
    sqlite_autoincrement=True,  # a key that came back would defeat the fence
)


# See parts.py. An input has neither a job nor a task.
parts = Table(
    "stored_parts",
    metadata,
    Column("hash", Text, primary_key=True),
    Column("job_pk", _Key, ForeignKey("jobs.pk", ondelete="CASCADE"), index=True),
    Column("task_pk", _Key, ForeignKey("tasks.pk", ondelete="CASCADE"), index=True),
    Column("content", LargeBinary, nullable=False),
)

input_uses = Table(
    "input_uses",
    metadata,
    Column("submission", Text, primary_key=True),
    Column("hash", Text, ForeignKey("stored_parts.hash"), primary_key=True, index=True),
    Column("team", Text, nullable=False),
)


def any_task(*conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    """EXISTS, which PostgreSQL might turn into a join that reads every task."""
    return select(tasks.c.pk).where(*conditions).limit(literal_column("1")).scalar_subquery().is_not(None)


# An external job's latest row holds its open trials and its checkpoint. Release 0.1.0 added a row for each batch.
batches = Table(
    "batches",
    metadata,
    _job_key(primary_key=True),
    Column("first_trial", BigInteger, primary_key=True, autoincrement=False),
    Column("run", Integer, nullable=False),
    Column("run_began", Double, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("trials", LargeBinary, nullable=False),
    Column("search", LargeBinary),
)

# An external job's finished trials. Times are on the database's clock, and null where release 0.1.0 kept none.
trials = Table(
    "trials",
    metadata,
    _job_key(primary_key=True),
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("run", Integer, nullable=False),
    Column("fingerprint", BigInteger, nullable=False),  # of the point
    Column("asked_at", Double),
    Column("finished_at", Double),
    Column("was_lost", Boolean, nullable=False),  # it counts as failed because its leases ran out
    Column("error", Text),
    Column("point", LargeBinary, nullable=False),
    Column("result", LargeBinary, nullable=False),  # the value, then the constraints
    Index(None, "job_pk", "fingerprint"),
)

# A team has a row from its first job on.
teams = Table(
    "teams",
    metadata,
    Column("name", Text, primary_key=True),
    Column("served", Double, nullable=False),  # worker seconds; only differences between teams mean anything
    Column("runs", BigInteger, nullable=False),
    Column("evaluations", BigInteger, nullable=False),
    Column("recoveries", BigInteger, nullable=False),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("team", Text, nullable=False),
    Column("name", Text),
    Column("hash", Text, nullable=False, unique=True),
    Column("created_at", UtcTime, nullable=False),
    Column("revoked_at", UtcTime),
)

outbox = Table(
    "outbox",
    metadata,
    Column("submission", Text, primary_key=True),
    Column("team", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("secret", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("due_at", Double),  # on the database's clock; null until the submission has ended
    Index(None, "due_at"),
)
