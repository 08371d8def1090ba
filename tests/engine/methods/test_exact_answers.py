"""Faults that a black box or a bare solver shows, each with its right value."""

import itertools
import math

import numpy as np
import pytest

from tests.engine.methods.solving import solve, variable

WORKSHOP = {"maximize": "45*c + 80*t", "constraints": ["5*c + 20*t <= 400", "10*c + 15*t <= 450"]}
# erf has no translation, so with this term no solver can take the model.
NO_SOLVER = " + 1e-300*erf({})"
with_and_without_a_solver = pytest.mark.parametrize("suffix", ["", NO_SOLVER], ids=["solver", "no solver"])


@with_and_without_a_solver
def test_a_vertex_is_exact(suffix):
    run = solve(
        [variable("c", 0, 100), variable("t", 0, 100)],
        **WORKSHOP | {"maximize": WORKSHOP["maximize"] + suffix.format("c")},
    )
    assert (run.best.x, run.best.value) == ([24, 14], 2200)
    assert run.assessment.status == ("local" if suffix else "proven")
    assert run.assessment.prices == pytest.approx([1, 4])


@with_and_without_a_solver
@pytest.mark.parametrize("wanted", [5e-5, 5e-15])
def test_the_tolerance_is_not_spent_on_the_objective(suffix, wanted):
    run = solve([variable("x", 0, 1)], minimize="x" + suffix.format("x"), constraints=[f"x == {wanted}"])
    assert run.best.x == [wanted]


@with_and_without_a_solver
def test_a_curved_equality_holds_to_the_last_digits(suffix):
    run = solve([variable("x"), variable("y")], minimize="x + y" + suffix.format("x"), constraints=["x^2 + y^2 == 1"])
    x, y = run.best.x
    assert abs(x * x + y * y - 1) < 5e-16
    assert run.best.value == pytest.approx(-math.sqrt(2), rel=1e-14)


@with_and_without_a_solver
def test_a_feasible_set_of_one_point(suffix):
    box = [variable("x", 0, 20), variable("y", 0, 20)]
    run = solve(box, maximize="x + y" + suffix.format("x"), constraints=["x + y <= 10", "x >= 10"])
    assert (run.best.x, run.best.violation) == ([10, 0], 0)


@with_and_without_a_solver
@pytest.mark.parametrize("upper", [1e12, 1e30, None])
def test_huge_bounds_do_no_harm(suffix, upper):
    box = [variable("x", 0, upper), variable("y", 0, upper)]
    run = solve(box, minimize="x + y" + suffix.format("x"), constraints=["2*x + y >= 4", "x + 2*y >= 4"])
    assert run.best.value == pytest.approx(8 / 3, rel=1e-14)


def test_huge_bounds_do_no_harm_to_a_search_without_slopes():
    box = [variable("x", -1e12, 1e12), variable("y", -1e12, 1e12)]
    run = solve(box, minimize="floor(100*cbrt(abs(x - 3.3)))/100 + floor(100*cbrt(abs(y + 70.7)))/100")
    assert run.best.value == 0


@pytest.mark.parametrize("algorithm", ["auto", "de", "random-search"])
@pytest.mark.parametrize(("symbol", "most"), [("<=", 2), ("<", 1)])
def test_round_off_is_forgiven_for_every_algorithm_unless_strict(algorithm, symbol, most):
    problem = {"maximize": "sum(x)", "constraints": [f"0.1*x[0] + 0.2*x[1] {symbol} 0.3"]}
    run = solve([variable("x", type="binary", size=2)], request={"algorithm": algorithm}, **problem)
    assert (run.best.value, run.best.violation) == (most, 0)


def test_a_strict_limit_is_approached_and_not_reached():
    assert 0.5 - 1e-15 < solve([variable("x", 0, 1)], maximize="x", constraints=["x < 0.5"]).best.value < 0.5
    many = [variable("x", type="binary", size=60)]
    run = solve(many, maximize="sum(x)", constraints=["sum(0.5*x) < 10"])
    assert (run.best.value, run.assessment.status) == (19, "proven")


def test_a_product_mix_reaches_its_optimum_for_every_seed():
    rng = np.random.default_rng(3)
    profit, hours = rng.integers(20, 200, 25), rng.integers(7, 60, 25)
    best = np.zeros(2001)  # by dynamic programming over the hours
    for gain, needed in zip(np.repeat(profit, 9), np.repeat(hours, 9), strict=True):
        best[needed:] = np.maximum(best[needed:], best[:-needed] + gain)
    for seed in range(3):
        run = solve(
            [variable("n", 0, 9, type="integer", size=25)],
            seed,
            data={"profit": profit.tolist(), "hours": hours.tolist()},
            maximize="sum(profit * n)",
            constraints=["sum(hours * n) <= 2000"],
        )
        assert (run.best.value, run.assessment.status, run.stop_reason) == (best[-1], "proven", "target")


