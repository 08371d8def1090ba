"""The classic functions of a fixed, small dimension. Each takes a block of eight points."""

import math

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import Block, get
from optiswarm.engine.numerics.compiling import inline, routine
from optiswarm.engine.numerics.elementary import cos, exp
from optiswarm.engine.numerics.lanes import Lanes, splat, square

# fmt: off
_KOWALIK_A = np.array([.1957, .1947, .1735, .16, .0844, .0627, .0456, .0342, .0323, .0235, .0246])
_KOWALIK_B = 1 / np.array([.25, .5, 1, 2, 4, 6, 8, 10, 12, 14, 16])

_HARTMANN_C = np.array([1, 1.2, 3, 3.2])
_HARTMANN_3_A = np.array([[3, 10, 30], [.1, 10, 35], [3, 10, 30], [.1, 10, 35]])
_HARTMANN_3_P = np.array([[.3689, .117, .2673], [.4699, .4387, .747],
                          [.1091, .8732, .5547], [.03815, .5743, .8828]])
_HARTMANN_6_A = np.array([[10, 3, 17, 3.5, 1.7, 8], [.05, 10, 17, .1, 8, 14],
                          [3, 3.5, 1.7, 10, 17, 8], [17, 8, .05, 10, .1, 14]])
_HARTMANN_6_P = np.array([[.1312, .1696, .5569, .0124, .8283, .5886],
                          [.2329, .4135, .8307, .3736, .1004, .9991],
                          [.2348, .1451, .3522, .2883, .3047, .665],
                          [.4047, .8828, .8732, .5743, .1091, .0381]])

_SHEKEL_A = np.array([[4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7],
                      [2, 9, 2, 9], [5, 5, 3, 3], [8, 1, 8, 1], [6, 2, 6, 2], [7, 3.6, 7, 3.6]])
_SHEKEL_C = np.array([.1, .2, .2, .4, .4, .6, .3, .7, .5, .5])
# fmt: on


@inline
def _sixth_power(x: Lanes) -> Lanes:
    return square(x * x * x)


@routine
def foxholes(z: Block) -> Lanes:
    total = splat(1 / 500)
    for hole in range(25):
        across, down = get(z, 0) - 16 * (hole % 5 - 2), get(z, 1) - 16 * (hole // 5 - 2)
        total += 1 / (hole + 1 + _sixth_power(across) + _sixth_power(down))
    return 1 / total


@routine
def kowalik(z: Block) -> Lanes:
    total = splat(0.0)
    for k in range(len(_KOWALIK_A)):
        b = _KOWALIK_B[k]
        total += square(_KOWALIK_A[k] - get(z, 0) * (b * b + b * get(z, 1)) / (b * b + b * get(z, 2) + get(z, 3)))
    return total


@routine
def six_hump_camel(z: Block) -> Lanes:
    x, y = get(z, 0), get(z, 1)
    return 4 * x * x - 2.1 * square(x * x) + _sixth_power(x) / 3 + x * y - 4 * y * y + 4 * square(y * y)


@routine
def branin(z: Block) -> Lanes:
    x, y = get(z, 0), get(z, 1)
    valley = y - 5.1 / (4 * math.pi**2) * x * x + 5 / math.pi * x - 6
    return square(valley) + 10 * (1 - 1 / (8 * math.pi)) * cos(x) + 10


@routine
def goldstein_price(z: Block) -> Lanes:
    x, y = get(z, 0), get(z, 1)
    first = 1 + square(x + y + 1) * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y)
    return first * (30 + square(2 * x - 3 * y) * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y))


@inline
def _hartmann(z: Block, a: Matrix, p: Matrix) -> Lanes:
    total = splat(0.0)
    for k in range(4):
        distance = splat(0.0)
        for j in range(len(z)):
            distance += a[k, j] * square(get(z, j) - p[k, j])
        total -= _HARTMANN_C[k] * exp(-distance)
    return total


@routine
def hartmann_3(z: Block) -> Lanes:
    return _hartmann(z, _HARTMANN_3_A, _HARTMANN_3_P)


@routine
def hartmann_6(z: Block) -> Lanes:
    return _hartmann(z, _HARTMANN_6_A, _HARTMANN_6_P)


@inline
def _shekel(z: Block, wells: int) -> Lanes:
    total = splat(0.0)
    for k in range(wells):
        distance = splat(0.0)
        for j in range(4):
            distance += square(get(z, j) - _SHEKEL_A[k, j])
        total -= 1 / (distance + _SHEKEL_C[k])
    return total


@routine
def shekel_5(z: Block) -> Lanes:
    return _shekel(z, 5)


@routine
def shekel_7(z: Block) -> Lanes:
    return _shekel(z, 7)


@routine
def shekel_10(z: Block) -> Lanes:
    return _shekel(z, 10)
