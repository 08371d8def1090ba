"""Linear models, with or without integers."""

from typing import Any

import highspy
import numpy as np

from optiswarm.backends.messages import Report, Send, Status, Task, Vector

_STATUS: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kInterrupt": "stopped",
}
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": 1e-9,
    "small_matrix_value": 1e-12,
    "infinite_bound": 1e300,
    "infinite_cost": 1e300,
}
_LINEAR_PROGRAM_OPTIONS = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10}


def solve(task: Task, send: Send) -> Report:
    f, highs = task.formulation, highspy.Highs()
    has_integers = bool(f.integer.any())
    for name, value in (_OPTIONS | ({} if has_integers else _LINEAR_PROGRAM_OPTIONS)).items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("random_seed", task.seed)
    if task.cutoff is not None and has_integers:
        highs.setOptionValue("objective_bound", task.cutoff)
    sizes = len(f.cost), len(f.least), len(f.entries)
    layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    matrix = f.starts[:-1].astype(np.int32), f.columns.astype(np.int32), f.entries
    vectors = f.cost, f.lower, f.upper, f.least, f.most
    if highs.passModel(*sizes, *layout, *vectors, *matrix, f.integer.astype("i4")) == highspy.HighsStatus.kError:
        return Report(0.0, status="failed")
    meter = _Meter(task, send)
    if has_integers:
        highs.cbMipInterrupt.subscribe(meter.check)
        highs.cbMipImprovingSolution.subscribe(meter.improved)
        start = task.start
        if start is not None and np.isnan(start[f.integer]).any():
            completed = _complete(task, start)
            start, meter.effort = completed.point, completed.effort
        if start is not None:
            known = np.flatnonzero(np.isfinite(start))
            highs.setSolution(len(known), known.astype(np.int32), start[known])
    highs.run()
    status, info, solution = _STATUS.get(highs.getModelStatus().name, "failed"), highs.getInfo(), highs.getSolution()
    has_point = status == "optimal" or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    point = np.array(solution.col_value) if has_point else None
    effort = meter.effort + 1e-3 + info.simplex_iteration_count * 1e-9 * len(f.entries) * (not has_integers)
    if has_integers:
        return Report(effort, info.mip_dual_bound if status in ("optimal", "stopped") else -np.inf, point, status)
    if status != "optimal":
        return Report(effort, point=point, status=status)
    return Report(effort, info.objective_function_value, point, status, np.array(solution.row_dual))


def _complete(task: Task, start: Vector) -> Report:
    """HiGHS would find the missing integers itself, but report the bounds of that smaller model as the whole one's."""
    held = task.formulation.holding(task.formulation.integer & np.isfinite(start), start)
    return solve(Task(held, task.effort / 10, task.seed), lambda _: None)


class _Meter:
    """HiGHS asks whether to stop at fixed places in its work, so counting its questions measures that work."""

    def __init__(self, task: Task, send: Send) -> None:
        f = task.formulation
        self._most, self._send = task.effort, send
        self._each = 2e-4 + 6e-7 * (len(f.entries) + len(f.cost) + len(f.least))
        self.effort = self._sent_at = 0.0

    def check(self, event: Any) -> None:
        self.effort += self._each
        if self.effort >= self._most:
            event.interrupt()
        elif self.effort > self._sent_at + 0.2:
            self._sent_at = self.effort
            self._send(Report(self.effort, event.data_out.mip_dual_bound))

    def improved(self, event: Any) -> None:
        self._send(Report(self.effort, point=np.array(event.data_out.mip_solution)))
