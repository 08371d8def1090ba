import numpy as np
import pytest
from scipy.optimize import curve_fit

from optiswarm.engine.modelling.fits.squares import squares_of
from tests.engine.methods.solving import plan_of, solve, variable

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


QUICK = {"stop": {"evaluations": 300}}
HALF = {"t": [*range(1, 9)], "y": [2.9, 5.2, 7.1, 8.8, 30, 2, 40, 1], "w": [1] * 4 + [0] * 4}


def line_fit(objective):
    return solve(
        FREE[:2], request=QUICK, data=HALF, definitions={"r": "a*t + b - y"}, minimize=objective
    ).assessment.fit


@pytest.mark.parametrize(
    "objective",
    ["sum((w*r)^2)", "sum(w*r^2)/sum(w)", "sum((sqrt(w)*r)^2)", "sum((r*(t < 5))^2)", "sum(if(w == 1, r, 0)^2)",
     "sum(if(t > 4, 0, r^2))", "sum(r[t < 5]^2)", "sum((r^2)[w == 1])", "sum((r^2)[:4])", "norm(w*r)^2", "w @ r^2",
     "sum((w*(a*t + b) - w*y)^2)", "sum((w*y - a*w*t - b*w)^2)", "sum((r/(1/w))^2)", "sum((w*r)*(w*r))",
     "sum((2*w*r/3)^2)", "sum((w*r)^2) + 1e-9*(a^2 + b^2)", "sum(r[:4]^2) + 1e-9*sum(([a, b] - [2, 1])^2)",
     "sumsq(w*r, 1e-5*a, 1e-5*b)", "mean(w*r^2) + 1e-9*norm([a, b])^2", "sum(r[:3]^2) + (4*a + b - 8.8)^2",
     "r[0]^2 + r[1]^2 + r[2]^2 + r[3]^2 + 1e-9*a^2"],
)  # fmt: skip
def test_rows_without_weight_and_slight_penalties_are_no_observations(objective):
    fit = line_fit(objective)
    assert fit.standard_errors == pytest.approx([(0.046 / 5) ** 0.5, (0.046 * 1.5) ** 0.5], rel=1e-5)
    assert (fit.degrees_of_freedom, fit.warnings) == (2, [])


@pytest.mark.parametrize(
    "objective",
    ["sum(if(runs.ok, (r/runs.s)^2, 0))", "sum(if(runs.ok == 0, 0, r/runs.s)^2)", "sum((runs.s*r^2)[runs.ok == 1])",
     "sum(if(runs.ok, r^2/runs.s, 0))"],
)  # fmt: skip
def test_rows_that_are_left_out_need_no_weight(objective):
    tables = {"runs": "t,y,ok,s\n1,2.9,1,1\n2,5.2,1,1\n2.5,,0,0\n3,7.1,1,1\n,4,0,\n4,8.8,1,1\n"}
    run = solve(FREE[:2], request=QUICK, tables=tables, definitions={"r": "a*runs.t + b - runs.y"}, minimize=objective)
    assert run.assessment.fit.standard_errors == pytest.approx([0.0959, 0.2627], rel=1e-3)
    assert (run.assessment.fit.degrees_of_freedom, run.assessment.status) == (2, "proven")


def test_a_weight_whose_limit_is_zero():
    assert line_fit("sum(exp(-1/w)*r^2)").standard_errors == pytest.approx([0.0959, 0.2627], rel=1e-3)


def test_a_mask_of_data_leaves_a_curve_smooth():
    run = solve(FREE[:2], request=QUICK, data=HALF, minimize="sum(if(w == 1, (a*t^b - y)^2, 0))")
    assert run.assessment.status == "local"


def test_a_weight_that_stands_for_zero():
    fit = line_fit("sum((w + 1e-12)*r^2)")
    assert fit.standard_errors == pytest.approx([0.0959, 0.2627], rel=1e-3)
    assert "next to no weight" in fit.warnings[0]


@pytest.mark.parametrize(
    ("objective", "reason"),
    [
        ("sum((w*r)^2) + a^2 + b^2", "penalty"),
        ("sum((w*r)^2) + 1e-3*(b - 50)^2", "penalty"),
        ("sum((w*r)^2) + 100*(a - 1.96)^2", "penalty"),
        ("sum(max(abs(r) - 12, 0)^2)", "decide which rows count"),
        ("sum(((t < 3)*r)^2) + 1e-9*a^2", "no more observations"),
    ],
)
def test_errors_that_would_mislead_are_not_given(objective, reason):
    fit = line_fit(objective)
    assert np.isnan(fit.standard_errors).all()
    assert reason in fit.warnings[0]


