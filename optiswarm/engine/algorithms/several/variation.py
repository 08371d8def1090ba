"""Simulated binary crossover (Deb and Agrawal 1995) and polynomial mutation (Deb and Goyal 1996), within bounds."""

import math

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel, routine
from optiswarm.engine.numerics.random import Rng, uniform

REAL, ORDERED, UNORDERED = range(3)


def kinds_of(space: Space) -> Indices:
    kinds = np.where(space.stepped, ORDERED, REAL)
    for group in space.groups:
        if group.choices:
            kinds[group.places] = UNORDERED
    return kinds


@inline
def _raised(base: float, exponent: float) -> float:
    """The usual exponents are whole, and a few multiplications take far less time than `pow`."""
    whole = int(exponent)
    return base**whole if whole == exponent else base**exponent


@inline
def _spread(draw: float, room: float, index: float) -> float:
    """How far apart children are, in their parents' distance. The distribution is cut off at `room`."""
    mass = draw * (2 - _raised(1 / room, index + 1))
    return (mass if mass <= 1 else 1 / (2 - mass)) ** (1 / (index + 1))


@routine
def cross(rng: Rng, kinds: Indices, lower: Vector, upper: Vector, index: float, one: Vector, other: Vector) -> None:
    """Turn two parents into their children. Each variable takes part with probability 1/2."""
    for j in range(len(one)):
        if uniform(rng) < 0.5:
            low, high = min(one[j], other[j]), max(one[j], other[j])
            gap = high - low
            if gap > 1e-14 * (upper[j] - lower[j]) and kinds[j] != UNORDERED:
                middle, draw = 0.5 * (low + high), uniform(rng)
                down = _spread(draw, 1 + 2 * max(low - lower[j], 0.0) / gap, index)
                up = _spread(draw, 1 + 2 * max(upper[j] - high, 0.0) / gap, index)
                low, high = max(middle - 0.5 * down * gap, lower[j]), min(middle + 0.5 * up * gap, upper[j])
            one[j], other[j] = (low, high) if uniform(rng) < 0.5 else (high, low)


@routine
def mutated(rng: Rng, x: float, kind: int, lower: float, upper: float, index: float) -> float:
    """A variable with steps moves by at least one, and a choice to any other."""
    width, draw = upper - lower, uniform(rng)
    if width <= 0:
        return x
    x = min(max(x, lower), upper)
    if kind == UNORDERED:
        return (np.floor(x + 0.5) + 1 + np.floor(draw * (width - 1))) % width
    side, room, draw = (-1.0, x - lower, 2 * draw) if draw < 0.5 else (1.0, upper - x, 2 - 2 * draw)
    step = width * (1 - (draw + (1 - draw) * _raised(1 - room / width, index + 1)) ** (1 / (index + 1)))
    if kind == ORDERED:
        step = max(step, 1.0)
        side = side if room >= 1 else -side
    return min(max(x + side * step, lower), upper)


@routine
def mutate(rng: Rng, kinds: Indices, lower: Vector, upper: Vector, rate: float, index: float, x: Vector) -> None:
    if rate <= 0:
        return
    # The gaps between mutated variables are geometric, which spares a draw for each of the others.
    scale, place = 1 / math.log1p(-rate) if rate < 1 else 0.0, -1.0
    while True:
        place += 1 + np.floor(math.log(1 - uniform(rng)) * scale)
        if not place < len(x):
            return
        j = int(place)
        x[j] = mutated(rng, x[j], kinds[j], lower[j], upper[j], index)


@kernel
def cross_and_mutate(
    rng: Rng,
    kinds: Indices,
    lower: Vector,
    upper: Vector,
    crossover_probability: float,
    crossover_index: float,
    mutation_rate: float,
    mutation_index: float,
    pairs: Matrix,
) -> None:
    """Turn parents, of which each two in turn are a pair, into their children."""
    for i in range(0, len(pairs) - 1, 2):
        if uniform(rng) < crossover_probability:
            cross(rng, kinds, lower, upper, crossover_index, pairs[i], pairs[i + 1])
    for i in range(len(pairs)):
        mutate(rng, kinds, lower, upper, mutation_rate, mutation_index, pairs[i])
