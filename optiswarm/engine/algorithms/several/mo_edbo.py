"""EDBO for several objectives: our own extension. Equation numbers are those of the EDBO paper."""

import math

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Parameters
from optiswarm.engine.algorithms.operators.chaos import ChaoticMap, fill_orbit
from optiswarm.engine.algorithms.operators.golden_sine import golden_sections, random_golden_sine
from optiswarm.engine.algorithms.operators.spirals import spiral_factor, tuna_spiral_shape
from optiswarm.engine.algorithms.several.base import FrontAlgorithm
from optiswarm.engine.algorithms.several.sorting import least_crowded
from optiswarm.engine.algorithms.several.variation import UNORDERED, mutate
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.random import Rng, below, draw, normal, uniform

# EDBO's defaults
_M1, _M2 = golden_sections(-math.pi, math.pi)  # Eq. 10
_ROLLERS, _BROOD, _FORAGERS = 6, 12, 19  # where each role ends, of 30 beetles; the rest steal
_SPIRAL, _TUNA_THEFT = 0.8, 0.5  # probabilities
_THEFT_SCALE, _FOLLOWING = 0.5, 0.85

_MUTATION_INDEX = 20.0


class MoEdboParameters(Parameters):
    map: ChaoticMap = "spm"
    """The chaotic map that places the initial beetles."""
    move_probability: float = Field(0.3, ge=0, le=1)
    """The chance that a variable takes part in a beetle's move. One always does."""
    mutation_probability: float | None = Field(None, ge=0, le=1)
    """The chance that a variable mutates after the move. By default 1 / (2 dimension)."""


class MoEdbo(FrontAlgorithm[MoEdboParameters]):
    about = About(
        name="mo-edbo",
        title="Multi-objective EDBO (our own extension)",
        summary="EDBO for several objectives, in which points of the front take the place of the best beetle. It is "
        "Optiswarm's own extension, and not in the paper.",
        reference="Optiswarm's own extension of [@lu2023]",
        fidelity="reconstructed",
        parameters=MoEdboParameters,
        evaluations_per_iteration="N",
        least_population=4,
        objectives="several",
        departures=(
            "The EDBO paper has one objective, and names several as future work. Do not cite this as its algorithm.",
            "Old and new positions survive together as in NSGA-II. Each beetle draws its role, and by tournaments "
            "two leaders that stand for the paper's best and local best positions.",
            "The paper's moves pull towards the origin. Here each is measured from one of the leaders, so that the "
            "search does not depend on where the origin is. Rollers do not dance.",
            "A move changes only some of the variables, and polynomial mutation follows it.",
        ),
    )

    def scatter(self, unit: Matrix) -> None:
        fill_orbit(self.parameters.map, self.rng, unit, draw(self.rng))  # Eq. 8

    def survivors(self, values: Matrix, violations: Vector) -> Indices:
        return least_crowded(values, violations, self._size)

    def breed(self, clock: Clock) -> None:
        p, dimension = self.parameters, len(self.lower)
        mutation = 0.5 / dimension if p.mutation_probability is None else p.mutation_probability
        rates = float(p.move_probability), float(mutation)
        self.trials = np.empty_like(self.agents)
        schedule = float(clock.reached), tuna_spiral_shape(clock.elapsed)
        box, scratch = (self._kinds, self.lower, self.upper), np.empty((2, dimension))
        _move(self.rng, self.agents, *box, *schedule, *rates, scratch, self.trials)


@inline
def _leader(rng: Rng, count: int) -> int:
    """The agents are in order, so the lower index wins a tournament."""
    return min(below(rng, count), below(rng, count))


@inline
def _in_region(rng: Rng, x: Vector, centre: Vector, radius: float, shape: float, is_brood: bool, out: Vector) -> None:
    spirals, usual = uniform(rng) < _SPIRAL, normal(rng)
    first, second = spiral_factor(uniform(rng), shape), spiral_factor(uniform(rng), shape)  # Eq. 13
    for j in range(len(x)):
        if not spirals:
            first, second = uniform(rng) if is_brood else usual, uniform(rng)
        low, high = centre[j] - radius * abs(centre[j]), centre[j] + radius * abs(centre[j])  # Eqs. 3 and 5
        step = first * (x[j] - low) + second * (x[j] - high)
        out[j] = min(max(centre[j] + step, low), high) if is_brood else x[j] + step  # Eqs. 4 and 14; 6 and 15


@inline
def _steal(rng: Rng, x: Vector, best: Vector, progress: float, out: Vector) -> None:
    """The local best position is the origin."""
    weight = _FOLLOWING + (1 - _FOLLOWING) * progress if uniform(rng) < _TUNA_THEFT else 1 - progress  # Eqs. 12, 18
    for j in range(len(x)):
        step = _THEFT_SCALE * normal(rng) * (abs(x[j]) + abs(x[j] - best[j]))
        out[j] = weight * best[j] + (1 - weight) * step  # Eqs. 16 and 17


@kernel
def _move(
    rng: Rng,
    agents: Matrix,
    kinds: Indices,
    lower: Vector,
    upper: Vector,
    progress: float,
    shape: float,
    move_rate: float,
    mutation_rate: float,
    scratch: Matrix,
    trials: Matrix,
) -> None:
    x, goal = scratch[0], scratch[1]
    for i, out in enumerate(trials):
        role, origin, leader = below(rng, 30), agents[_leader(rng, len(agents))], agents[_leader(rng, len(agents))]
        for j in range(len(x)):
            x[j], goal[j] = agents[i, j] - origin[j], leader[j] - origin[j]
        if role < _ROLLERS:
            random_golden_sine(rng, x, goal, _M1, _M2, out)  # Eq. 9
        elif role < _FORAGERS:
            _in_region(rng, x, goal, 1 - progress, shape, role < _BROOD, out)
        else:
            _steal(rng, x, goal, progress, out)
        sure = below(rng, len(x))
        for j in range(len(x)):
            if j == sure or uniform(rng) < move_rate:
                out[j] = leader[j] if kinds[j] == UNORDERED else origin[j] + out[j]
            else:
                out[j] = agents[i, j]
        mutate(rng, kinds, lower, upper, mutation_rate, _MUTATION_INDEX, out)
