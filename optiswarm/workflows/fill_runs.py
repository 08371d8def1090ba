"""Puts uploaded runs into the jobs of an experiment that wait for them."""

from collections import defaultdict
from functools import cache

from optiswarm.config.limits import Limits
from optiswarm.engine.problems.base import Problem
from optiswarm.inputs.errors import ConflictError, InputError
from optiswarm.inputs.names import quoted, suggest
from optiswarm.kinds.registry import kind_of
from optiswarm.kinds.uploaded import UploadedKind
from optiswarm.requests.job import problem_of
from optiswarm.requests.uploads.request import Batch
from optiswarm.requests.uploads.run import CheckedRun, UploadedRun, check_run
from optiswarm.store import uploads
from optiswarm.store.database import Database
from optiswarm.store.experiments import get_experiment
from optiswarm.store.jobs import Job, get_job
from optiswarm.store.submissions import require_owned

_Waiting = dict[tuple[str, str], str]  # the id of each job, by its algorithm's and its problem's label


def fill_runs(
    database: Database, team: str, experiment_id: str, batch: Batch, limits: Limits
) -> tuple[list[str], list[str]]:
    """Returns the ids of the jobs that the runs are for, and warnings on this upload."""
    with database.reading() as connection:
        require_owned(connection, team, "experiment", experiment_id)
    experiment = get_experiment(database, experiment_id)
    cells = zip(experiment.jobs, experiment.row.cells, strict=True)
    waiting = {(cell["algorithm"], cell["problem"]): job.id for job, cell in cells if "computed_by" in cell}
    if not waiting:
        raise ConflictError('The service computes all of this experiment. Give an algorithm "computed_by": "caller".')
    if UploadedKind in map(kind_of, experiment.row.spec.get("problems", ())):
        raise ConflictError("This experiment was imported, and takes no more runs. Import them all as a new one.")
    by_job = _checked(database, batch, waiting)
    receipt = uploads.fill(database, experiment_id, by_job, limits)
    late = [f"{job} has ended ({status}), and takes no more runs." for job, status in receipt.too_late.items()]
    if late and not (receipt.stored or receipt.repeated):
        raise ConflictError(late[0])
    return list(by_job), [*batch.warnings, *late]


def _checked(database: Database, batch: Batch, waiting: _Waiting) -> dict[str, list[CheckedRun]]:
    @cache
    def read(job_id: str) -> tuple[Job, Problem]:
        job = get_job(database, job_id)
        return job, problem_of(job.spec)

    by_job: dict[str, list[CheckedRun]] = defaultdict(list)
    positions: dict[tuple[str, int], int] = {}
    for position, run in enumerate(batch.runs):
        with batch.at(position):
            job, problem = read(_job_of(run, waiting))
            if run.run >= job.runs:
                raise InputError("/run", f"This experiment's runs are numbered from 0 to {job.runs - 1}.")
            if (first := positions.setdefault((job.id, run.run), position)) != position:
                raise InputError("/run", f"This run is in {batch.place(first)} already. Delete one.")
            by_job[job.id].append(check_run(run, run.run, problem, job.spec["stop"]))
    return by_job


def _job_of(run: UploadedRun, waiting: _Waiting) -> str:
    if found := waiting.get((run.algorithm, run.problem)):
        return found
    algorithms, problems = (dict.fromkeys(labels) for labels in zip(*waiting, strict=True))
    if run.algorithm not in algorithms:
        detail = f"This experiment waits for no runs of {quoted(run.algorithm)}. {suggest(run.algorithm, algorithms)}"
        raise InputError("/algorithm", detail)
    raise InputError(
        "/problem", f"This experiment has no problem {quoted(run.problem)}. {suggest(run.problem, problems)}"
    )
