"""A run with several objectives that decides trial by trial."""

from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np

from optiswarm.engine.core.run import Report
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.tuning.terms import Terms, key_of
from optiswarm.engine.methods.tuning.told_front import ToldFront
from optiswarm.engine.methods.tuning.tuner import Tuner
from optiswarm.engine.methods.tuning.unseen import offspring
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.surrogates.front_proposer import FrontProposer, front_surrogate_evaluations

_USUAL_POPULATION = 100


class FrontTuner(Tuner):
    _told_results: ToldFront

    def __init__(self, plan: Plan, terms: Terms, seed: int) -> None:
        assert plan.problem.trade_off
        self._signs, own = plan.problem.trade_off.signs, plan.problem.trade_off.reference_point
        self._own_reference = None if own is None else np.array(own)
        self._generation = max(plan.population, _USUAL_POPULATION)
        super().__init__(plan, terms, seed)

    def begin(self, reference_point: Vector | None = None) -> Self:
        """A reference point of the problem's own goes before this one."""
        self._told_results.found.measure_from(reference_point if self._own_reference is None else self._own_reference)
        return super().begin()

    def _new_told_results(self) -> ToldFront:
        return ToldFront(self.plan.problem, self._generation)

    def _surrogate_share(self, budget: int) -> int:
        return front_surrogate_evaluations(budget, self._space.dimension)

    def _new_proposer(self) -> FrontProposer:
        reference = None if self._own_reference is None else self._own_reference * self._signs
        return FrontProposer(self._space, len(self._signs), self._seed, self._by_surrogates, reference)

    def _open_search(self, plan: Plan, saved: bytes | None = None) -> FrontSearch:
        search = FrontSearch(plan, self._seed)
        return search.resume(saved) if saved else search.begin(self._told_results.found.reference_point)

    def _good_starts(self) -> Matrix:
        return self._told_results.best_points(self.plan.population)

    def _is_enough(self, wanted: int) -> bool:
        """Filling a large ask would spend the budget in a few generations. Whoever has idle evaluators asks again."""
        return self._splitter is not None and wanted > self._generation

    def _stopgaps(self, most: int, is_new: Callable[[Matrix], Flags]) -> Matrix:
        rng = np.random.default_rng([self._seed, self.issued, 1])
        points = offspring(self._space, rng, self._told_results.best_points(self._generation), 2 * most + 16)
        points = np.array(list({key_of(point): point for point in points}.values()))
        new = points[is_new(points)][:most]
        return new if len(new) else super()._stopgaps(most, is_new)

    def report(self) -> Report:
        found = self._told_results.found
        return replace(super().report(), best=found.best, history=found.history, front=found.front)
