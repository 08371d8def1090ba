"""The classic functions that scale to any dimension. Each takes a block of eight points."""

import math

from optiswarm.engine.numerics.blocks import Block, get
from optiswarm.engine.numerics.compiling import inline, routine
from optiswarm.engine.numerics.elementary import cos, cos_pi, exp, sin, sin_pi
from optiswarm.engine.numerics.lanes import Lanes, copysign, floor, maximum, splat, sqrt, square, where

SCHWEFEL_OPTIMUM = 420.9687462275036
SCHWEFEL_DEPTH = 418.9828872724338


@routine
def sphere(z: Block) -> Lanes:
    total = splat(0.0)
    for j in range(len(z)):
        total += square(get(z, j))
    return total


@routine
def schwefel_2_22(z: Block) -> Lanes:
    total, product = splat(0.0), splat(1.0)
    for j in range(len(z)):
        size = abs(get(z, j))
        total += size
        product = where(size == 0, 0.0, product * size)  # 0 even after an overflow
    return total + product


@routine
def schwefel_1_2(z: Block) -> Lanes:
    total = partial = splat(0.0)
    for j in range(len(z)):
        partial += get(z, j)
        total += square(partial)
    return total


@routine
def schwefel_2_21(z: Block) -> Lanes:
    largest = splat(0.0)
    for j in range(len(z)):
        largest = maximum(largest, abs(get(z, j)))
    return largest


@routine
def rosenbrock(z: Block) -> Lanes:
    total = splat(0.0)
    for j in range(len(z) - 1):
        x = get(z, j)
        total += 100 * square(get(z, j + 1) - x * x) + square(x - 1)
    return total


@routine
def step(z: Block) -> Lanes:
    total = splat(0.0)
    for j in range(len(z)):
        total += square(floor(get(z, j) + 0.5))
    return total


@routine
def offset_sphere(z: Block) -> Lanes:
    total = splat(0.0)
    for j in range(len(z)):
        total += square(get(z, j) + 0.5)
    return total


@routine
def quartic(z: Block) -> Lanes:
    total = splat(0.0)
    for j in range(len(z)):
        total += (j + 1) * square(square(get(z, j)))
    return total


@routine
def schwefel_2_26(z: Block) -> Lanes:
    """Beyond +-500 it folds back and pays a penalty, as in CEC2017: else it would go lower out there."""
    total = splat(0.0)
    for j in range(len(z)):
        x = get(z, j)
        size = abs(x)
        folded = where(size > 500, 500 - (size - 500 * floor(size / 500)), size)
        penalty = square(maximum(size - 500, 0.0) * 0.01) * (1 / len(z))
        total += penalty - copysign(folded, x) * sin(sqrt(abs(folded)))
    return total


@routine
def rastrigin(z: Block) -> Lanes:
    total = splat(0.0)
    for j in range(len(z)):
        x = get(z, j)
        total += x * x - 10 * cos_pi(2 * x) + 10
    return total


@routine
def ackley(z: Block) -> Lanes:
    squares = cosines = splat(0.0)
    for j in range(len(z)):
        x = get(z, j)
        squares += x * x
        cosines += cos_pi(2 * x)
    return -20 * exp(-0.2 * sqrt(squares / len(z))) - exp(cosines / len(z)) + 20 + math.e


@routine
def griewank(z: Block) -> Lanes:
    total, product = splat(0.0), splat(1.0)
    for j in range(len(z)):
        x = get(z, j)
        total += x * x
        product *= cos(x * (1 / math.sqrt(j + 1)))
    return total / 4000 - product + 1


@inline
def _wall(z: Block, edge: float) -> Lanes:
    """The sum of u(x, edge, 100, 4)."""
    total = splat(0.0)
    for j in range(len(z)):
        total += 100 * square(square(maximum(abs(get(z, j)) - edge, 0.0)))
    return total


@routine
def penalized_1(z: Block) -> Lanes:
    y = 1 + (get(z, 0) + 1) / 4
    total = 10 * square(sin_pi(y))
    for j in range(1, len(z)):
        following = 1 + (get(z, j) + 1) / 4
        total += square(y - 1) * (1 + 10 * square(sin_pi(following)))
        y = following
    return math.pi / len(z) * (total + square(y - 1)) + _wall(z, 10.0)


@routine
def penalized_2(z: Block) -> Lanes:
    total = square(sin_pi(3 * get(z, 0)))
    for j in range(len(z) - 1):
        total += square(get(z, j) - 1) * (1 + square(sin_pi(3 * get(z, j + 1))))
    last = get(z, len(z) - 1)
    return 0.1 * (total + square(last - 1) * (1 + square(sin_pi(2 * last)))) + _wall(z, 5.0)


@routine
def bent_cigar(z: Block) -> Lanes:
    return square(get(z, 0)) + 1e6 * sphere(z[1:])


@routine
def zakharov(z: Block) -> Lanes:
    weighted = splat(0.0)
    for j in range(len(z)):
        weighted += 0.5 * (j + 1) * get(z, j)
    return sphere(z) + square(weighted) + square(square(weighted))


@routine
def alpine(z: Block) -> Lanes:
    total = splat(0.0)
    for j in range(len(z)):
        x = get(z, j)
        total += abs(x * sin(x) + 0.1 * x)
    return total
