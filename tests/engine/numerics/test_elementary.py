import math

import numba
import numpy as np
import pytest

from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.elementary import cos, cos_pi, exp, log, sin, sin_pi

NAMES = ("sin", "cos", "sin_pi", "cos_pi", "exp", "log")
EPSILON, INF, NAN = 2.0**-52, math.inf, math.nan


@numba.njit
def apply_all(x, out):
    for start in range(0, len(x), 8):
        lanes = read(x, start)
        for k, value in enumerate((sin(lanes), cos(lanes), sin_pi(lanes), cos_pi(lanes), exp(lanes), log(lanes))):
            write(out[k], start, value)


def apply(name, x):
    out = np.empty((len(NAMES), len(x)))
    apply_all(np.array(x, dtype=float), out)
    return out[NAMES.index(name)]


def magnitudes(least, most):
    return 10 ** np.random.default_rng(0).uniform(least, most, 5001)


def angles():
    quarter_turns = np.arange(1, 2000) * (math.pi / 2)
    sizes = np.concatenate([magnitudes(-300, 300), magnitudes(-2, 7), quarter_turns, quarter_turns * 317])
    return np.concatenate([sizes, -sizes])


def test_sin_is_right_to_a_few_units_in_the_last_place():
    x = angles()
    np.testing.assert_allclose(apply("sin", x), [math.sin(v) for v in x], rtol=3 * EPSILON)


def test_cos_is_right_to_a_few_units_in_the_last_place_of_one():
    x = angles()
    np.testing.assert_allclose(apply("cos", x), [math.cos(v) for v in x], rtol=0, atol=2 * EPSILON)


@pytest.mark.parametrize(("name", "function"), [("sin_pi", math.sin), ("cos_pi", math.cos)])
def test_half_turns_are_reduced_exactly(name, function):
    x = np.concatenate([magnitudes(-3, 18), -magnitudes(-3, 3)])
    expected = [function(math.pi * math.remainder(v, 2)) for v in x]
    np.testing.assert_allclose(apply(name, x), expected, rtol=0, atol=4 * EPSILON)


def test_exp_is_right_from_the_subnormals_to_the_largest_number():
    x = np.concatenate([np.linspace(-746, 709.78, 20_001), magnitudes(-20, 1), -magnitudes(-20, 1)])
    np.testing.assert_allclose(apply("exp", x), [math.exp(v) for v in x], rtol=2 * EPSILON, atol=5e-324)


def test_log_is_right_from_the_subnormals_to_the_largest_number():
    near_one = magnitudes(-16, -0.1)
    x = np.concatenate([magnitudes(-323, 308), 1 + near_one, 1 - near_one, [5e-324, np.finfo(float).max]])
    np.testing.assert_allclose(apply("log", x), [math.log(v) for v in x], rtol=3 * EPSILON)


@pytest.mark.parametrize(
    ("name", "cases"),
    [
        ("sin", {0: 0, 5e-324: 5e-324, INF: NAN, -INF: NAN, NAN: NAN}),
        ("cos", {0: 1, INF: NAN, -INF: NAN, NAN: NAN}),
        ("sin_pi", {0: 0, 7: 0, 1e300: 0, INF: NAN, NAN: NAN}),
        ("cos_pi", {0: 1, 7: -1, -2: 1, 1e300: 1, INF: NAN, NAN: NAN}),
        ("exp", {0: 1, 709.79: INF, 1e300: INF, INF: INF, -1e300: 0, -INF: 0, NAN: NAN}),
        ("log", {1: 0, 0: -INF, -1: NAN, -5e-324: NAN, INF: INF, -INF: NAN, NAN: NAN}),
    ],
)
def test_special_values(name, cases):
    np.testing.assert_array_equal(apply(name, list(cases)), list(cases.values()))
