"""Creating, finding, ending and deleting experiments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from optiswarm import __version__
from optiswarm.config.limits import Limits
from optiswarm.kinds.registry import is_uploaded
from optiswarm.replies.status import Status
from optiswarm.requests.experiment import AcceptedExperiment
from optiswarm.store import outbox, parts
from optiswarm.store.database import Database, clock
from optiswarm.store.jobs import Job, end_jobs, insert_jobs
from optiswarm.store.queues import lock_queue
from optiswarm.store.schema import CALLER, Record, experiments, jobs, tasks
from optiswarm.store.submissions import Envelope, Page, create_once, newest_first, no_such, size_of

_PROGRESS = select(jobs.c.id, jobs.c.status, jobs.c.runs, jobs.c.runs_done, jobs.c.evaluations, jobs.c.fraction)


@dataclass(frozen=True)
class Experiment:
    row: Record
    jobs: Sequence[Record]  # how far each is, in the order of `row.cells`


def create_experiment(
    database: Database,
    accepted: AcceptedExperiment,
    envelope: Envelope,
    fill: Callable[[Connection, Record, list[Job]], Record] = lambda connection, row, made: row,
) -> Experiment:
    """All its jobs, or none. `fill` may store their runs too, and returns the experiment as it then is."""
    inputs, size = envelope.new_inputs(), size_of(accepted.spec, accepted.cells)
    slim_jobs = [replace(job, spec=inputs.slim(job.spec)) for job in accepted.jobs]
    slim = replace(accepted, spec=inputs.slim(accepted.spec), jobs=slim_jobs)

    def create(connection: Connection, **columns: Any) -> Record:
        return fill(connection, *_insert(connection, slim, envelope.limits, size=size, **columns))

    runs = [job.spec["runs"] for job in accepted.jobs]
    return with_jobs(database, create_once(database, "experiment", envelope, runs, inputs, create))


def _insert(
    connection: Connection, accepted: AcceptedExperiment, limits: Limits, **columns: Any
) -> tuple[Record, list[Job]]:
    """Its row and its jobs. Its queue must be open."""
    fresh = {"status": "queued", "version": __version__, "created_at": datetime.now(UTC)}
    values = {"spec": accepted.spec, "cells": accepted.cells}
    row = connection.execute(insert(experiments).returning(experiments), values | fresh | columns).one()
    made = insert_jobs(connection, accepted.jobs, experiment=row.id, team=row.team)
    if uploaded := [job.pk for job in made if is_uploaded(job.kind)]:
        lease = {"worker": CALLER, "lease_until": clock() + limits.upload_wait_seconds}
        connection.execute(update(tasks).where(tasks.c.job_pk.in_(uploaded)).values(lease))
    return row, made


def find_experiment(connection: Connection, experiment_id: str) -> Record:
    row = connection.execute(select(experiments).where(experiments.c.id == experiment_id)).first()
    if row is None:
        raise no_such("experiment", experiment_id)
    return row


def with_jobs(database: Database, row: Record) -> Experiment:
    with database.reading() as connection:
        row = parts.retrying(
            lambda slim: parts.whole_row(connection, slim, "spec"), row, lambda: find_experiment(connection, row.id)
        )
        found = connection.execute(_PROGRESS.where(jobs.c.experiment == row.id).order_by(jobs.c.pk)).all()
    if not found:
        raise no_such("experiment", row.id)  # it has just been deleted
    return Experiment(row, found)


def get_experiment(database: Database, experiment_id: str) -> Experiment:
    with database.reading() as connection:
        row = find_experiment(connection, experiment_id)
    return with_jobs(database, row)


def list_experiments(database: Database, team: str, status: Status | None, limit: int, cursor: int | None) -> Page:
    query = select(experiments.c.pk, experiments.c.size).where(experiments.c.team == team)
    return newest_first(
        database, experiments, query.where(experiments.c.status == status) if status else query, limit, cursor
    )


def _cancel(connection: Connection, experiment_id: str) -> None:
    find_experiment(connection, experiment_id)
    if lock_queue(connection, experiment_id):
        ending = {"status": "cancelled", "finished_at": datetime.now(UTC)}
        connection.execute(update(experiments).where(experiments.c.id == experiment_id).values(ending))
        end_jobs(connection, experiment_id, jobs.c.experiment == experiment_id, "cancelled")


def cancel_experiment(database: Database, experiment_id: str) -> Experiment:
    with database.writing() as connection:
        _cancel(connection, experiment_id)
    return get_experiment(database, experiment_id)


def delete_experiment(database: Database, experiment_id: str) -> None:
    with database.writing(slow=True) as connection:
        _cancel(connection, experiment_id)
        outbox.drop(connection, experiment_id)
        connection.execute(delete(experiments).where(experiments.c.id == experiment_id))
        parts.release_inputs(connection, [experiment_id])
