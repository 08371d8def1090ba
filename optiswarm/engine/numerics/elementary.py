"""Sine, cosine, exp and log on lanes, to a few units in the last place.

Each reduces its argument to a short interval and sums a Taylor series there. The C library's versions
take one number at a time and cost several times as much.
"""

import math

import numpy as np

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.numerics.compiling import inline
from optiswarm.engine.numerics.lanes import (
    Lanes,
    any_lane,
    biased_exponent,
    floor,
    fma,
    libm_cos,
    libm_sin,
    maximum,
    minimum,
    power_of_two,
    rint,
    splat,
    where,
)

# Coefficients, from the highest power down.
_SINE = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(10, 0, -1)])
_COSINE = np.array([(-1) ** k / math.factorial(2 * k) for k in range(10, -1, -1)])
_EXP = np.array([1 / math.factorial(k) for k in range(13, -1, -1)])
_ATANH = np.array([2 / (2 * k + 1) for k in range(10, -1, -1)])

# Constants in parts whose leading ones end in zero bits, so that a whole multiple of them is exact.
_PI_HIGH, _PI_MIDDLE, _PI_LOW = 3.1415926534682512, 1.2154201012607932e-10, 4.044532497591901e-21
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_EXACT_REDUCTION = 1e6


@inline
def _polynomial(coefficients: Vector, x: Lanes) -> Lanes:
    total = splat(coefficients[0])
    for k in range(1, len(coefficients)):
        total = fma(total, x, coefficients[k])
    return total


@inline
def _sine_near_zero(angle: Lanes) -> Lanes:
    squared = angle * angle
    return fma(angle * squared, _polynomial(_SINE, squared), angle)


@inline
def _negated_if_odd(value: Lanes, whole: Lanes) -> Lanes:
    half = 0.5 * whole
    return where(floor(half) == half, value, -value)


@inline
def _less_half_turns(angle: Lanes, half_turns: Lanes) -> Lanes:
    return fma(half_turns, -_PI_LOW, fma(half_turns, -_PI_MIDDLE, fma(half_turns, -_PI_HIGH, angle)))


@inline
def sin_pi(x: Lanes) -> Lanes:
    """sin(pi x)."""
    whole = rint(x)
    return _negated_if_odd(_sine_near_zero(math.pi * (x - whole)), whole)


@inline
def cos_pi(x: Lanes) -> Lanes:
    """cos(pi x)."""
    whole = rint(x)
    angle = math.pi * (x - whole)
    return _negated_if_odd(_polynomial(_COSINE, angle * angle), whole)


@inline
def sin(x: Lanes) -> Lanes:
    whole = rint(x * (1 / math.pi))
    value = _negated_if_odd(_sine_near_zero(_less_half_turns(x, whole)), whole)
    far = abs(x) > _EXACT_REDUCTION
    return where(far, libm_sin(x), value) if any_lane(far) else value


@inline
def cos(x: Lanes) -> Lanes:
    whole = rint(x * (1 / math.pi))
    angle = _less_half_turns(x, whole)
    value = _negated_if_odd(_polynomial(_COSINE, angle * angle), whole)
    far = abs(x) > _EXACT_REDUCTION
    return where(far, libm_cos(x), value) if any_lane(far) else value


@inline
def exp(x: Lanes) -> Lanes:
    bounded = minimum(maximum(x, -750.0), 710.0)
    doublings = rint(bounded * (1 / math.log(2)))
    rest = fma(doublings, -_LN2_LOW, fma(doublings, -_LN2_HIGH, bounded))
    half = floor(0.5 * doublings)  # in two steps, to reach the subnormals and infinity
    value = _polynomial(_EXP, rest) * power_of_two(half) * power_of_two(doublings - half)
    return where(x == x, value, x)


@inline
def log(x: Lanes) -> Lanes:
    tiny = x < 1e-290
    normal = where(tiny, x * 2.0**200, x)
    doublings = minimum(biased_exponent(abs(normal) * math.sqrt(2)) - 1023, 1024.0)
    half = floor(0.5 * doublings)
    mantissa = normal * power_of_two(-half) * power_of_two(half - doublings)
    ratio = (mantissa - 1) / (mantissa + 1)
    doublings -= where(tiny, 200.0, 0.0)
    value = fma(doublings, _LN2_HIGH, fma(ratio, _polynomial(_ATANH, ratio * ratio), doublings * _LN2_LOW))
    return where(x > 0, where(x < math.inf, value, x), where(x == 0, -math.inf, math.nan))
