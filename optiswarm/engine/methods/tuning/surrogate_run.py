"""A small budget for a trade-off that the service evaluates, spent as ask and tell would spend it."""

import math

import numpy as np

from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.tuning.front_tuner import FrontTuner
from optiswarm.engine.methods.tuning.terms import Terms, key_of
from optiswarm.engine.methods.tuning.told_front import ToldFront
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.engine.numerics.random import Rng, new_rng
from optiswarm.engine.surrogates.front_proposer import front_surrogate_evaluations

# Surrogates cost about 10 ms a point, which is what thousands of evaluations cost. `auto` takes them only where the
# budget is too small for a search to get going.
_MOST_FOR_AUTO = 200


def surrogate_share(plan: Plan) -> int:
    """How many evaluations the surrogates get."""
    name, problem, budget = plan.algorithm.about.name, plan.problem, plan.stop.evaluations
    if not (problem.trade_off and budget) or plan.stop.iterations or problem.equalities or plan.reads_model:
        return 0
    share = front_surrogate_evaluations(budget, problem.space.dimension)
    if name == "surrogate":
        return min(share, plan.parameters.model_dump()["model_evaluations"])
    return share if name == "auto" and budget <= _MOST_FOR_AUTO else 0


class SurrogateRun(FrontTuner):
    def __init__(self, plan: Plan, seed: int) -> None:
        self._none: Matrix = np.zeros((0, plan.problem.space.dimension))
        self._evaluate = plan.problem.evaluator()
        results = self._results_at(plan.known, new_rng(0)) if len(plan.known) else np.zeros((0, 0))
        super().__init__(plan, Terms(None, False, 1, plan.known, results), seed)

    def _surrogate_share(self, budget: int) -> int:
        return surrogate_share(self.plan)

    def advance(self, seconds: float = math.inf, may_hold: bool = False) -> None:
        """Until the end, or for about `seconds` and at least one batch."""
        pause_at, origin = self.seconds + seconds, working_time() - self.seconds
        while self.stop_reason is None:
            if len(points := self.propose(self._none, None, self._recall)):
                results = self._results_at(points, new_rng(self.evaluations, self._seed))
                self.seconds = working_time() - origin
                self.take(points, results)
            if self.seconds >= pause_at:
                break

    def _results_at(self, points: Matrix, rng: Rng) -> Matrix:
        results = np.hstack(self._evaluate(points, rng))
        results[~np.isfinite(results).all(axis=1)] = np.nan
        return results

    def _recall(self, points: Matrix) -> list[Vector | None]:
        seen = dict(zip(map(key_of, self._told_results.points), self._told_results.results, strict=True))
        return [seen.get(key_of(point)) for point in points]

    def _new_told_results(self) -> ToldFront:
        """It forgets nothing, since no store remembers the trials."""
        return ToldFront(self.plan.problem, self.plan.stop.evaluations or 0)
