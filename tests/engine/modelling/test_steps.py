"""Conditions and rounding allow for round-off, at a point as in a constant."""

import math
import operator
from fractions import Fraction

import numpy as np
import pytest

from optiswarm.engine.modelling.evaluating.derivatives import Derivatives
from optiswarm.engine.modelling.tree.node import numbers_of
from tests.engine.modelling.building import build, value_of
from tests.engine.problems.instances import evaluate

N = [{"name": "n", "type": "integer", "lower": -200, "upper": 200}]
EXACTLY = {
    **{
        f"19.9*n {symbol} 59.7": lambda n, holds=holds: holds(n, 3)
        for symbol, holds in zip(
            ("<", "<=", ">", ">=", "==", "!="),
            (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne),
            strict=True,
        )
    },
    "0.1*n - 0.3 > 0": lambda n: n > 3,
    "n*1e-20 + 2e-20 <= 3e-20": lambda n: n <= 1,
    "1.1^7*n == 1.9487171*n": lambda n: True,
    "(1.1 - 1)*n == 0.1*n": lambda n: True,
    "sign(0.1*n - 0.3)": lambda n: (n > 3) - (n < 3),
    "floor(0.29*n)": lambda n: 29 * n // 100,
    "floor((1.15 - 1)*n)": lambda n: 15 * n // 100,
    "ceil(0.07*n)": lambda n: -(-7 * n // 100),
    "int(0.57*n)": lambda n: int(Fraction(57 * n, 100)),
    "trunc(0.57*n)": lambda n: int(Fraction(57 * n, 100)),
    "roundup(0.07*n)": lambda n: math.copysign(-(-7 * abs(n) // 100), n),
    "round(0.35*n)": lambda n: round(Fraction(35 * n, 100)),
    "round(1.005*n, 2)": lambda n: round(Fraction(1005 * n, 1000), 2),
    "ROUND(1.005*n, 2)": lambda n: math.copysign((1005 * abs(n) + 5) // 10, n) / 100,
    "floor(0.1*n, 0.3)": lambda n: n // 3 * 0.3,
    "mod(0.1*n, 0.7)": lambda n: n % 7 / 10,
    "(0.1*n) % 0.7 == 0.3": lambda n: n % 7 == 3,
    "floor(log(10^(n % 9), 10))": lambda n: n % 9,
}


@pytest.mark.parametrize("formula", EXACTLY)
def test_they_agree_with_exact_arithmetic(formula):
    every = list(range(-200, 201))
    expected = pytest.approx([float(EXACTLY[formula](n)) for n in every], abs=1e-9)
    assert evaluate(build(f"0 + ({formula})", N), [[n] for n in every])[0] == expected
    constant = build(data={"n": every}, definitions={"d": formula}).model.definitions["d"]
    assert numbers_of(constant) == expected


@pytest.mark.parametrize(
    ("formula", "point", "value"),
    [
        ("if(x + y <= 0.3, 1, 0)", [0.1, 0.2 + 1e-15], 0),
        ("if(x > 0, 1, 0)", [1e-300, 0], 1),
        ("if(x - y >= 0.1, 1, 0)", [1e15, 1e15], 0),
        ("floor(x)", [1 - 2**-53, 0], 0),
        ("floor(1.5*x)", [1e15 + 1, 0], 1.5e15 + 1),
        ("floor(floor(x) / 1000003)", [1000003 * 9e9 - 1, 0], 9e9 - 1),
    ],
)
def test_a_real_difference_counts(formula, point, value):
    assert value_of(formula, point, variables=[{"name": "x"}, {"name": "y"}]) == value


def test_filters_and_indices_allow_for_round_off():
    assert value_of("sum(w[0.1*[1, 2, 3] <= 0.3]) + 10*w[floor(0.29*100) - 27]") == 7 + 40


def test_slopes_take_the_side_that_the_value_does():
    model = build("prod([x + y - 0.3, 2, 3])", [{"name": "x"}, {"name": "y"}]).model
    assert Derivatives(2, model.roots).entries(np.array([0.1, 0.2])) == pytest.approx([6, 6])
