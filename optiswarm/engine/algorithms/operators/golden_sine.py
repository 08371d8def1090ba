"""The move of the golden sine algorithm (Tanyildizi and Demir 2017)."""

import math
from typing import TypeVar

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.numerics.compiling import inline
from optiswarm.engine.numerics.random import Rng, uniform

TAU = (math.sqrt(5) - 1) / 2
Ends = TypeVar("Ends", float, Vector)


def golden_sections(low: Ends, high: Ends) -> tuple[Ends, Ends]:
    """The two points that divide [low, high] in the golden ratio."""
    return low + (1 - TAU) * (high - low), low + TAU * (high - low)


@inline
def golden_sine(x: Vector, goal: Vector, c1: float, c2: float, r1: float, r2: float, out: Vector) -> None:
    sine = math.sin(r1)
    for j in range(len(x)):
        out[j] = x[j] * abs(sine) - r2 * sine * abs(c1 * goal[j] - c2 * x[j])


@inline
def random_golden_sine(rng: Rng, x: Vector, goal: Vector, c1: float, c2: float, out: Vector) -> None:
    """With r1 from [0, 2 pi] and r2 from [0, pi], as in that paper."""
    golden_sine(x, goal, c1, c2, 2 * math.pi * uniform(rng), math.pi * uniform(rng), out)
