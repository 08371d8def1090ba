"""What a run with several objectives has been told: the results that it still needs, and its front."""

from optiswarm.engine.core.checkpoint import State, nest, unnest
from optiswarm.engine.fronts.record import FrontRecord
from optiswarm.engine.methods.tuning.terms import parts_of
from optiswarm.engine.methods.tuning.told_results import ToldResults
from optiswarm.engine.numerics.arrays import Indices, Matrix
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.surrogates.evidence import Observations
from optiswarm.engine.surrogates.ranks import best_rows


class ToldFront(ToldResults):
    def __init__(self, problem: Problem, best_kept: int) -> None:
        super().__init__(problem)
        assert problem.trade_off
        self._signs, self._best_kept = problem.trade_off.signs, best_kept
        self.found = FrontRecord(problem)

    @property
    def seen(self) -> Observations:
        values, constraints = parts_of(self.results, self._problem)
        return Observations(self.points, values * self._signs, constraints)

    def has_reached(self, target: float) -> bool:
        return self.found.has_reached(target)

    def _best_rows(self, count: int) -> Indices:
        return best_rows(*self.seen[1:], count)

    def thin(self, latest: int) -> None:
        if len(self.points) >= latest + 2 * self._best_kept:  # sorting into fronts is too dear to do for each result
            super().thin(latest)

    def keep_best(self, points: Matrix, results: Matrix, evaluations_before: int) -> None:
        before = self.found.improved_at
        self.found.add(points, *parts_of(results, self._problem), evaluations_before)
        if self.found.improved_at != before:
            self.improved_at = self.found.improved_at

    def keep_known(self, points: Matrix, results: Matrix) -> None:
        self.found.add_known(points, *parts_of(results, self._problem))

    def record(self, evaluations: int, iterations: int, is_last: bool) -> None:
        if evaluations or is_last:
            self.found.record(evaluations, iterations, is_last)

    def state(self) -> State:
        return super().state() | nest("found", self.found.state())

    def restore(self, state: State) -> None:
        super().restore(state)
        self.found.restore(unnest("found", state))
