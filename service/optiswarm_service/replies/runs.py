"""A job's runs, and their histories."""

from typing_extensions import TypedDict

from optiswarm.engine.core import history
from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.core.stops import StopReason
from optiswarm.kinds.stored_run import without_findings
from optiswarm.replies.results import DesignDetails
from optiswarm.replies.schema import documented
from optiswarm.replies.status import Status
from optiswarm.store.schema import Record
from optiswarm.store.submissions import UNFINISHED
from optiswarm.store.uploads import UPLOADED


@documented
class Run(DesignDetails):
    """One run of a job, with its best point so far."""

    index: int
    seed: int | None
    """A job with `runs: 1` and this seed repeats the run. It is null only for an imported run."""
    status: Status
    value: float | None
    """The objective at `x`, without any penalty. With several objectives, the hypervolume of the run's front."""
    x: list[float] | None
    """The value of each variable, in order. It is null until a point has had a finite value."""
    feasible: bool
    violation: float | None
    """The sum of the constraints' values above 0."""
    constraints: list[float] | None
    """The value of each constraint. A constraint is satisfied when its value is 0 or less."""
    evaluations: int
    iterations: int
    seconds: float
    """The search time, without waiting or compiling."""
    stop_reason: StopReason | None
    """It is null for an uploaded run, which also has 0 for any count or time that it came without."""


@documented
class History(TypedDict):
    """A run's convergence history: its best point so far, in columns of equal length."""

    evaluations: list[int]
    iterations: list[int]
    value: list[float]
    violation: list[float]


def run_reply(job: Record, index: int, run: Record | None) -> Run:
    """`run` is None for one that has not begun."""
    reply: Run = {
        "index": index,
        "seed": run_seed(job.spec["seed"], index) if "seed" in job.spec else None,
        "status": _run_status(job, run),
        "value": run.value if run else None,
        "x": None,
        "feasible": run is not None and run.violation == 0,
        "violation": run.violation if run else None,
        "constraints": None,
        "evaluations": run.evaluations if run else 0,
        "iterations": run.iterations if run else 0,
        "seconds": run.seconds if run else 0.0,
        "stop_reason": run.stop_reason if run and run.stop_reason != UPLOADED else None,
    }
    if run and run.design:
        reply = {**reply, **without_findings(run.design)}
        if run.stop_reason == UPLOADED and not reply["x"]:
            reply["x"], reply["constraints"] = None, reply["constraints"] or None
    return reply


def _run_status(job: Record, run: Record | None) -> Status:
    if run and run.stop_reason:
        return "failed" if run.value is None else "succeeded"
    if job.status not in UNFINISHED:
        return job.status
    return "running" if run else "queued"


def history_reply(recorded: history.History, start: int = 0) -> History:
    columns = recorded.columns(start)
    return {
        "evaluations": columns["evaluations"],
        "iterations": columns["iterations"],
        "value": columns["value"],
        "violation": columns["violation"],
    }
