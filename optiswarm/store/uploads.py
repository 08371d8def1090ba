"""Storing runs that the caller has computed.

A job that waits for them has one task, which is leased to the caller from the start. So no worker claims it, its
experiment stays open, cancelling drops it, and each upload renews the lease.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from sqlalchemy import Connection, delete, select, update

from optiswarm.config.limits import Limits
from optiswarm.inputs.errors import ConflictError
from optiswarm.kinds.stored_run import StoredRun
from optiswarm.requests.uploads.importing import AcceptedImport
from optiswarm.requests.uploads.run import CheckedRun
from optiswarm.store.database import Database, clock
from optiswarm.store.endings import after_job
from optiswarm.store.experiments import Experiment, create_experiment, find_experiment
from optiswarm.store.jobs import end_jobs
from optiswarm.store.queues import lock_queue
from optiswarm.store.results import record
from optiswarm.store.schema import CALLER, Record, experiments, jobs, runs, tasks
from optiswarm.store.submissions import UNFINISHED, Envelope

UPLOADED = "uploaded"  # the stored stop reason: only the caller knows the real one

_JOB = select(*jobs.c["pk", "id", "status", "runs", "runs_done", "warnings"])
_OVERDUE = (tasks.c.worker == CALLER) & (tasks.c.lease_until < clock())


@dataclass
class Receipt:
    stored: int = 0
    repeated: int = 0
    too_late: dict[str, str] = field(default_factory=dict)  # the status of each job that had ended without its runs


def import_runs(database: Database, accepted: AcceptedImport, envelope: Envelope) -> Experiment:
    """A finished experiment with all its runs, or nothing."""

    def add_runs(connection: Connection, row: Record, made: list[Record]) -> Record:
        _begin(connection, row.id, [job.pk for job in made])
        for job, checked in zip(made, accepted.runs, strict=True):
            _add(connection, job, checked)
        connection.execute(delete(tasks).where(tasks.c.queue == row.id))
        after_job(connection, row.id)
        return find_experiment(connection, row.id)

    return create_experiment(database, accepted.experiment, envelope, add_runs)


def fill(database: Database, experiment_id: str, by_job: Mapping[str, Sequence[CheckedRun]], limits: Limits) -> Receipt:
    """Store the runs that are new. Nothing is stored if one contradicts a stored run."""
    receipt = Receipt()
    with database.writing() as connection:
        lock_queue(connection, experiment_id)
        find_experiment(connection, experiment_id)
        for job in connection.execute(_JOB.where(jobs.c.id.in_(by_job)).order_by(jobs.c.pk)).all():
            new = _not_yet_stored(connection, job, by_job[job.id])
            receipt.repeated += len(by_job[job.id]) - len(new)
            if new and job.status not in UNFINISHED:
                receipt.too_late[job.id] = job.status
            elif new:
                receipt.stored += len(new)
                _begin(connection, experiment_id, [job.pk])
                if _add(connection, job, new):
                    connection.execute(delete(tasks).where(tasks.c.job_pk == job.pk))
                    after_job(connection, experiment_id)
        waiting = update(tasks).where(tasks.c.queue == experiment_id, tasks.c.worker == CALLER)
        connection.execute(waiting.values(lease_until=clock() + limits.upload_wait_seconds))
    return receipt


def _not_yet_stored(connection: Connection, job: Record, given: Sequence[CheckedRun]) -> list[CheckedRun]:
    if not job.runs_done:
        return list(given)
    query = select(*runs.c["run", "value", "violation", "evaluations"]).where(runs.c.job_pk == job.pk)
    stored = {run: tuple(outcome) for run, *outcome in connection.execute(query)}
    for run in given:
        outcome = run.value, run.violation, run.evaluations
        if stored.get(run.run, outcome) != outcome:
            raise ConflictError(
                f"Run {run.run} of {job.id} is stored already, with another value, violation or count of evaluations. "
                "A run cannot be changed, so nothing of this upload was stored. Leave that run out."
            )
    return [run for run in given if run.run not in stored]


def _begin(connection: Connection, experiment_id: str, job_pks: Sequence[int]) -> None:
    running = {"status": "running", "started_at": datetime.now(UTC)}
    for table, which in ((jobs, jobs.c.pk.in_(job_pks)), (experiments, experiments.c.id == experiment_id)):
        connection.execute(update(table).where(which, table.c.status == "queued").values(running))


def _add(connection: Connection, job: Record, new: Sequence[CheckedRun]) -> bool:
    """Returns whether the job has all its runs."""
    reports = [StoredRun(stop_reason=UPLOADED, fraction=1.0, **vars(run)) for run in new]
    if not record(connection, job.pk, reports, is_uploaded=True):
        return False
    if len(new) < job.runs or any(run.value is None for run in new):
        _explain_failures(connection, job)
    return True


def _explain_failures(connection: Connection, job: Record) -> None:
    """A failed run has an error of its own, and is not one that merely found nothing feasible."""
    of_job = runs.c.job_pk == job.pk
    outcomes = connection.execute(select(runs.c.run, runs.c.violation).where(of_job).order_by(runs.c.run)).all()
    failed = [run for run, violation in outcomes if violation is None]
    if not failed:
        return
    error = connection.execute(select(runs.c.design).where(of_job, runs.c.run == failed[0])).scalar_one()["error"]
    sentence = f"{len(failed)} of {job.runs} runs failed. Run {failed[0]}: {error}"
    warnings = [*job.warnings, sentence]
    if infeasible := sum(bool(violation) for _, violation in outcomes):
        warnings.append(f"{infeasible} of {job.runs} runs found no feasible point; the summary leaves them out.")
    changes = {"error": sentence} if len(failed) == job.runs else {"warnings": warnings}
    connection.execute(update(jobs).where(jobs.c.pk == job.pk).values(changes))


def end_overdue(database: Database) -> list[str]:
    """Fail the jobs whose runs have stopped coming. Returns their experiments' ids."""
    with database.reading() as connection:
        overdue = connection.scalars(select(tasks.c.queue).where(_OVERDUE).distinct()).all()
    error = (
        "This job waited for runs that the caller computes, and none came to POST /v1/runs in time "
        "(OPTISWARM_MAX_UPLOAD_WAIT_SECONDS). Any that came earlier are kept."
    )
    for queue in overdue:
        with database.writing() as connection:
            if lock_queue(connection, queue):
                # An upload may have renewed them since they were found.
                keys = connection.scalars(select(tasks.c.job_pk).where(tasks.c.queue == queue, _OVERDUE)).all()
                end_jobs(connection, queue, jobs.c.pk.in_(keys), "failed", error)
    return list(overdue)
