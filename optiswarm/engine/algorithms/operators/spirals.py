"""Logarithmic spirals around a good point."""

import math

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.blocks import write
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.elementary import cos_pi, exp
from optiswarm.engine.numerics.lanes import WIDTH
from optiswarm.engine.numerics.random import Rng, uniform_lanes


@inline
def spiral_factor(turn: float, shape: float) -> float:
    return math.exp(shape * turn) * math.cos(2 * math.pi * turn)


@kernel
def fill_spiral_factors(rng: Rng, out: Matrix, last_turn: float, shape: float) -> None:
    """A factor for each coordinate, with the turn uniform between 1 and `last_turn`."""
    for start in range(0, out.size, WIDTH):
        turn = 1 + (last_turn - 1) * uniform_lanes(rng)
        write(out, start, exp(shape * turn) * cos_pi(2 * turn))


@inline
def spiral_around(centre: Vector, x: Vector, factor: float, out: Vector) -> None:
    for j in range(len(x)):
        out[j] = centre[j] + abs(centre[j] - x[j]) * factor


def tuna_spiral_shape(elapsed: float) -> float:
    """l = exp(3 cos(pi (T - t + 1) / T)) of tuna swarm optimization, given (t - 1) / T."""
    return math.exp(3 * math.cos(math.pi * (1 - elapsed)))
