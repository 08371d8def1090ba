"""Differential evolution."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.crossover import cross_binomially, resample_outside
from optiswarm.engine.algorithms.operators.selection import other_than
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, fill_uniform


class DeParameters(Parameters):
    scale: float = Field(0.5, gt=0, le=2)
    """F: the weight of the difference."""
    crossover_rate: float = Field(0.9, ge=0, le=1)
    """CR: the chance that a coordinate comes from the mutant."""


class De(Algorithm[DeParameters]):
    about = About(
        name="de",
        title="Differential evolution",
        summary="DE/rand/1/bin: a random agent plus a scaled difference of two others, crossed with the parent.",
        reference="[@storn1997]",
        fidelity="faithful",
        parameters=DeParameters,
        evaluations_per_iteration="N",
        least_population=4,
        departures=("The paper has no bounds. Here a coordinate that leaves them is drawn anew.",),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 50

    def prepare(self, setup: Setup) -> None:
        self._draws = np.empty_like(self.agents)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.mutate, self.keep_unless_worse),)

    def mutate(self, clock: Clock) -> Matrix:
        p = self.parameters
        _mutate(self.rng, self.agents, self.lower, self.upper, p.scale, p.crossover_rate, self._draws, self.trials)
        return self.trials


@kernel
def _mutate(
    rng: Rng, agents: Matrix, lower: Vector, upper: Vector, scale: float, rate: float, draws: Matrix, trials: Matrix
) -> None:
    count = len(agents)
    fill_uniform(rng, draws)
    for i in range(count):
        base = other_than(rng, count, i, -1, -1)
        first = other_than(rng, count, i, base, -1)
        second = other_than(rng, count, i, base, first)
        for j in range(len(lower)):
            trials[i, j] = agents[base, j] + scale * (agents[first, j] - agents[second, j])
        cross_binomially(rng, agents[i], rate, draws[i], trials[i])
        resample_outside(rng, lower, upper, trials[i])
