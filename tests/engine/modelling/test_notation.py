"""Formulas as people type them, from spreadsheets, NumPy and paper. Here x is 3, y is -2 and w is [1, 2, 4]."""

import math

import pytest

from optiswarm.inputs.errors import InputError
from tests.engine.modelling.building import POINT, build, refusal_of, value_of
from tests.engine.problems.instances import evaluate


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "=SUM(x,y)": 1, "POWER(x,2)": 9, "AVERAGE(w,5)": 3, "ROUND(2.675,2)": 2.68, "ROUND(-2.5,0)": -3,
        "ROUND(1250,-2)": 1300, "round(2.5)": 2, "INT(-2.5)": -3, "int(-2.5)": -2, "PI()": math.pi,
        "SUMPRODUCT(w,[1,10,100])": 421, "SUMSQ(w,x)": 30, "ROUNDUP(0.11,1)": 0.2, "CEILING(x,2)": 4,
        "np.exp(0)": 1, "math.pi": math.pi, "np.linalg.norm([x,4])": 5, "np.sum([[1,2],[3,4]],0)[1]": 6,
        "sin(30°)": 0.5, "30%*x": 0.9, "x*5% + y": -1.85, "(x)%": 0.03, "7 % y": -1, "7%x": 1, "x % 2": 1,
        "max(x, 1, 100)": 100, "LOG(100)": math.log(100), "IF(AND(x>0,y<0),1,2)": 1,
        "9%if(x,2,3)": 1, "5% if (x > 0) else 1": 0.05, "5% if max(x, y) else 1": 0.05, "norm(w - x, 1)": 4,
        "np.linalg.norm([x,4], 2)": 5, "cp.sum_squares(cp.multiply(w, 2))": 84,
    }.items(),
)  # fmt: skip
def test_a_formula_means_what_it_does_where_it_came_from(text, expected):
    assert value_of(text) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "advice"),
    [("LOG(100)", "LOG10"), ("=-x^2", "(-a)^b"), ("=2^x^2", "(a^b)^c"), ("ATAN2(x,y)", "swap"), ("20°*x", "radians"),
     ("sum(MAX(w,x))", "element by element"), ("ROUND(x)", "ROUND(x, 0)")],
)  # fmt: skip
def test_what_means_something_else_elsewhere_gets_a_warning(text, advice):
    (warning,) = build(text).warnings
    assert warning.startswith("/problem/minimize")
    assert advice in warning


@pytest.mark.parametrize("text", ["log(100)", "LN(x)", "max(x, 1, 100)", "7 % y", "-x^2", "sin(30°)", "30%*x"])
def test_what_is_clear_gets_none(text):
    assert build(text).warnings == ()


@pytest.mark.parametrize("text", ["max(x,1,000)", "min(x, 2,500,000)", "sum([1,000, 2,000])"])
def test_a_thousands_separator_never_passes_in_silence(text):
    try:
        said = " ".join(build(text).warnings)
    except InputError as refusal:
        said = refusal.detail
    assert "000" in said


@pytest.mark.parametrize(
    ("text", "advice"),
    [("x*1.000,5", "1000.5"), ("x*1,000.5", "1000.5"), ("w(1)", "w[0]"), ("SUM(x;y)", "comma"),
     ("sum(w[i] for i in range(3))", "no loops"), ("(x)(y)", "(...)*(...)"), ("x//2", "floor(a / b)"),
     ("5% of x", "5% * x"), ("=SUM(A1:A3)", "table's column"), ("x in [1, 2]", "`values`"), ("all(w > 0)", "w >= 0"),
     ("labour: x <= 3", "as an object"), ("norm(w, 3)", "norm(w, 2)"), ("sum(w[w > 1])", "sum(w * (w > 0))")],
)  # fmt: skip
def test_advice_gives_the_form_to_write(text, advice):
    assert advice in refusal_of(text).detail


@pytest.mark.parametrize(
    ("constraint", "holds"),
    [("x ≦ 3", True), ("x ≧ 4", False), ("x <= 1 or y <= 1", True), ("x <= 1 or y >= 1", False),
     ("x < 3 or y == -2", True), ("x < 3 or (y < 0 and x > 3)", False), ("OR(x <= 1, y <= 1)", True)],
)  # fmt: skip
def test_other_ways_to_write_a_constraint(constraint, holds):
    assert (evaluate(build(constraints=[constraint]), [POINT])[1] <= 0).all() == holds
