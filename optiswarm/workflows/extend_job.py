"""The request of a job that goes on from a finished one."""

from collections import deque
from typing import Any

from optiswarm.engine.scores import ranking, scores_of
from optiswarm.engine.search import run_seed
from optiswarm.errors import ConflictError
from optiswarm.inputs import parse
from optiswarm.limits import Limits
from optiswarm.requests.job import JobSpec
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job
from optiswarm.store.runs import begun_runs, outcomes
from optiswarm.store.submissions import UNFINISHED
from optiswarm.workflows.past_trials import all_trials

_MOST_STARTS = 10


def continuation(database: Database, job: Job, evaluations: int, limits: Limits) -> JobSpec:
    """One run, with a seed that none of the job's runs had."""
    if job.status in UNFINISHED:
        raise ConflictError("This job has not ended. Wait for it or cancel it, and then extend it.")
    limits.check("evaluations", evaluations, "/evaluations")
    spec = job.spec | {"stop": {"evaluations": evaluations}, "runs": 1, "seed": run_seed(job.spec["seed"], job.runs)}
    if "external" in spec["problem"]:
        return parse(JobSpec, spec | {"start": [], "known": _results(database, job, limits)})
    return parse(JobSpec, spec | {"start": _best_points(database, job)})


def _results(database: Database, job: Job, limits: Limits) -> list[dict[str, Any]]:
    """All of them, or as many as a request may hold: the latest, and the best point."""
    width = job.dimension + job.spec["problem"]["external"]["constraints"]
    known = deque(job.spec.get("known", ()), min(limits.known_results, limits.coordinates // width))
    for records in all_trials(database, job.id):
        known += (_result_of(each) for each in records if each["status"] in ("succeeded", "failed"))
    if job.result and not any(each["x"] == job.result["best"]["x"] for each in known):
        known.append(_result_of(job.result["best"]))
    return list(known)


def _result_of(point: Any) -> dict[str, Any]:
    return {name: point[name] for name in ("x", "value", "constraints")}


def _best_points(database: Database, job: Job) -> list[list[float]]:
    points = [job.result["best"]["x"]] if job.result else []
    index, value, violation, *_ = outcomes(database, job.pk).T
    for run in index[ranking(scores_of(value, violation, job.maximize))[:_MOST_STARTS]].astype(int).tolist():
        design = begun_runs(database, job.pk, range(run, run + 1))[run].design
        if design and design["x"] not in points:
            points.append(design["x"])
    return points[: max(job.spec["algorithm"]["population"] // 2, 1)]
