"""The request of a job that goes on from a finished one."""

from collections import deque
from typing import Any

from optiswarm.config.limits import Limits
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.scores import ranking, scores_of
from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.fronts.merging import merged
from optiswarm.engine.fronts.thinning import thin
from optiswarm.engine.methods.tuning.tuner import SURROGATE_BASED
from optiswarm.engine.problems.trade_off import TradeOff
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import ConflictError
from optiswarm.kinds.registry import KINDS
from optiswarm.requests.job import JobSpec, problem_of
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job
from optiswarm.store.runs import begun_runs, best_fronts, outcomes
from optiswarm.store.submissions import UNFINISHED
from optiswarm.workflows.job_front import MOST_RUNS
from optiswarm.workflows.past_trials import all_trials

_MOST_STARTS = 10
_MOST_OF_FRONT = 2000  # points that are kept among the known results, however old


def continuation(database: Database, job: Job, evaluations: int, limits: Limits) -> JobSpec:
    """One run, with a seed that none of the job's runs had."""
    if "extend" not in KINDS[job.kind].routes:
        raise ConflictError(f"The service cannot go on from a job whose kind is {job.kind}. Post a new job.")
    if job.status in UNFINISHED:
        raise ConflictError("This job has not ended. Wait for it or cancel it, and then extend it.")
    limits.check("evaluations", evaluations, "/evaluations")
    spec = job.spec | {"stop": {"evaluations": evaluations}, "runs": 1, "seed": run_seed(job.spec["seed"], job.runs)}
    if trade_off := problem_of(job.spec).trade_off:
        if job.algorithm in SURROGATE_BASED:  # on a small budget it has no population, and recording would be refused
            spec.pop("diversity", None)
        return parse(JobSpec, spec | _from_front(database, job, trade_off, limits))
    if _has_trials(job):
        best = [_result_of(job.result["best"])] if job.result else []
        return parse(JobSpec, spec | {"start": [], "known": _results(database, job, best, limits)})
    return parse(JobSpec, spec | {"start": _best_points(database, job)})


def _has_trials(job: Job) -> bool:
    return "trials" in KINDS[job.kind].routes


def _from_front(database: Database, job: Job, trade_off: TradeOff, limits: Limits) -> dict[str, Any]:
    """It knows the whole front, so that it cannot do worse, and keeps the reference point, so that the two compare."""
    front, _ = merged(list(best_fronts(database, job.pk, MOST_RUNS).values()), trade_off.signs)
    best = job.result["best"] if job.result else {}
    problem = job.spec["problem"] | (
        {"reference_point": best["reference_point"]} if best.get("reference_point") else {}
    )
    front = _thinned(front, trade_off, min(_room(job, limits), _MOST_OF_FRONT))
    parts = zip(front.points.tolist(), front.values.tolist(), front.constraints.tolist(), strict=True)
    kept = [{"x": x, "values": values, "constraints": constraints} for x, values, constraints in parts]
    if _has_trials(job):
        known = _results(database, job, kept or ([_result_of(best)] if best else []), limits)
        return {"problem": problem, "start": [], "known": known}
    start = _thinned(front, trade_off, job.spec["algorithm"]["population"]).points.tolist()
    return {"problem": problem, "start": start or _best_points(database, job), "known": kept or job.spec.get("known")}


def _thinned(front: Front, trade_off: TradeOff, size: int) -> Front:
    reference = None if front.reference_point is None else front.reference_point * trade_off.signs
    return front.take(thin(front.values * trade_off.signs, size, reference))


def _room(job: Job, limits: Limits) -> int:
    """How many known results a request for this problem may hold."""
    problem = problem_of(job.spec)
    by_size = limits.coordinates // (problem.space.dimension + len(problem.constraints))
    return min(limits.known_results, by_size, limits.evaluation_work // max(problem.work, 1))


def _results(database: Database, job: Job, best: list[dict[str, Any]], limits: Limits) -> list[dict[str, Any]]:
    """All of them, or as many as a request may hold: the `best`, and the latest."""
    room = _room(job, limits)
    known = deque(job.spec.get("known", ()), room)
    for records in all_trials(database, job.id):
        known += (_result_of(each) for each in records if each["status"] in ("succeeded", "failed"))
    wanted, held = {tuple(each["x"]) for each in best}, {tuple(each["x"]) for each in known}
    results = [*known, *(each for each in best if tuple(each["x"]) not in held)]
    others = [k for k, each in enumerate(results) if tuple(each["x"]) not in wanted]
    dropped = set(others[: max(len(results) - room, 0)])
    return [each for k, each in enumerate(results) if k not in dropped][-room:]


def _result_of(point: Any) -> dict[str, Any]:
    return {name: point[name] for name in ("x", "values" if "values" in point else "value", "constraints")}


def _best_points(database: Database, job: Job) -> list[list[float]]:
    points = [job.result["best"]["x"]] if job.result else []
    index, value, violation, *_ = outcomes(database, job.pk).T
    for run in index[ranking(scores_of(value, violation, job.maximize))[:_MOST_STARTS]].astype(int).tolist():
        design = begun_runs(database, job.pk, range(run, run + 1))[run].design
        if design and design["x"] not in points:
            points.append(design["x"])
    return points[: max(job.spec["algorithm"]["population"] // 2, 1)]
