"""The whale optimization algorithm."""

from typing import Literal, TypeVar

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.spirals import spiral_around, spiral_factor
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, fill_uniform, uniform

Partner = Literal["coordinate", "whale"]
LRange = Literal["widening", "fixed"]


class WoaParameters(Parameters):
    partner: Partner = "coordinate"
    """Whether a searching whale draws a partner for each coordinate (the authors' program) or just one."""
    spiral_shape: float = Field(1.0, ge=0, le=10)
    """b: how fast the spiral widens."""
    spiral_probability: float = Field(0.5, ge=0, le=1)
    """The chance of the spiral rather than encircling or searching."""
    l_range: LRange = "widening"
    """The range of the spiral's l: `widening` from [-1, 1] to [-2, 1], as in the authors' program, or `fixed`."""


P = TypeVar("P", bound=WoaParameters)


class Woa(Algorithm[P]):
    about = About(
        name="woa",
        title="Whale optimization algorithm",
        summary="Whales encircle the best point, spiral around it, or search around another whale.",
        reference="[@mirjalili2016woa]",
        fidelity="faithful",
        parameters=WoaParameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the authors' program: a whale uses the same A and C for all its coordinates, whales move one "
            "after another, and the lower end of l falls from -1 to -2.",
            "The last move is evaluated, so T iterations cost N more evaluations than in the program.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self._coefficients = np.empty((setup.population, 3))

    def phases(self) -> tuple[Phase, ...]:
        return ((self.swim, self.keep_all),)

    def draw_coefficients(self, clock: Clock, out: Matrix) -> tuple[float, float]:
        """Three numbers of [0, 1] for each whale: r1, r2, and l as a share of the interval returned."""
        fill_uniform(self.rng, out)
        return 1.0, self.least_l(clock)

    def least_l(self, clock: Clock) -> float:
        return -1 - clock.elapsed if self.parameters.l_range == "widening" else -1.0

    def swim(self, clock: Clock) -> Matrix:
        p = self.parameters
        turns = self.draw_coefficients(clock, self._coefficients)
        spiral = (p.spiral_probability, p.spiral_shape, *turns)
        one_partner = p.partner == "whale"
        _swim(
            self.rng,
            self.agents,
            self.leader,
            self._coefficients,
            2 - 2 * clock.elapsed,
            one_partner,
            *spiral,
        )
        return self.agents


@kernel
def _swim(
    rng: Rng,
    agents: Matrix,
    best: Vector,
    coefficients: Matrix,
    a: float,
    one_partner: bool,
    spiral_probability: float,
    spiral_shape: float,
    first_turn: float,
    last_turn: float,
) -> None:
    count, dimension = agents.shape
    for i in range(count):
        x = agents[i]
        reach, pull = a * (2 * coefficients[i, 0] - 1), 2 * coefficients[i, 1]  # A and C
        if uniform(rng) < spiral_probability:
            turn = first_turn + (last_turn - first_turn) * coefficients[i, 2]
            spiral_around(best, x, spiral_factor(turn, spiral_shape), x)
        elif abs(reach) < 1 or one_partner:
            goal = best if abs(reach) < 1 else agents[below(rng, count)]
            for j in range(dimension):
                x[j] = goal[j] - reach * abs(pull * goal[j] - x[j])
        else:
            for j in range(dimension):
                other = agents[below(rng, count), j]
                x[j] = other - reach * abs(pull * other - x[j])
