"""The points that a tracing run has found, and the front that they make."""

from functools import cached_property

import numpy as np

from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.scores import violations
from optiswarm.engine.fronts.record import FrontRecord
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.search.reference_point import reference_point_of
from optiswarm.engine.methods.tracing.gaps import SAME_WITHIN
from optiswarm.engine.methods.tracing.grain import Grain, RoundOff, clearly_nondominated, grain_of
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import Evaluate

_MARGIN = 0.2  # of the ranges, from the worst end to the reference point


class FoundPoints:
    def __init__(self, plan: Plan) -> None:
        problem = plan.problem
        assert problem.model and problem.trade_off
        self._plan, self._model, self._trade_off = plan, problem.model, problem.trade_off
        self._signs = problem.trade_off.signs
        self.points: Matrix = np.empty((0, problem.space.dimension))  # the answer of each solve that had a new one
        self.record: FrontRecord | None = None  # once the ends have settled the reference point

    @cached_property
    def _evaluate(self) -> Evaluate:
        return self._plan.problem.evaluator()

    def _judged(self, points: Matrix) -> tuple[Matrix, Matrix]:
        return self._evaluate(np.ascontiguousarray(points), new_rng(0))

    def value_at(self, x: Vector) -> Vector:
        return self._judged(x[None])[0][0] * self._signs

    def are_feasible(self, points: Matrix) -> Flags:
        values, constraints = self._judged(points)
        return np.isfinite(values).all(axis=1) & (violations(constraints) == 0)

    @property
    def is_feasible(self) -> Flags:
        return self.are_feasible(self.points)

    @cached_property
    def known(self) -> Matrix:
        known = self._plan.known.reshape(-1, self.points.shape[1])
        return known[self.are_feasible(known)]

    @cached_property
    def grains(self) -> list[Grain]:
        """Of each objective; empty unless the front is discrete."""
        grains = [grain_of(each, self._model.space) for each in self._model.objectives]
        return [each for each in grains if each] if all(grains) else []

    @cached_property
    def round_off(self) -> RoundOff:
        return RoundOff(self._model)

    @property
    def front_size(self) -> int:
        """With the points that the record has had to drop."""
        return int(clearly_nondominated(self.values, self.round_off(self.points)).sum())

    def add(self, x: Vector, evaluations: int) -> None:
        self.points = np.vstack((self.points, x))
        self._record_points(x[None], evaluations)

    def _record_points(self, points: Matrix, evaluations: int) -> None:
        record = self.settled(evaluations)
        record.add(points, *self._judged(points), max(evaluations - len(points), 0))
        if self.grains and len(front := record.front):
            record.keep(clearly_nondominated(front.values * self._signs, self.round_off(front.points)))

    @property
    def values(self) -> Matrix:
        """Of the feasible points, to be minimised."""
        return self._judged(self.points[self.is_feasible])[0] * self._signs

    @property
    def ranges(self) -> Vector:
        """Objectives that do not conflict have no range, and their size stands in for it."""
        values = self.values
        if not len(values):
            return np.ones(len(self._signs))
        spans, sizes = np.ptp(values, axis=0), np.abs(values).max(axis=0)
        return np.where(spans > 1e-9 * sizes, spans, np.where(sizes > 0, sizes, 1.0))

    def settled(self, evaluations: int, is_whole: bool = False) -> FrontRecord:
        """The record, which begins with the points so far once they have settled its reference point."""
        if self.record is None:
            ends, self.points = self.points, np.vstack((self.known, self.points[self.is_feasible]))
            self.record = FrontRecord(self._plan.problem, self._reference_point())
            if len(self.known):
                self.record.add_known(self.known, *self._judged(self.known))
            if len(self.points) and not is_whole:
                self._drop_twins()
            self._record_points(self.points if len(self.points) else ends, evaluations)
        return self.record

    def _reference_point(self) -> Vector | None:
        """A model that other budgets search gets the same one as it does there."""
        is_shared = self._trade_off.reference_point is not None or not self._plan.reads_model
        if is_shared and (shared := reference_point_of(self._plan.problem)) is not None:
            return shared
        return (self.values.max(axis=0) + _MARGIN * self.ranges) * self._signs if len(self.points) else None

    def _drop_twins(self) -> None:
        """The ends that only a solver's tolerances keep from being dominated."""
        scaled, kept = self.values / self.ranges, list(range(len(self.known)))
        for k in (len(kept) + np.argsort(scaled[len(kept) :].sum(axis=1), kind="stable")).tolist():
            if (scaled[kept] > scaled[k] + SAME_WITHIN).any(axis=1).all():
                kept.append(k)
        self.points = self.points[kept]

    def state(self) -> checkpoint.State:
        return {"points": self.points.copy()} | checkpoint.nest("record", self.record.state() if self.record else {})

    def restore(self, state: checkpoint.State) -> None:
        self.points = state["points"].copy()
        if recorded := checkpoint.unnest("record", state):
            self.record = FrontRecord(self._plan.problem)
            self.record.restore(recorded)
