"""A reconstruction of IZOA: ZOA with an oscillating weight and a golden sine phase."""

import math

import numpy as np

from optiswarm.engine.algorithms.base import About, Phase
from optiswarm.engine.algorithms.operators.golden_sine import golden_sections
from optiswarm.engine.algorithms.operators.selection import one_or_two
from optiswarm.engine.algorithms.zoa import Zoa, ZoaParameters, approach
from optiswarm.engine.core.scores import worst_index
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, draw, fill_uniform


class Izoa(Zoa):
    about = About(
        name="izoa",
        title="ZOA with an oscillating weight and golden sine",
        summary="ZOA whose foraging step oscillates and fades, with a third, golden sine phase.",
        reference="[@he2024], known only from its description in [@huang2024]",
        fidelity="reconstructed",
        parameters=ZoaParameters,
        evaluations_per_iteration="3N",
        departures=(
            "The paper was not found. The rules are those of an unattributed program with the same two "
            "ingredients (ma1213/IZOA on GitHub), which may not be He et al.'s method.",
            "The golden section is exact, where that program has 0.618.",
            "The MSCZOA paper's mean on sphere is 6e-182; ours is 1e-153.",
        ),
    )

    def phases(self) -> tuple[Phase, ...]:
        return *super().phases(), (self.refine, self.keep_if_better)

    def forage(self, clock: Clock) -> Matrix:
        self.choose_pioneer()
        weight = (2 - 2 * clock.reached) * (2 * draw(self.rng) - 1)
        self.draw_steps(self.trials)
        self.trials *= weight
        approach(self.rng, self.agents, self.pioneer - self.agents[worst_index(self.scores)], self.trials)
        return self.trials

    def refine(self, clock: Clock) -> Matrix:
        draws = np.empty((2, len(self.pioneer)))
        fill_uniform(self.rng, draws)
        rho, v = 4 * draws[0] * (1 - draws[0]), draws[1]
        c1, c2 = golden_sections(-math.pi * rho, math.pi * v)
        _refine(self.rng, self.agents, np.abs(np.sin(rho)), v * np.sin(v), c1 * self.pioneer, c2, self.trials)
        return self.trials


@kernel
def _refine(rng: Rng, agents: Matrix, kept: Vector, reach: Vector, goal: Vector, c2: Vector, trials: Matrix) -> None:
    for i in range(len(agents)):
        intensity = one_or_two(rng)
        for j in range(len(goal)):
            trials[i, j] = agents[i, j] * kept[j] + reach[j] * abs(goal[j] - intensity * c2[j] * agents[i, j])
