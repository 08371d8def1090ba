"""MI-ZOA: ZOA with a Kent start, Levy foraging, a golden sine defence and a mutation of the best."""

import math
from typing import Self

from pydantic import Field, model_validator

from optiswarm.engine.algorithms.base import About, Phase
from optiswarm.engine.algorithms.operators.chaos import ChaoticMap, fill_orbit
from optiswarm.engine.algorithms.operators.golden_sine import TAU, random_golden_sine
from optiswarm.engine.algorithms.operators.levy import fill_damped_levy, mantegna_sigma
from optiswarm.engine.algorithms.operators.selection import follow_leader, one_or_two
from optiswarm.engine.algorithms.zoa import Herd, HerdParameters, approach
from optiswarm.engine.core.scores import Scores, best_index
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, cauchy, draw, normal, uniform
from optiswarm.inputs.base import refuse


class MiZoaParameters(HerdParameters):
    map: ChaoticMap = "kent"
    """The chaotic map that places the initial zebras."""
    kent_mu: float = Field(0.4, gt=0, lt=1)
    """Mu of Eq. 5: where the Kent map peaks. It must not be 0.5. Other maps ignore it."""
    levy_floor: float = Field(1.0, ge=0.3, lt=2)
    """Delta 1 of Eq. 7: the Levy index at the end."""
    levy_drop: float = Field(0.9, ge=0, lt=1.7)
    """Delta 2 of Eq. 7: how much higher the index starts."""
    levy_steepness: float = Field(10.0, ge=0, le=500)
    """Delta 3 of Eq. 7: how abruptly the index falls."""
    levy_midpoint: float = Field(0.5, ge=0, le=1)
    """Delta 4 of Eq. 7: the progress at which it is halfway down."""
    golden_c1: float = Field(-math.pi + math.pi * (1 - TAU), ge=-10, le=10)
    """c1 of Eq. 9, as printed. The golden sine algorithm has -0.7416."""
    golden_c2: float = Field(-math.pi * (1 - TAU) + math.pi * TAU, ge=-10, le=10)
    """c2 of Eq. 9."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kent_mu == 0.5:
            raise refuse("At 0.5 the Kent map is not chaotic in floating point; try 0.4.", "kent_mu")
        if self.levy_floor + self.levy_drop >= 2:
            raise refuse("A Levy index is below 2: lower levy_floor + levy_drop.", "levy_drop")
        return self


class MiZoa(Herd[MiZoaParameters]):
    about = About(
        name="mi-zoa",
        title="Zebra optimization with multiple improvement strategies",
        summary="Extends the zebra algorithm (ZOA) with initial positions from the Kent chaotic map, Levy flights, a "
        "golden sine move for defence, and a mutation of the best zebra.",
        reference="[@cao2025]",
        fidelity="interpreted",
        parameters=MiZoaParameters,
        evaluations_per_iteration="2N + 1",
        departures=(
            "The paper gives neither the Kent map's mu nor the constants of Eq. 7, so we chose their defaults.",
            "In Eq. 8, we draw the Levy step L for each coordinate by Mantegna's method, and I is 1 or 2.",
            "We read sin r in Eq. 10 as sin r1. Each zebra draws its own defence and its own r1 and r2, but the whole "
            "herd has the same attacked zebra.",
            "In Eq. 12, rr is one number for all coordinates. The mutant replaces the best zebra if it is better.",
        ),
    )

    def scatter(self, unit: Matrix) -> None:
        fill_orbit(self.parameters.map, self.rng, unit, draw(self.rng), kent_mu=self.parameters.kent_mu)  # Eq. 5

    def phases(self) -> tuple[Phase, ...]:
        return (
            (self.forage, self.keep_if_better),
            (self.defend, self.keep_if_better),
            (self.mutate_best, self.keep_mutant),
        )

    def levy_index(self, progress: float) -> float:
        p = self.parameters
        return p.levy_floor + p.levy_drop / (1 + math.exp(p.levy_steepness * (progress - p.levy_midpoint)))  # Eq. 7

    def forage(self, clock: Clock) -> Matrix:
        self.choose_pioneer()
        index = self.levy_index(clock.reached)
        fill_damped_levy(self.rng, self.trials, index, mantegna_sigma(index))
        approach(self.rng, self.agents, self.pioneer, self.trials)  # Eq. 8
        return self.trials

    def defend(self, clock: Clock) -> Matrix:
        p = self.parameters
        _defend(self.rng, self.agents, self.pioneer, p.escape_probability, p.golden_c1, p.golden_c2, self.trials)
        return self.trials

    def mutate_best(self, clock: Clock) -> Matrix:
        _mutate(self.rng, self.agents[best_index(self.scores)], clock.reached, self.trials[0])
        return self.trials[:1]

    def keep_mutant(self, scores: Scores) -> None:
        best = best_index(self.scores)
        follow_leader(self.trials, scores, self.agents[best], self.scores[best : best + 1])


@kernel
def _defend(
    rng: Rng, agents: Matrix, pioneer: Vector, escape_probability: float, c1: float, c2: float, trials: Matrix
) -> None:
    attacked = agents[below(rng, len(agents))]
    for i in range(len(agents)):
        if uniform(rng) < escape_probability:
            random_golden_sine(rng, agents[i], pioneer, c1, c2, trials[i])  # Eq. 10, S1
        else:
            random_golden_sine(rng, agents[i], attacked, c1, c2 * one_or_two(rng), trials[i])  # Eq. 10, S2


@kernel
def _mutate(rng: Rng, best: Vector, progress: float, mutant: Vector) -> None:
    weight = progress * progress
    change = weight * normal(rng) + (1 - weight) * cauchy(rng)  # Eq. 11
    for j in range(len(best)):
        mutant[j] = best[j] * (1 + change)  # Eq. 12
