"""Solves a formulation until the model itself accepts the answer.

A solver takes 1e-7 for a whole 0 and lets a row pass by 1e-6, and a large coefficient makes either matter. Where its
answer lives on that, the range of a variable is split so as to leave the answer out, and each part is solved.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from optiswarm.backends.messages import Aim, Formulation, Report, Task
from optiswarm.backends.registry import solver_for
from optiswarm.engine.methods.exact.calls import call_solver
from optiswarm.engine.methods.exact.certificates import dual_bound, is_near_pole
from optiswarm.engine.methods.exact.translation import Translation
from optiswarm.engine.methods.local.descent import descend
from optiswarm.engine.methods.local.starts import plain_point
from optiswarm.engine.methods.solving.context import EXACT_WITHIN, SolveContext
from optiswarm.engine.methods.solving.far_points import far_variables
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.modelling.evaluating.derivatives import TooLargeError
from optiswarm.engine.numerics.arrays import Vector

_NUDGES = 16


@dataclass
class Outcome:
    bound: float = math.inf  # on the value; infinite if there is no point
    margin: float = 0.0  # a value this close to the bound meets it
    is_finished: bool = True
    is_trusted: bool = True
    may_be_unbounded: bool = False


class Brancher:
    def __init__(self, context: SolveContext, translation: Translation, effort: float, aim: Aim = "proof") -> None:
        self._context, self._translation, self.effort, self.aim = context, translation, effort, aim

    def call(self, formulation: Formulation, start: Vector | None = None, offers_each: bool = False) -> Report:
        translation, best, gap = self._translation, self._context.best, 1e-6
        if best and best.is_feasible:  # the solver's cost lacks the offset, which may cancel most of the value
            gap /= max(abs(best.value - translation.offset) / translation.scale_of(best.value), 1)
        seed = int(self._context.rng.integers(2**30))
        task = Task(formulation, max(self.effort, 0.05), seed, start, aim=self.aim, gap=gap)
        if not (best and best.is_feasible):  # starting again would only lose what it has done
            task = replace(task, effort_for_a_point=self._context.effort(1.5))
        report = call_solver(self._context, task, translation.point, offers_each)
        self.effort -= report.effort
        return report

    def solve(self, whole: Formulation, within_tolerance: bool = False) -> Outcome:
        translation, best, solver = self._translation, self._context.best, solver_for(whole.needs)
        outcome, parts, solved = Outcome(), [(whole, -math.inf)], 0
        while parts:
            part, bound = parts.pop()
            if solved and (self.effort <= 0 or solved >= solver.most_parts):
                outcome.bound, outcome.is_finished = min(outcome.bound, bound), False
                continue
            start = translation.columns(best) if best and best.exact and not solved else None
            report, solved = self.call(part, start, offers_each=True), solved + 1
            outcome.is_trusted &= translation.is_trusted or report.duals is not None
            outcome.may_be_unbounded |= report.status == "unbounded"
            if report.status == "infeasible":
                continue
            said, margin = self._bound(part, report)
            bound = max(bound, said)
            if report.point is not None:
                outcome.is_trusted &= not is_near_pole(part, report.point)
                self.take(part, report.point)
            if report.status != "optimal":
                outcome.is_finished = False
            elif not self._meets(bound + margin, within_tolerance):
                assert report.point is not None
                if (smaller := self._split(part, report.point, within_tolerance)) is not None:
                    parts += [(each, bound) for each in smaller]
                    continue
            if bound < outcome.bound:
                outcome.bound, outcome.margin = bound, margin
        outcome.is_trusted &= not (solver.largest_number < math.inf and self._has_numbers_above(solver.largest_number))
        return outcome

    def _has_numbers_above(self, size: float) -> bool:
        context, best = self._context, self._context.best
        is_telling = best and (best.is_feasible or not far_variables(context.functions, best.x, 1e6).any())
        largest = context.functions.largest_number(best.x if best and is_telling else plain_point(context))
        return largest > size * max(1, 1 / self._translation.factor)

    def _bound(self, f: Formulation, report: Report) -> tuple[float, float]:
        translation = self._translation
        if report.duals is not None and report.point is not None:
            bound, terms = dual_bound(f, report.duals, report.point)
            return translation.value(bound), 1e-10 * terms / translation.factor + 1e-15 * abs(translation.offset)
        if report.status not in ("optimal", "stopped") or not math.isfinite(report.bound):
            return -math.inf, 0.0
        bound, best = translation.value(report.bound), self._context.best
        is_near = best and abs(translation.cost(best.value) - report.bound) < 1e-4
        scale = translation.scale_of(best.value if best and is_near else bound)
        return bound, solver_for(f.needs).gap * scale + 1e-15 * abs(translation.offset)

    def _meets(self, value: float, within_tolerance: bool) -> bool:
        best = self._context.best
        return bool(best and (best.is_feasible if within_tolerance else best.exact) and best.value <= value)

    def take(self, f: Formulation, columns: Vector) -> None:
        """Offer a solver's last point, and the best one with the same integers."""
        context, translation = self._context, self._translation
        found = offer(context, translation.point(columns))
        if not context.functions.is_real.any():
            return
        if f.curves:
            start = context.functions.allowed(translation.point(columns))
            with suppress(TooLargeError):  # the solver's point and bound count all the same
                descend(context, found.x if found and found.is_feasible else start, 0.3, rounds=2)
        elif f.integer.any():
            report = self.call(replace(f.holding(f.integer, np.rint(columns)), integer=np.zeros_like(f.integer)))
            if report.point is not None:
                columns, found = report.point, offer(context, translation.point(report.point))
        hoped_for = translation.value(float(f.cost @ columns))
        is_as_hoped = found and found.exact and found.value <= hoped_for + 1e-6 * abs(hoped_for)
        if not (context.model.is_smooth or is_as_hoped):
            self._step_aside(context.functions.allowed(translation.point(columns)))

    def _step_aside(self, x: Vector) -> None:
        """At the edge of a step the solver may have counted on the other side."""
        functions, rng = self._context.functions, self._context.rng
        for _ in range(min(_NUDGES, 4 ** int(functions.is_real.sum()))):
            offer(self._context, x + 1e-10 * functions.is_real * functions.sizes(x) * rng.normal(size=len(x)))

    def _split(self, f: Formulation, columns: Vector, within_tolerance: bool) -> list[Formulation] | None:
        """The parts to solve instead, or None if no split would help."""
        columns = np.clip(columns, f.lower, f.upper)
        weights = np.ones(len(columns))
        np.maximum.at(weights, f.columns, np.abs(f.entries))
        misses = np.abs(columns - np.rint(columns)) * weights * f.integer
        if misses.max() > 1e-9:
            j = int(misses.argmax())
            return _parts(f, j, [(-math.inf, math.floor(columns[j])), (math.ceil(columns[j]), math.inf)])
        functions = self._context.functions
        x = functions.allowed(self._translation.point(columns))
        standing, allowed = functions.at(x), functions.model.tolerance if within_tolerance else 0.0
        errors = np.abs(standing.excess) - np.maximum(allowed, EXACT_WITHIN * standing.terms)
        broken = ~(np.where(functions.is_equality, errors, standing.excess - standing.allowance) <= 0)
        is_open = functions.is_discrete & (f.lower < f.upper)[: len(x)]
        if not functions.is_real.any():
            suspects = is_open & functions.variables_in(broken) if broken.any() else is_open
            # With no variable left to split, this one point has been offered and the part holds no other.
            return self._around(f, x, suspects if suspects.any() else is_open) if is_open.any() else []
        suspects = is_open & functions.variables_in(broken)
        return self._around(f, x, suspects) if suspects.any() else None

    def _around(self, f: Formulation, x: Vector, suspects: np.ndarray) -> list[Formulation]:
        j = int(suspects.argmax())
        values = np.array(self._context.model.space.variables[j].values or (x[j] - 1, x[j] + 1))
        below, above = values[values < x[j]].max(initial=-np.inf), values[values > x[j]].min(initial=np.inf)
        ranges = [(x[j], x[j]), (-math.inf, below), (above, math.inf)]
        unit = self._translation.column_scales[j]
        return _parts(f, j, [(low / unit, high / unit) for low, high in ranges])


def _parts(f: Formulation, j: int, ranges: list[tuple[float, float]]) -> list[Formulation]:
    parts = []
    for low, high in ranges:
        lower, upper = f.lower.copy(), f.upper.copy()
        lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
        if lower[j] <= upper[j] and lower[j] < math.inf and upper[j] > -math.inf:
            parts.append(replace(f, lower=lower, upper=upper))
    return parts
