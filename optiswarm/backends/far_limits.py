"""Keeps limits that are far from the answer, such as a bound of 1e12 written for "plenty", away from the solver.

A solver subtracts limits from each other to tighten bounds and to make cuts. From about 1e9 on, the round-off is more
than its tolerance, and it then proves a wrong optimum even with three variables. Leaving a limit out only relaxes the
model, so a bound or "infeasible" still holds, and an optimum that keeps the limit anyway is the model's own.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optiswarm.backends.messages import Formulation, Report, Send, Task, Vector

Solve = Callable[[Task, Send], Report]
Flags = NDArray[np.bool_]

_FAR, _HUGE = 5e6, 1e10
_NEAR = 0.01  # a point that takes up this share of a limit has a use for it
_MOST_ROUNDS = 4


def solve_without_far_limits(solve: Solve, task: Task, send: Send) -> Report:
    """A limit is put back once a point has come near it. If that limit is huge, the solver only gives points."""
    f = task.formulation
    far, huge = _beyond(f, _FAR), _beyond(f, _HUGE)
    if not far.any():
        return solve(task, send)
    calls, bound, whole = _Calls(solve, task, send), -np.inf, None
    guide = task.start if f.curves else None
    if f.integer.any() and not f.curves:
        relaxation = Task(replace(f, integer=np.zeros_like(f.integer)), task.effort, task.seed)
        linear = solve_without_far_limits(solve, relaxation, lambda _: None)
        guide, bound, calls.spent = linear.point, linear.bound, linear.effort
    needed = far & (_shares(f, guide) >= _NEAR)
    for _ in range(_MOST_ROUNDS):
        if (needed & huge).any():
            break
        far &= ~needed
        report = calls.without(far)
        is_answer = report.status in ("optimal", "stopped", "infeasible")
        if not far.any() or (is_answer and (_shares(f, report.point)[far] <= 1).all()):
            return report
        if not is_answer:
            report = whole = whole or calls.with_all()
        if not (needed := far & (_shares(f, report.point) >= _NEAR)).any():
            break
    whole = whole or calls.with_all()
    if whole.status == "unbounded" or whole.duals is not None:  # the caller checks these itself
        return replace(whole, effort=calls.spent)
    return Report(calls.spent, bound, whole.point, "failed" if whole.point is None else "stopped")


class _Calls:
    """They share the task's effort."""

    def __init__(self, solve: Solve, task: Task, send: Send) -> None:
        self._solve, self._task, self._send, self.spent = solve, task, send, 0.0

    def without(self, far: Flags) -> Report:
        f, start = self._task.formulation, self._task.start
        ends = np.cumsum([len(f.cost), len(f.cost), len(f.most)])
        upper, below, most, least = np.split(np.where(far, np.inf, _limits(f)), ends)
        relaxed = replace(f, lower=-below, upper=upper, least=-least, most=most)
        is_start_far = (_shares(f, start)[far] >= _NEAR).any()  # its cost would be such a limit again
        return self._call(replace(self._task, formulation=relaxed, start=None if is_start_far else start), self._send)

    def with_all(self) -> Report:
        """For its points alone."""
        return self._call(self._task, lambda report: self._send(replace(report, bound=-np.inf)))

    def _call(self, task: Task, send: Send) -> Report:
        spent = self.spent
        task = replace(task, effort=task.effort - spent, effort_for_a_point=task.effort_for_a_point - spent)
        report = self._solve(task, lambda each: send(replace(each, effort=spent + each.effort)))
        self.spent += report.effort
        return replace(report, effort=self.spent)


def _limits(f: Formulation) -> Vector:
    """Of the columns and then the rows, each as an upper limit."""
    return np.concatenate((f.upper, -f.lower, f.most, -f.least))


def _beyond(f: Formulation, size: float) -> Flags:
    in_column, in_row = np.ones(len(f.cost)), np.ones(len(f.most))
    np.maximum.at(in_column, f.columns, np.abs(f.entries))
    np.maximum.at(in_row, f.rows, np.abs(f.entries))
    for_columns = size / np.minimum(in_column, 100)  # a large entry makes a large term of a smaller bound
    for_rows = np.where(f.least == f.most, np.inf, size * in_row)
    for_rows[list(f.curves)] = np.inf
    limits = _limits(f)
    return np.isfinite(limits) & (limits > np.concatenate((for_columns, for_columns, for_rows, for_rows)))


def _shares(f: Formulation, point: Vector | None) -> Vector:
    """How much of each limit the point takes up; 0 where that is not known."""
    limits = _limits(f)
    if point is None:
        return np.zeros(len(limits))
    with np.errstate(all="ignore"):
        sums = np.bincount(f.rows, f.entries * point[f.columns], len(f.most))
        return np.nan_to_num(np.concatenate((point, -point, sums, -sums)) / limits)