def test_a_ridge_term_does_not_hide_that_the_data_leave_parameters_open():
    fit = solve(FREE, data=DATA, minimize="sum(((a + b)*t + c - y)^2) + 1e-9*(a^2 + b^2)").assessment.fit
    assert np.isnan(fit.standard_errors).tolist() == [True, True, False]


def test_a_point_that_every_curve_passes_through_is_an_observation():
    run = solve(FREE[:1], data={"t": [0, 1, 2, 3], "y": [0, 1.1, 1.9, 3.2]}, minimize="sum((a*t - y)^2)")
    assert run.assessment.fit.degrees_of_freedom == 3


@pytest.mark.parametrize("seed", range(3))
def test_growth_that_is_written_as_decay(seed):
    data = {"x": [15, 25, 35, 45, 55], "y": [0.0131, 0.0254, 0.0517, 0.1069, 0.2251]}
    run = solve(FREE, seed, {"stop": {"evaluations": 600}}, data=data, minimize="sum((a*exp(-b*x) + c - y)^2)")
    assert run.best.value == pytest.approx(5.18e-8, rel=1e-3)


@pytest.mark.parametrize(
    ("curve", "x", "truth"),
    [
        ("a*exp(-((x - b)/c)^2)", np.linspace(5e-7, 5.6e-7, 61), [8.7, 5.32e-7, 2e-9]),
        ("a*exp(-c*(x - b)^2)", np.linspace(5.8e-7, 6e-7, 41), [3, 5.89e-7, 4e17]),
        ("1e-5 - a*exp(-((x - b)/c)^2)", np.linspace(1549, 1551, 101), [3e-6, 1550.3, 0.04]),
        ("a*exp(b*x) + c", np.arange(1990.0, 2021), [1e-42, 0.05, 3]),
        ("a/(1 + (b/x)^c)", np.array([0, 0, 1e-9, 3e-9, 1e-8, 3e-8, 1e-7, 1e-6]), [97, 2e-8, 1.3]),
        ("a/(1 + exp(-c*(log(x) - b)))", np.array([0, 0.1, 0.3, 1, 3, 10, 30]), [5, 0.4, 1.5]),
        ("a*exp(-b/x) + c", np.arange(12.0), [40, 3, 2]),
    ],
)
def test_curves_without_bounds_or_a_start_match_scipy_from_the_truth(curve, x, truth):
    def scaled(x, *factors):
        with np.errstate(all="ignore"):
            names = dict(zip("abc", np.multiply(factors, truth), strict=True))
            return eval(curve.replace("^", "**"), {"exp": np.exp, "log": np.log, "x": x, **names})

    y = scaled(x, 1, 1, 1) + 0.005 * np.ptp(scaled(x, 1, 1, 1)) * np.resize(NOISE, len(x))
    found, covariance = curve_fit(scaled, x, y, [1, 1, 1], xtol=1e-14, ftol=1e-14)
    data, request = {"x": x.tolist(), "y": y.tolist()}, {"stop": {"evaluations": 2000}}
    run = solve(FREE, request=request, data=data, minimize=f"sum(({curve} - y)^2)")
    assert np.abs(run.best.x) == pytest.approx(found * truth, rel=1e-4, abs=0)
    assert run.assessment.fit.standard_errors == pytest.approx(np.sqrt(covariance.diagonal()) * truth, rel=1e-2, abs=0)
    assert (run.assessment.status, run.warnings) == ("local", [])


@pytest.mark.parametrize("first", [1990, 2010])
def test_a_quartic_in_calendar_years(first):
    t = np.arange(first, 2021.0)
    y = 1e6 * (np.sin(t / 3) + 0.1 * NOISE[: len(t)])
    curve = " + ".join(f"c[{k}]*t^{k}" for k in range(5))
    data = {"t": t.tolist(), "y": y.tolist()}
    run = solve([variable("c", size=5)], request=QUICK, data=data, minimize=f"sum(({curve} - y)^2)")
    centred, covariance = np.polyfit(t - t.mean(), y, 4, cov=True)  # whose highest coefficient is the same
    assert run.best.x[4] == pytest.approx(centred[0], rel=1e-3)
    assert run.assessment.fit.standard_errors[4] == pytest.approx(covariance[0, 0] ** 0.5, rel=1e-2)
    assert (run.warnings, run.assessment.fit.warnings) == ([], [])
