"""EDBO: DBO with an SPM start, golden sine rolling, spiral factors and weighted thefts."""

import math

from pydantic import Field

from optiswarm.engine.algorithms.base import About
from optiswarm.engine.algorithms.dbo import BeetleParameters, Beetles
from optiswarm.engine.algorithms.operators.chaos import ChaoticMap, fill_orbit
from optiswarm.engine.algorithms.operators.golden_sine import golden_sections, random_golden_sine
from optiswarm.engine.algorithms.operators.spirals import spiral_factor, tuna_spiral_shape
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, draw, uniform


class EdboParameters(BeetleParameters):
    map: ChaoticMap = "spm"
    """The chaotic map that places the initial beetles."""
    spm_eta: float = Field(0.4, ge=0.01, le=0.49)
    """Eta of Eq. 8, for the SPM map only."""
    spm_mu: float = Field(0.3, gt=0, lt=1)
    """Mu of Eq. 8, for the SPM map only."""
    golden_low: float = Field(-math.pi, ge=-10, le=10)
    """h1 of Eq. 10."""
    golden_high: float = Field(math.pi, ge=-10, le=10)
    """h2 of Eq. 10."""
    brood_spiral_probability: float = Field(0.8, ge=0, le=1)
    """The chance that brood moves by Eq. 14 rather than Eq. 4."""
    forage_spiral_probability: float = Field(0.8, ge=0, le=1)
    """The chance that a forager moves by Eq. 15 rather than Eq. 6."""
    tuna_theft_probability: float = Field(0.5, ge=0, le=1)
    """The chance that a thief moves by Eq. 16 rather than Eq. 17."""
    following: float = Field(0.85, ge=0, le=1)
    """p of Eq. 12: the weight of the best position in Eq. 16 at the start."""


class Edbo(Beetles[EdboParameters]):
    about = About(
        name="edbo",
        title="Enhanced dung beetle optimization",
        summary="Extends the dung beetle optimizer (DBO) with initial positions from the SPM chaotic map, a golden "
        "sine move for rolling beetles, spiral moves for brood and foragers, and weighted moves for thieves.",
        reference="[@lu2023]",
        fidelity="interpreted",
        parameters=EdboParameters,
        evaluations_per_iteration="N",
        least_population=4,
        departures=(
            "Eq. 14 is missing from the paper. We take it to be Eq. 4 with two spiral factors added, just as Eq. 15 "
            "adds them to Eq. 6. A beetle uses the same spiral factor for all its coordinates.",
            "Eq. 13 is read as l = exp(3 cos(pi (G - g + 1) / G)).",
            "The paper does not give the SPM map's eta and mu, so we use their usual values. The map's r is drawn "
            "anew at each step, which makes the initial positions uniform.",
            "As in DBO's program, the beetles are divided among the four roles in the ratio 6 : 6 : 7 : 11, one "
            "random number decides whether all rollers roll or dance, and both ends of the regions in Eqs. 3 and 5 "
            "are clipped to the box.",
            "The paper's mean on Schwefel 2.22 is 0; ours is 2e-212.",
        ),
    )
    rests_at_right_angles = True

    def scatter(self, unit: Matrix) -> None:
        p = self.parameters
        fill_orbit(p.map, self.rng, unit, draw(self.rng), spm_eta=p.spm_eta, spm_mu=p.spm_mu)  # Eq. 8

    def roll(self, rollers: Matrix, out: Matrix) -> None:
        m1, m2 = golden_sections(self.parameters.golden_low, self.parameters.golden_high)  # Eq. 10
        _roll(self.rng, rollers, self.leader, m1, m2, out)

    def vary_factors(self, clock: Clock, brood: Matrix, foragers: Matrix) -> None:
        p, shape = self.parameters, tuna_spiral_shape(clock.elapsed)
        _spiral_factors(self.rng, p.brood_spiral_probability, shape, brood[0], brood[1])  # Eq. 14
        _spiral_factors(self.rng, p.forage_spiral_probability, shape, foragers[0], foragers[1])  # Eq. 15

    def weigh_thefts(self, clock: Clock, weights: Matrix) -> None:
        p = self.parameters
        _weigh_thefts(self.rng, p.tuna_theft_probability, p.following, clock.reached, weights)


@kernel
def _roll(rng: Rng, agents: Matrix, best: Vector, m1: float, m2: float, out: Matrix) -> None:
    for i in range(len(agents)):
        random_golden_sine(rng, agents[i], best, m1, m2, out[i])  # Eq. 9


@kernel
def _spiral_factors(rng: Rng, probability: float, shape: float, first: Matrix, second: Matrix) -> None:
    for i in range(len(first)):
        if uniform(rng) < probability:
            one, other = spiral_factor(uniform(rng), shape), spiral_factor(uniform(rng), shape)  # Eq. 13
            for j in range(first.shape[1]):
                first[i, j], second[i, j] = one, other


@kernel
def _weigh_thefts(rng: Rng, tuna_probability: float, following: float, progress: float, weights: Matrix) -> None:
    for i in range(len(weights)):
        if uniform(rng) < tuna_probability:
            weights[i, 0] = following + (1 - following) * progress  # Eq. 12
            weights[i, 1] = (1 - following) * (1 - progress)
        else:
            weights[i, 0], weights[i, 1] = 1 - progress, progress  # Eq. 18
