"""Chooses the next point of an expensive search with several objectives."""

import math

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.surrogates.base import BaseProposer
from optiswarm.engine.surrogates.evidence import Observations
from optiswarm.engine.surrogates.front_outlook import FIRST_OBJECTIVE_ROW, FrontOutlook
from optiswarm.engine.surrogates.gaussian_process import first_settings
from optiswarm.engine.surrogates.proposer import MOST_EVALUATIONS, surrogate_evaluations
from optiswarm.engine.surrogates.ranks import front_ranks
from optiswarm.engine.surrogates.warping import LARGEST

_NONE_FROM = 2000  # evaluations


def front_surrogate_evaluations(budget: int, dimension: int) -> int:
    """How many of a run's evaluations the proposer should get."""
    by_budget = math.log(_NONE_FROM / max(budget, MOST_EVALUATIONS)) / math.log(_NONE_FROM / MOST_EVALUATIONS)
    return round(surrogate_evaluations(min(budget, MOST_EVALUATIONS), dimension) * max(by_budget, 0))


class FrontProposer(BaseProposer):
    """Its observations have a row of values for each point. They and the `reference` point are all to minimise."""

    _SAVED = ("asked", "settings")

    def __init__(self, space: Space, objectives: int, seed: int, budget: int, reference: Vector | None) -> None:
        super().__init__(space, seed, budget)
        dimension = self._cube.dimension
        self._reference = None if reference is None else reference.clip(-LARGEST, LARGEST)
        self.opening = max(1, min(max(dimension + 4, 10), budget // 3))
        self._settings = np.tile(first_settings(dimension or 1, False), (FIRST_OBJECTIVE_ROW + objectives, 1))

    def propose(self, seen: Observations, pending: Matrix) -> Vector:
        self._values = seen.values.clip(-LARGEST, LARGEST)
        return super().propose(seen._replace(values=front_ranks(seen.values, seen.constraints)), pending)

    def _choose(self, seen: Observations, count: int) -> Vector | None:
        outlook = FrontOutlook(self._cube, self._evidence, self._values, self._reference, self._settings, self._rng)
        return self._first_new(outlook.candidates())
