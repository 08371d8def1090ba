import numpy as np
import pytest
from scipy.optimize import curve_fit

from optiswarm.engine.formulas.squares import squares_of
from tests.engine.solving.solving import plan_of, solve, variable

T = np.linspace(0.5, 10, 40)
NOISE = np.random.default_rng(0).normal(0, 1, len(T))
Y = 300 * np.exp(-0.4 * T) + 20 + NOISE
SIGMA = 1 + T / 5
DATA = {"t": T.tolist(), "y": Y.tolist(), "s": SIGMA.tolist()}
FREE = [variable(name) for name in "abc"]


@pytest.mark.parametrize(
    ("objective", "is_weighted"),
    [
        ("sum((y - f)^2)", False),
        ("mean((f - y)^2)", False),
        ("norm(y - f)", False),
        ("sqrt(sum(abs(y - f)^2) / 40)", False),
        ("sum((y - f)*(y - f))", False),
        ("dot(y - f, y - f)", False),
        ("(y - f) @ (y - f)", False),
        ("sumxmy2(y, f)", False),
        ("sum(((y - f)/s)^2)", True),
        ("0.5*sum((y - f)^2 / s^2)", True),
        ("sum(s^-2 * (y - f)^2)", True),
    ],
)
def test_a_fit_however_written_matches_scipy(objective, is_weighted):
    request = {"stop": {"evaluations": 1500}}
    run = solve(FREE, request=request, data=DATA, definitions={"f": "a*exp(-b*t) + c"}, minimize=objective)
    sigma = SIGMA if is_weighted else np.ones(len(T))
    found, covariance = curve_fit(lambda t, a, b, c: a * np.exp(-b * t) + c, T, Y, [300, 0.4, 20], sigma)
    residuals, fit = (Y - found[0] * np.exp(-found[1] * T) - found[2]) / sigma, run.assessment.fit
    assert run.best.x == pytest.approx(found, rel=1e-6)
    assert fit.standard_errors == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-4)
    assert fit.deviation == pytest.approx(np.sqrt(residuals @ residuals / 37))
    assert (fit.degrees_of_freedom, fit.warnings, run.assessment.status) == (37, [], "local")


@pytest.mark.parametrize(
    "objective", ["sum((y - a)^2) - b", "sum((y - a)^2 * (t - 5))", "-sum((y - a)^2)", "sum((y - a)*(y - b))"]
)
def test_what_is_no_sum_of_squares(objective):
    assert squares_of(plan_of({"variables": FREE, "data": DATA, "minimize": objective}).problem.model) is None


def test_a_linear_fit_is_proven():
    run = solve(FREE, data=DATA, minimize="sum((a*t^2 + b*t + c - y)^2)")
    assert run.best.x == pytest.approx(np.polyfit(T, Y, 2), rel=1e-9)
    assert run.assessment.status == "proven"


@pytest.mark.parametrize("seed", range(2))
def test_parameters_of_very_different_sizes_from_a_wide_box(seed):
    x = np.linspace(50, 125, 16)
    y = 0.004 * np.exp(7000 / (x + 380))
    box = [variable("a", 0, 20), variable("b", 0, 4e6), variable("c", 0, 2.5e5)]
    run = solve(box, seed, data={"x": x.tolist(), "y": y.tolist()}, minimize="sum((y - a*exp(b/(x + c)))^2)")
    assert run.best.x == pytest.approx([0.004, 7000, 380], rel=1e-6)


def test_two_peaks_on_a_slope_from_a_wide_box():
    x = np.arange(200.0)
    y = 80 * np.exp(-0.02 * x) + 60 * np.exp(-(((x - 90) / 15) ** 2)) + 45 * np.exp(-(((x - 125) / 12) ** 2))
    box = [
        variable("h", 0, 900, size=3),
        variable("k", 0, 0.2),
        variable("m", 0, 1500, size=2),
        variable("w", 0, 200, size=2),
    ]
    curve = "h[0]*exp(-k*x) + h[1]*exp(-((x - m[0])/w[0])^2) + h[2]*exp(-((x - m[1])/w[1])^2)"
    run = solve(box, data={"x": x.tolist(), "y": y.tolist()}, minimize=f"sum((y - ({curve}))^2)")
    assert run.best.value < 1e-18


def test_parameters_that_cannot_be_told_apart():
    fit = solve(
        FREE, request={"stop": {"evaluations": 1500}}, data=DATA, minimize="sum((a*b*t + c - y)^2)"
    ).assessment.fit
    assert "cannot tell a and b apart" in fit.warnings[0]
    assert np.isnan(fit.standard_errors).tolist() == [True, True, False]
    assert fit.degrees_of_freedom == 38


def test_a_parameter_on_its_bound():
    run = solve([variable("a", 0), variable("c")], data=DATA, minimize="sum((a*t + c - y)^2)")
    assert run.best.x == [0, pytest.approx(Y.mean())]
    assert run.assessment.fit.warnings[0].startswith("a rests on a bound")


def test_an_equality_removes_a_parameter():
    tied = solve(FREE, data=DATA, minimize="sum((a*t^2 + b*t + c - y)^2)", constraints=["b == -20*a"]).assessment.fit
    alone = solve([FREE[0], FREE[2]], data=DATA, minimize="sum((a*(t^2 - 20*t) + c - y)^2)").assessment.fit
    assert tied.standard_errors[[0, 2]] == pytest.approx(alone.standard_errors, rel=1e-6)
    assert tied.degrees_of_freedom == alone.degrees_of_freedom == 38


def test_huge_parameters_that_cancel_prove_nothing():
    x = np.arange(100.0, 201, 5)
    data = {"x": x.tolist(), "y": (1 + 0.5 * x - 2 * np.maximum(x - 163, 0)).tolist()}
    run = solve([*FREE, variable("k")], data=data, minimize="sum((a + b*x + c*max(x - k, 0) - y)^2)")
    assert run.best.value < 1e-18


@pytest.mark.parametrize(("first", "step", "degree"), [(1.7e9, 120, 3), (1.7e9, 2, 2), (1990, 1, 6)])
def test_an_ill_conditioned_polynomial_is_fitted_and_not_called_proven(first, step, degree):
    t, y = first + step * np.arange(31.0), np.sin(np.arange(31) / 6)
    curve = " + ".join(f"c[{k}]*t^{k}" for k in range(degree + 1))
    run = solve(
        [variable("c", size=degree + 1)],
        request={"stop": {"evaluations": 2000}},
        data={"t": t.tolist(), "y": y.tolist()},
        minimize=f"sum(({curve} - y)^2)",
    )
    assert run.best.value <= np.polyfit(t - t.mean(), y, 1, full=True)[1][0] * 1.0001
    assert run.assessment.status != "proven"


def test_a_peak_far_from_zero_without_a_start_or_bounds():
    x = np.linspace(2.39e9, 2.41e9, 200)
    data = {"x": x.tolist(), "y": (1 / (1 + ((x - 2.403e9) / 5e5) ** 2)).tolist()}
    assert solve(FREE, data=data, minimize="sum((a/(1 + ((x - b)/c)^2) - y)^2)").best.value < 1e-18


def test_a_constant_beside_the_squares_leaves_it_a_fit():
    run = solve(FREE[:2], data=DATA, minimize="1 + sum((a*t + b - y)^2)")
    assert (run.assessment.status, run.assessment.fit.degrees_of_freedom) == ("proven", 38)
