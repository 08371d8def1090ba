"""The data and the curve that a fit's plot shows, however the residual is written."""

import numpy as np
import pytest

from optiswarm.engine.modelling.fits.linear_parameters import linear_parameters
from optiswarm.engine.modelling.fits.squares import squares_of
from optiswarm.workflows.fit_points import points_at
from tests.engine.modelling.building import build

T, Y = np.array([3, 0, 1, 2, 6.0]), np.array([2, 6, 4.5, 3, 1.2])
DATA = {"t": T.tolist(), "y": Y.tolist(), "s": [1, 2, 3, 4, 5], "w": [1, 1, 0, 1, 0]}
FREE, BEST = [{"name": name} for name in "akc"], [5, 0.4, 1]


def points_of(objective, **fields):
    model = build(objective, FREE, data=DATA, definitions={"f": "a*exp(-k*t) + c"}, **fields).model
    return points_at(model, squares_of(model).main, BEST)


def curve(t):
    return 5 * np.exp(-0.4 * np.array(t)) + 1


def check(points, rows, expected=curve):
    assert (points["rows"], points["observations"], points["x"]) == (rows, len(rows), T[rows].tolist())
    assert points["observed"] == Y[rows].tolist()
    assert points["fitted"] == pytest.approx(expected(T[rows]))
    grid = np.array(points["curve_x"])
    assert (grid[0], grid[-1]) == (T[rows].min(), T[rows].max())
    assert 0 < np.diff(grid).min() <= np.diff(grid).max() < np.ptp(grid) / 400
    assert points["curve_y"] == pytest.approx(expected(grid))


@pytest.mark.parametrize(
    "residual",
    ["y - f", "f - y", "y - a*exp(-k*t) - c", "c - y + a*exp(-k*t)", "-y + f", "-(f - y)", "f/y - 1", "1 - f/y",
     "y/f - 1", "100*(f/y - 1)", "100*f/y - 100", "(y - f)/y", "(y - f)/f", "(y - f)/sqrt(f)/s", "y/s - f/s",
     "s*y - s*a*exp(-k*t) - s*c", "log(f/y)", "ln(y/f)", "abs(y - f)/s", "(y - c) - a*exp(-k*t)",
     "a*exp(-k*t)/y + c/y - 1"],
)  # fmt: skip
def test_any_usual_residual(residual):
    check(points_of(f"sum(({residual})^2) + 1e-6*a^2"), [1, 2, 3, 0, 4])


@pytest.mark.parametrize(
    "objective", ["sum(w*(y - f)^2)", "sum((y - f)[w == 1]^2)", "sum(((y - f)^2)[w == 1])", "sum(if(w, f - y, 0)^2)"]
)
def test_rows_that_are_left_out_are_not_shown(objective):
    check(points_of(objective), [1, 3, 0])


@pytest.mark.parametrize("residual", ["y[:4] - f[:4]", "y[w == 1] - a*exp(-k*t[w == 1]) - c"])
def test_a_filter_on_each_side(residual):
    points = points_of(f"sum(({residual})^2)")
    assert points["fitted"] == pytest.approx(curve(points["x"]))
    assert points["curve_y"] == pytest.approx(curve(points["curve_x"]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - k*t - t", lambda t: 5 - 1.4 * t),
        ("a*(t - mean(t)) + t[0]", lambda t: 5 * (t - 2.4) + 3),
        ("a/(1 + (c/t)^k)", lambda t: 5 * t**0.4 / (1 + t**0.4)),
        ("sum([a, k, c]*t[:, None]^[0, 1, 2], axis=1)", lambda t: 5 + 0.4 * t + t**2),
        ("if(t > 2.5, a, k*t)", lambda t: np.where(t > 2.5, 5, 0.4 * t)),
    ],
)
def test_the_curve_between_the_data(text, expected):
    check(points_of(f"sum((y - ({text}))^2)"), [1, 2, 3, 0, 4], expected)


@pytest.mark.parametrize("text", ["a*cumsum(t)", "a*t + k*s", "a*t + [a, k, c, c, c]"])
def test_no_curve_where_a_row_depends_on_more_than_its_input(text):
    points = points_of(f"sum((y - ({text}))^2)")
    assert (points["curve_x"], points["curve_y"]) == (None, None)


def test_inputs_from_a_table_in_another_order():
    tables = {"seen": "name,y\np,1\nq,2\nr,4\n", "given": "name,t\nr,30\np,10\nq,20\n"}
    points = points_of("sum((seen.y - a*given.t)^2)", tables=tables)
    assert (points["x"], points["observed"], points["curve_y"][-1]) == ([10, 20, 30], [1, 2, 4], 150)


@pytest.mark.parametrize(
    ("text", "linear"),
    [("f", "ac"), ("a*k*t + c", "ac"), ("c + (a - c)/(1 + k*t)", "ac"), ("t/a + if(t > k, c, 0)", "c"),
     ("abs(a*t)", "kc")],
)  # fmt: skip
def test_the_parameters_that_enter_linearly(text, linear):
    model = build("0", FREE, data=DATA, definitions={"f": "a*exp(-k*t) + c", "g": text}).model
    assert linear_parameters([model.definitions["g"]], np.ones(3, bool)).tolist() == [name in linear for name in "akc"]
