"""One call of a solver: it is paused with the run, charged to the budget, and given up if it overruns or dies."""

import math
from collections.abc import Callable

from optiswarm.backends.messages import Report, Task
from optiswarm.backends.registry import solver_for
from optiswarm.engine.methods.solving.context import RunEndedError, SolveContext
from optiswarm.engine.methods.solving.passing_over import passed_over
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.numerics.arrays import Vector

_LINEAR_PROGRAM_SECONDS = 45.0  # its iterations say too little about its time, and it has no answer until it ends
_RESERVE = 0.01  # of the budget, for checking the solver's points
_SHARE_OF_SECONDS = 0.95  # the rest of `stop.seconds` lets the run take in the solver's bound
_FAILED = "could not cope with the model's numbers", "Tighter bounds, or units that bring them nearer 1, may help."
_CRASHED = "crashed or ran out of memory", "Other methods went on."


def call_solver(
    context: SolveContext, task: Task, to_point: Callable[[Vector], Vector] | None = None, offers_each: bool = False
) -> Report:
    """`to_point` turns the solver's columns into a point of the model. With it, a call that is cut off loses none."""
    f, solver, charged = task.formulation, solver_for(task.formulation.needs), 0
    deadline = min(context.deadline, context.deadline_for(max(task.effort, task.effort_for_a_point)))
    closing_time = _SHARE_OF_SECONDS * (context.plan.stop.seconds or math.inf)
    if not (f.curves or f.integer.any()):
        deadline = max(context.deadline, _LINEAR_PROGRAM_SECONDS)
    elif context.pacer.now() < closing_time:
        deadline = min(deadline, closing_time)
    floor = math.ceil(_RESERVE * min(context.nominal, context.left)) + 3
    if task.effort_for_a_point:  # a late first point must still leave something to improve it with
        floor = max(floor, min(context.left // 2, context.left - int(task.effort * context.rate)))

    def charge(effort: float) -> None:
        nonlocal charged
        if (due := min(int(effort * context.rate) - charged, context.left - floor)) > 0:
            context.count(due)
            charged += due

    def take(report: Report) -> None:
        if to_point and report.point is not None:
            _offer_even_late(context, to_point(report.point))

    context.check_stops()
    with context.solvers.start(solver, task if context.pacer.now() < deadline else None) as process:
        try:
            while context.pacer.now() < deadline:
                if report := process.receive(0.02):
                    charge(report.effort)
                    if report.status == "failed":
                        fate, remark = _FAILED if process.is_alive else _CRASHED
                        context.warn(passed_over(f"{solver.title} {fate}", remark))
                        if not process.is_alive:
                            take(process.end())
                    if report.status:
                        return report
                    if offers_each:
                        take(report)
                context.check_stops()
                context.pacer.breathe(process.paused)
        except RunEndedError as ended:
            if ended.reason == "seconds":  # the other stops repeat from the seed, and what lies unread would not
                take(process.end())
            raise
        last = process.end()
    if deadline != closing_time:
        context.warn_of_clock(solver.title)
    take(last)
    charge(task.effort)
    return Report(task.effort, last.bound, status="stopped")


def _offer_even_late(context: SolveContext, x: Vector) -> None:
    try:
        offer(context, x)
    except RunEndedError as ended:
        if ended.reason != "seconds":
            raise
        context.count(1)  # there is no time to move it onto the constraints, so it is judged as it is
        context.keep(context.judge(context.functions.allowed(x)))
