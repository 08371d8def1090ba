"""Moth-flame optimization."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import copy_point
from optiswarm.engine.algorithms.operators.spirals import fill_spiral_factors
from optiswarm.engine.core.scores import Scores, ranking
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix
from optiswarm.engine.numerics.compiling import kernel


class MfoParameters(Parameters):
    spiral_shape: float = Field(1.0, ge=0, le=10)
    """b: how fast the spiral widens."""


class Mfo(Algorithm[MfoParameters]):
    about = About(
        name="mfo",
        title="Moth-flame optimization",
        summary="Moths spiral around flames, which are the best points so far. The number of flames falls over the "
        "run.",
        reference="[@mirjalili2015]",
        fidelity="faithful",
        parameters=MfoParameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the author's program: the flames are updated from the moths one iteration late, and a moth "
            "measures its distance from its own flame even when it circles the last remaining one.",
            "Every evaluation can become the result, and the last move is evaluated.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        # The flames, best first, then the moths that they have yet to take in.
        self.flames, self.flame_scores = np.vstack((self.agents, self.agents)), np.tile(self.scores, 2)

    def begin(self, scores: Scores) -> None:
        order = ranking(scores)
        self.flames = np.vstack((self.agents[order], self.agents))
        self.flame_scores = np.concatenate((scores[order], scores))

    def phases(self) -> tuple[Phase, ...]:
        return ((self.fly, self.kindle),)

    def fly(self, clock: Clock) -> Matrix:
        count = len(self.agents)
        alight = int(count - clock.reached * (count - 1) + 0.5)
        fill_spiral_factors(self.rng, self.trials, -1 - clock.reached, self.parameters.spiral_shape)
        _fly(self.agents, self.flames, alight, self.trials)
        return self.agents

    def kindle(self, scores: Scores) -> None:
        old, old_scores = self.flames, self.flame_scores
        self.flames, self.flame_scores = np.empty_like(old), np.empty_like(old_scores)
        _kindle(old, old_scores, ranking(old_scores), self.agents, scores, self.flames, self.flame_scores)


@kernel
def _kindle(
    old: Matrix, old_scores: Scores, order: Indices, moths: Matrix, scores: Scores, flames: Matrix, flame_scores: Scores
) -> None:
    count = len(moths)
    for i in range(count):
        copy_point(old[order[i]], flames[i])
        copy_point(moths[i], flames[count + i])
        flame_scores[i], flame_scores[count + i] = old_scores[order[i]], scores[i]


@kernel
def _fly(moths: Matrix, flames: Matrix, alight: int, factors: Matrix) -> None:
    for i in range(len(moths)):
        centre = flames[min(i, alight - 1)]
        for j in range(len(centre)):
            moths[i, j] = centre[j] + abs(flames[i, j] - moths[i, j]) * factors[i, j]
