"""One call of a solver: it is paused with the run, charged to the budget, and given up if it overruns or dies."""

import math
from collections.abc import Callable

from optiswarm.backends.messages import Report, Task
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.methods.solving.passing_over import passed_over

_LINEAR_PROGRAM_SECONDS = 45.0  # its iterations say too little about its time, and it has no answer until it ends
_RESERVE = 0.01  # of the budget, for checking the solver's points
_SHARE_OF_SECONDS = 0.95  # the rest of `stop.seconds` lets the run take in the solver's bound
_NAMES = {"highs": "HiGHS", "scip": "SCIP"}
_FAILED = "could not cope with the model's numbers", "Tighter bounds, or units that bring them nearer 1, may help."
_CRASHED = "crashed or ran out of memory", "Other methods went on."


def call_solver(context: SolveContext, task: Task, on_report: Callable[[Report], None] = lambda _: None) -> Report:
    f, charged, last = task.formulation, 0, Report(0.0)
    deadline = min(context.deadline, context.deadline_for(max(task.effort, task.effort_for_a_point)))
    closing_time = _SHARE_OF_SECONDS * (context.plan.stop.seconds or math.inf)
    if not (f.curves or f.integer.any()):
        deadline = max(context.deadline, _LINEAR_PROGRAM_SECONDS)
    elif context.pacer.now() < closing_time:
        deadline = min(deadline, closing_time)
    floor = math.ceil(_RESERVE * min(context.nominal, context.left)) + 3
    if task.effort_for_a_point:  # a late first point must still leave something to improve it with
        floor = max(floor, min(context.left // 2, context.left - int(task.effort * context.rate)))
    context.check_stops()
    with context.solvers.process() as process:
        if context.pacer.now() < deadline:
            process.send(task)
        while context.pacer.now() < deadline:
            if report := process.receive(0.02):
                due = min(int(report.effort * context.rate) - charged, context.left - floor)
                if due > 0:
                    context.count(due)
                    charged += due
                if report.status:
                    if report.status == "failed":
                        fate, remark = _FAILED if process.is_alive else _CRASHED
                        context.warn(passed_over(f"{_NAMES[f.solver]} {fate}", remark))
                    return report
                last = Report(report.effort, max(last.bound, report.bound))
                on_report(report)
            context.check_stops()
            context.pacer.breathe(process.paused)
    if deadline != closing_time:
        context.warn_of_clock(_NAMES[f.solver])
    due = min(int(task.effort * context.rate) - charged, context.left - floor)
    context.count(max(due, 0))
    return Report(task.effort, last.bound, status="stopped")
