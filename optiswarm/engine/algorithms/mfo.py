"""Moth-flame optimization."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.spirals import fill_spiral_factors
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.scores import Scores, ranking
from optiswarm.engine.stopping import Clock


class MfoParameters(Parameters):
    spiral_shape: float = Field(1.0, ge=0, le=10)
    """b: how fast the spiral widens."""


class Mfo(Algorithm[MfoParameters]):
    about = About(
        name="mfo",
        title="Moth-flame optimization",
        summary="Moths spiral around the best points so far, of which ever fewer stay alight.",
        reference="Mirjalili (2015), Knowledge-Based Systems 89, 228-249",
        fidelity="faithful",
        parameters=MfoParameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the author's program: flames take in the moths one iteration late, and a moth measures "
            "its distance from its own flame even when it circles the last one alight.",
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
        kept = ranking(self.flame_scores)[: len(scores)]
        self.flames = np.concatenate((self.flames.take(kept, axis=0), self.agents))
        self.flame_scores = np.concatenate((self.flame_scores[kept], scores))


@kernel
def _fly(moths: Matrix, flames: Matrix, alight: int, factors: Matrix) -> None:
    for i in range(len(moths)):
        centre = flames[min(i, alight - 1)]
        for j in range(len(centre)):
            moths[i, j] = centre[j] + abs(flames[i, j] - moths[i, j]) * factors[i, j]
