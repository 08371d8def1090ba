"""The seagull optimization algorithm."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.spirals import fill_spiral_factors
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, fill_uniform


class SoaParameters(Parameters):
    frequency: float = Field(2.0, ge=0, le=10)
    """Fc at the start; it falls to 0."""


class Soa(Algorithm[SoaParameters]):
    about = About(
        name="soa",
        title="Seagull optimization algorithm",
        summary="Seagulls spiral around the best point, at a distance that shrinks to 0.",
        reference="[@dhiman2019]",
        fidelity="faithful",
        parameters=SoaParameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the author's program. The paper describes another move, whose spiral factor reaches 1e8.",
            "The last move is evaluated, so T iterations cost N more evaluations than in the program.",
            "The IESOA paper's mean on sphere is 3e-35; with its inferred settings ours is 2e2.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self._draws = np.empty_like(self.agents)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.attack, self.keep_all),)

    def attack(self, clock: Clock) -> Matrix:
        frequency = self.parameters.frequency * (1 - clock.elapsed)
        _attack(self.rng, self.agents, self.leader, frequency, self._draws, self.trials)
        return self.agents


@kernel
def _attack(rng: Rng, agents: Matrix, best: Vector, frequency: float, draws: Matrix, factors: Matrix) -> None:
    fill_uniform(rng, draws)
    fill_spiral_factors(rng, factors, frequency, 1.0)
    for i in range(len(agents)):
        for j in range(len(best)):
            x, reach = agents[i, j], frequency * (2 * draws[i, j] - 1)
            agents[i, j] = best[j] + (frequency * x + reach * (best[j] - x)) * factors[i, j]
