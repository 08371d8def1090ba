"""What follows when a job has ended."""

from datetime import UTC, datetime

from sqlalchemy import Connection, select, update

from optiswarm.store import outbox
from optiswarm.store.queues import close_if_empty
from optiswarm.store.schema import experiments, jobs, table_of
from optiswarm.store.submissions import UNFINISHED


def after_job(connection: Connection, queue: str) -> None:
    """End the job's submission if it has no work left. The queue must be locked."""
    is_experiment = table_of(queue) is experiments
    if not close_if_empty(connection, queue, has_several_jobs=is_experiment):
        return
    outbox.release(connection, queue)
    if is_experiment:
        statuses = set(connection.scalars(select(jobs.c.status).where(jobs.c.experiment == queue)))
        # One failed cell does not spoil the others.
        status = next(each for each in ("succeeded", "failed", "cancelled") if each in statuses)
        unfinished = update(experiments).where(experiments.c.id == queue, experiments.c.status.in_(UNFINISHED))
        connection.execute(unfinished.values(status=status, finished_at=datetime.now(UTC)))
