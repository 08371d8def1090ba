"""Levy steps by Mantegna's method."""

import math

from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.elementary import exp, log
from optiswarm.engine.numerics.lanes import WIDTH
from optiswarm.engine.numerics.random import Rng, normal_lanes, uniform_lanes


def mantegna_sigma(index: float) -> float:
    above = math.gamma(1 + index) * math.sin(math.pi * index / 2)
    below = math.gamma((1 + index) / 2) * index * 2 ** ((index - 1) / 2)
    return (above / below) ** (1 / index)


@kernel
def fill_damped_levy(rng: Rng, out: Matrix, index: float, sigma: float) -> None:
    """u sigma z / |z'|^(1 / index): a Levy step times a uniform draw, for each coordinate."""
    for start in range(0, out.size, WIDTH):
        above, below = normal_lanes(rng)
        write(out, start, uniform_lanes(rng) * sigma * above * exp(log(abs(below)) * (-1 / index)))
