"""One call of a solver: it is paused with the run, charged to the budget, and given up if it overruns or dies."""

import math
from collections.abc import Callable

from optiswarm.backends.messages import Report, Task
from optiswarm.engine.methods.solving.context import Ledger
from optiswarm.engine.methods.solving.passing_over import passed_over

_LINEAR_PROGRAM_SECONDS = 45.0  # its iterations say too little about its time, and it has no answer until it ends
_RESERVE = 0.01  # of the budget, for checking the solver's points
_SHARE_OF_SECONDS = 0.95  # the rest of `stop.seconds` lets the run take in the solver's bound
_NAMES = {"highs": "HiGHS", "scip": "SCIP"}
_FAILED = "could not cope with the model's numbers", "Tighter bounds, or units that bring them nearer 1, may help."
_CRASHED = "crashed or ran out of memory", "Other methods went on."


def call_solver(ledger: Ledger, task: Task, on_report: Callable[[Report], None] = lambda _: None) -> Report:
    f, charged, last = task.formulation, 0, Report(0.0)
    deadline = min(ledger.deadline, ledger.deadline_for(max(task.effort, task.effort_for_a_point)))
    closing_time = _SHARE_OF_SECONDS * (ledger.plan.stop.seconds or math.inf)
    if not (f.curves or f.integer.any()):
        deadline = max(ledger.deadline, _LINEAR_PROGRAM_SECONDS)
    elif ledger.pacer.now() < closing_time:
        deadline = min(deadline, closing_time)
    floor = math.ceil(_RESERVE * min(ledger.nominal, ledger.left)) + 3
    if task.effort_for_a_point:  # a late first point must still leave something to improve it with
        floor = max(floor, min(ledger.left // 2, ledger.left - int(task.effort * ledger.rate)))
    ledger.check_stops()
    with ledger.solvers.process() as process:
        if ledger.pacer.now() < deadline:
            process.send(task)
        while ledger.pacer.now() < deadline:
            if report := process.receive(0.02):
                due = min(int(report.effort * ledger.rate) - charged, ledger.left - floor)
                if due > 0:
                    ledger.count(due)
                    charged += due
                if report.status:
                    if report.status == "failed":
                        fate, remark = _FAILED if process.is_alive else _CRASHED
                        ledger.warn(passed_over(f"{_NAMES[f.solver]} {fate}", remark))
                    return report
                last = Report(report.effort, max(last.bound, report.bound))
                on_report(report)
            ledger.check_stops()
            ledger.pacer.breathe(process.paused)
    if deadline != closing_time:
        ledger.warn_of_clock(_NAMES[f.solver])
    due = min(int(task.effort * ledger.rate) - charged, ledger.left - floor)
    ledger.count(max(due, 0))
    return Report(task.effort, last.bound, status="stopped")
