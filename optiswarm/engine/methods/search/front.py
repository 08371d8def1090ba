"""The search loop for several objectives: it keeps a front, and follows its hypervolume."""

import math
from typing import Self

import numpy as np

from optiswarm.engine.algorithms.several.counterparts import for_several_objectives
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.history import History
from optiswarm.engine.core.run import Best, Report
from optiswarm.engine.core.scores import INVALID, Scores, violation_of
from optiswarm.engine.fronts.record import FrontRecord
from optiswarm.engine.methods.search.loop import Loop, Plan
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import new_rng


class FrontSearch(Loop):
    def __init__(self, plan: Plan, seed: int) -> None:
        super().__init__(plan, seed, for_several_objectives(plan.algorithm))
        assert plan.problem.trade_off is not None
        self._signs = plan.problem.trade_off.signs
        self._results = FrontRecord(plan.problem)

    def begin(self, reference_point: Vector | None = None) -> Self:
        self._results.measure_from(reference_point)
        if len(known := self.plan.known):
            self._results.add_known(known, *self.plan.problem.evaluator()(known, new_rng(0)))
        return self

    def observe(self, values: Matrix, constraints: Matrix) -> Scores:
        values = np.ascontiguousarray(values)
        scores = np.empty(values.shape, np.complex128)
        _score(values, constraints, self._signs, scores)
        self._results.add(self.points[: len(values)], values, constraints, self.evaluations)
        self.improved_at = self._results.improved_at
        self.evaluations += len(values)
        return scores

    def _is_on_target(self) -> bool:
        return self._results.has_reached(self.stop.target)

    def _record(self) -> None:
        self._results.record(self.evaluations, self.iterations, self.stop_reason is not None)
        self._history.move_to(self.evaluations)  # the rows are the front's, and the loop only paces them

    def report(self) -> Report:
        report = super().report()
        report.front = self.front
        return report

    @property
    def front(self) -> Front:
        return self._results.front

    @property
    def best(self) -> Best | None:
        return self._results.best

    @property
    def history(self) -> History:
        return self._results.history

    def state(self) -> checkpoint.State:
        return super().state() | checkpoint.nest("results", self._results.state())

    def restore(self, state: checkpoint.State) -> None:
        super().restore(state | {"history": np.empty(0)})
        self._results.restore(checkpoint.unnest("results", state))


@kernel
def _score(values: Matrix, constraints: Matrix, signs: Vector, out: Scores) -> None:
    for i in range(len(values)):
        violation = violation_of(constraints, i)
        valid = violation < math.inf
        for value in values[i]:
            valid &= math.isfinite(value)
        for k in range(len(signs)):
            out[i, k] = complex(violation, signs[k] * values[i, k]) if valid else INVALID