@pytest.mark.parametrize("big", [1e3, 1e7, 1e9, 1e12])
def test_a_big_coefficient_lets_nothing_leak_through_a_binary(big):
    fixed, each = [100, 150, 400], [3, 2, 1]
    run = solve(
        [variable("make", 0, size=3), variable("open", type="binary", size=3)],
        data={"fixed": fixed, "each": each},
        minimize="sum(fixed*open + each*make)",
        constraints=[f"make <= {big}*open", "sum(make) >= 70"],
    )
    assert (run.best.value, run.best.x) == (290, [0, 70, 0, 0, 1, 0])


@pytest.mark.parametrize("wanted", [3e6, -7e9, 2e-6])
def test_an_answer_far_from_or_close_to_zero(wanted):
    run = solve([variable("x"), variable("n", type="integer")], minimize=f"cosh(x/{wanted} - 1) + abs(n - 4500000.3)")
    assert run.best.x == [pytest.approx(wanted, rel=1e-6), 4_500_000]


def test_kinks_and_choices_are_proven():
    metals = "metal,density,strength,price\nsteel,7.8,400,1\nalloy,2.7,250,4\ntitanium,4.5,900,30"
    sizes = [1.0, 1.5, 2.5, 4.0]
    run = solve(
        [variable("m", values=["alloy", "steel", "titanium"]), variable("t", values=sizes), variable("w", 1, 10)],
        tables={"metals": metals},
        minimize='metals.density[m] * metals.price[m] * t * w + 5*(m == "steel") + max(w - 3, 0) + abs(t - 2)',
        constraints=["metals.strength[m] * t * w >= 3000"],
    )
    costs = [
        density * price * t * w + extra + max(w - 3, 0) + abs(t - 2)
        for (density, strength, price, extra), t in itertools.product(
            [(7.8, 400, 1, 5), (2.7, 250, 4, 0), (4.5, 900, 30, 0)], sizes
        )
        if (w := max(3000 / strength / t, 1)) <= 10
    ]
    assert (run.best.value, run.assessment.status) == (pytest.approx(min(costs), rel=1e-12), "proven")


def test_least_absolute_errors_are_a_linear_program():
    y = [3.0, 9.5, 1.25, 40.0, 4.0]
    run = solve([variable("m")], data={"y": y}, minimize="sum(abs(y - m))")
    assert (run.best.x, run.assessment.status, run.assessment.method) == ([4], "proven", "highs")


def test_a_discount_just_past_its_step():
    run = solve([variable("q", 95, 200)], minimize="if(q > 100, 0.9*q, q)")
    assert 100 < run.best.x[0] < 100 + 1e-6


def test_a_large_model_that_no_solver_takes():
    centres = np.linspace(-1, 2, 1500)
    problem = {
        "data": {"c": centres.tolist()},
        "minimize": "sum(asinh(x - c)^2 + (x - c)^4)",
        "constraints": ["sum(x) == 0"],
    }
    run = solve([variable("x", size=1500)], request={"stop": {"evaluations": 5000}}, **problem)
    assert run.best.x == pytest.approx(centres - 0.5, abs=1e-6)


@pytest.mark.parametrize("limit", ["q <= 1e9*y", "q <= 1e12*y"])
def test_lot_sizing_with_a_huge_coefficient_is_proven(limit):
    demand = np.random.default_rng(1).integers(20, 200, 24)
    least = [0.0]  # Wagner and Whitin 1958
    for end in range(1, 25):
        least.append(min(least[k] + 500 + 1.5 * demand[k:end] @ np.arange(end - k) for k in range(end)))
    run = solve(
        [variable("q", 0, size=24), variable("y", type="binary", size=24)],
        data={"d": demand.tolist()},
        minimize="500*sum(y) + 1.5*sum(cumsum(q - d))",
        constraints=["cumsum(q - d) >= 0", limit],
    )
    assert (run.best.value, run.assessment.status) == (pytest.approx(least[-1], rel=1e-12), "proven")


def test_a_condition_without_bounds_gets_advice():
    run = solve([variable("q", 0, size=2)], minimize="5*sum(q > 0) + sum(q)", constraints=["sum(q) >= 3"])
    assert "Give the variables in it lower and upper bounds" in run.warnings[0]
