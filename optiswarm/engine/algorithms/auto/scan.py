"""Searches the whole range of one variable at a time, which solves a problem whose variables do not interact."""

import numpy as np

from optiswarm.engine.algorithms.base import Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.unit_box import UnitBox
from optiswarm.engine.core.scores import Scores, ranking, unscored
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.random import fill_uniform

_TESTED = 10  # values of a variable, in each of two settings of the others
_DIPS = (16, 10, 6, 4, 3, 2, 2, 1, 1, 1, 1, 1)  # that each pass after the grid looks into
COST_BESIDE_GRID = 2 * sum(_DIPS) + 2 * _TESTED  # for each variable


class ScanParameters(Parameters):
    grid: int


class Scan(Algorithm[ScanParameters]):
    """It goes on for as long as the order of a variable's values stays the same when the other variables move."""

    def prepare(self, setup: Setup) -> None:
        self._box = UnitBox(setup.lower, setup.upper, ~setup.stepped)
        self.variable, self.passes, self.done = 0, 0, False
        self.places, self.heights = np.zeros(0), unscored(0)  # along the variable at hand
        self.found: Matrix = np.zeros((0, len(setup.lower)))  # the best point, once that has moved

    def phases(self) -> tuple[Phase, ...]:
        return ((self.propose, self.learn),)

    def _uniform(self, count: int) -> Vector:
        fill_uniform(self.rng, draws := np.empty((1, count)))
        return draws[0]

    def _grid(self, count: int) -> Vector:
        return (np.arange(count) + self._uniform(count)) / count

    def _line(self, places: Vector, others: Vector) -> Matrix:
        unit = np.tile(others, (len(places), 1))
        unit[:, self.variable] = places
        return self._box.expand(unit, self.leader)

    def propose(self, clock: Clock) -> Matrix:
        here = self._box.shrink(self.leader)
        if self.passes == 0:
            places = self._grid(_TESTED)
            self.trials = np.vstack((self._line(places, here), self._line(places, self._uniform(len(here)))))
        elif self.passes == 1:
            self.trials = self._line(np.append(self._grid(self.parameters.grid), (0, 1)), here)
        else:
            self.trials = self._line(self._beside_dips(_DIPS[self.passes - 2]), here)
        return self.trials

    def _beside_dips(self, count: int) -> Vector:
        """Half way from each of the lowest local minima to its two neighbours."""
        places, ranks = self.places, np.pad(ranking(self.heights).argsort(), 1, "edge")
        dips = np.flatnonzero((ranks[1:-1] <= ranks[:-2]) & (ranks[1:-1] <= ranks[2:]))
        dips = dips[ranks[dips + 1].argsort()[:count]]
        return ((places[dips] + places[np.clip([dips - 1, dips + 1], 0, len(places) - 1)]) / 2).ravel()

    def learn(self, scores: Scores) -> None:
        is_flat = self.passes == 0 and (scores[:_TESTED] == scores[0]).all()
        if self.passes == 0:
            self.done = not np.array_equal(ranking(scores[:_TESTED]), ranking(scores[_TESTED:]))
            self.places, self.heights = self._box.shrink(self.leader)[[self.variable]], self.leader_score.copy()
        else:
            places = np.append(self.places, self._box.shrink(self.trials)[:, self.variable])
            self.places, first = np.unique(places, return_index=True)
            self.heights = np.append(self.heights, scores)[first]
            if self.follow(self.trials, scores):
                self.found = self.leader[None].copy()
        self.passes += 1
        if is_flat or self.passes == 2 + len(_DIPS):
            self.variable, self.passes = self.variable + 1, 0
            self.done |= self.variable == len(self._box.free)
