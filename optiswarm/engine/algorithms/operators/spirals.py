"""Logarithmic spirals around a good point."""

import math

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.numerics.compiling import inline


@inline
def spiral_factor(turn: float, shape: float) -> float:
    return math.exp(shape * turn) * math.cos(2 * math.pi * turn)


@inline
def spiral_around(centre: Vector, x: Vector, factor: float, out: Vector) -> None:
    for j in range(len(x)):
        out[j] = centre[j] + abs(centre[j] - x[j]) * factor


def tuna_spiral_shape(elapsed: float) -> float:
    """l = exp(3 cos(pi (T - t + 1) / T)) of tuna swarm optimization, given (t - 1) / T."""
    return math.exp(3 * math.cos(math.pi * (1 - elapsed)))
