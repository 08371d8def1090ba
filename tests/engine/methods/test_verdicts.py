"""A verdict must never be false."""

import math

import numpy as np
import pytest

from optiswarm.engine.methods.exact import enumeration, infeasibility
from tests.engine.methods.random_models import CURVED, KINKED, LINEAR, every_point, random_problem
from tests.engine.methods.solving import solve, variable

XY = [variable("x", 0), variable("y", 0)]


@pytest.mark.parametrize("terms", [LINEAR, KINKED, CURVED], ids=["linear", "kinked", "curved"])
@pytest.mark.parametrize("reals", [0, 1, 2])
@pytest.mark.parametrize("extreme", [False, True], ids=["plain", "extreme"])
def test_solvers_agree_with_trying_every_point(terms, reals, extreme, monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_MARKS", -1)  # or the smallest models would never reach a solver
    rng, verdicts = np.random.default_rng([len(terms), reals, extreme]), 0
    for _ in range(12):
        problem = random_problem(rng, terms, reals, extreme)
        values, broken = every_point(problem)
        feasible = values[~broken.any(axis=1)]
        run = solve(**problem, request={"stop": {"evaluations": 3000}})
        found, sign = run.assessment, -1 if "maximize" in problem else 1
        verdicts += found.status in ("proven", "infeasible")
        assert found.status != "unbounded", problem
        if found.status == "infeasible":
            assert not len(feasible), problem
            rows = [int(name[1:]) for name in found.conflict or ()]
            assert not rows or broken[:, rows].any(axis=1).all(), problem
            for row in () if reals else rows:
                assert not broken[:, [each for each in rows if each != row]].any(axis=1).all(), problem
        elif found.bound is not None and len(feasible):
            least = feasible.min()
            assert sign * found.bound <= least + 2e-5 * abs(least) + 1e-7 * np.median(np.abs(values)), problem
    assert verdicts >= 3


@pytest.mark.parametrize("scale", [1e-14, 1e-12, 1e-6, 1, 1e9, 1e18])
def test_the_scale_of_the_objective_does_not_matter(scale):
    camel = "(4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2"
    run = solve([variable("x", -3, 3), variable("y", -2, 2)], minimize=f"{scale}*({camel})")
    assert run.best.value / scale == pytest.approx(-1.0316284534898774, rel=1e-12)
    assert run.assessment.status == "proven"


@pytest.mark.parametrize("sharpness", [1e4, 1e6, 1e8, 1e12, 1e16, 1e24])
@pytest.mark.parametrize("offset", [0, 1e9])
def test_a_narrow_well_is_found_or_nothing_is_proven(sharpness, offset):
    run = solve([variable("x", -10, 10)], minimize=f"{offset} + 0.01*x^2 - 5*exp(-{sharpness}*(x - 7.123)^2)")
    is_found = run.best.value - offset < -4.4
    assert is_found or (run.assessment.status != "proven" and run.assessment.bound is None)
    assert is_found or sharpness > 1e6


@pytest.mark.parametrize("objective", ["1/(x - 0.3)", "1e-3*ln(x) - x", "-1e-12/x^2 - x", "(x + 1)/(x - 0.3)"])
def test_a_pole_is_no_optimum(objective):
    assert solve([variable("x", 0, 1)], minimize=objective).assessment.status != "proven"


def test_a_tiny_cost_on_a_huge_range_counts():
    run = solve([variable("x", 0, 1), variable("y", 0, 1e15)], maximize="x + 1e-12*y", constraints=["x + 1e-15*y <= 1"])
    assert (run.best.value, run.assessment.status) == (pytest.approx(1000), "proven")


def test_a_constant_that_cancels_the_value_does_not_widen_the_gap():
    run = solve([variable("x", -1e4, 1e4, size=4)], minimize="sum(x^2 - 2000*x + 1e6 + 3*sin(x))")
    assert run.best.value == pytest.approx(
        4 * min(t * t + 3 * math.sin(1000 + t) for t in np.linspace(-3, 3, 60001)), abs=1e-6
    )


@pytest.mark.parametrize(
    ("goal", "limit"), [({"minimize": "w @ S @ w"}, "m @ w >= 0.7"), ({"maximize": "m @ w"}, "w @ S @ w <= 0.05")]
)
@pytest.mark.parametrize("is_convex", [True, False])
def test_a_convex_portfolio_is_proven_by_its_tangents(goal, limit, is_convex, monkeypatch):
    monkeypatch.setattr("optiswarm.engine.methods.solving.budget._LEAST_EFFORT", 0.4)
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(40, 40))
    data = {
        "S": (factors @ factors.T / 40 - (0 if is_convex else 0.01) * np.eye(40)).tolist(),
        "m": rng.random(40).tolist(),
    }
    request = {"stop": {"evaluations": 20_000, "stall_evaluations": 5000}}
    run = solve([variable("w", 0, size=40)], request=request, data=data, constraints=["sum(w) == 1", limit], **goal)
    assert ((run.assessment.status, run.assessment.method) == ("proven", "highs")) == is_convex


def test_a_conflict_names_just_the_constraints_at_fault():
    constraints = {"labour": "x + y <= 4", "store": "x <= 100", "orders": "x + 2*y >= 40", "mix": "0 <= x - y <= 50"}
    run = solve(XY, minimize="x", constraints={name: constraints[name] for name in ("labour", "store", "orders")})
    assert (run.assessment.status, run.assessment.conflict, run.stop_reason) == (
        "infeasible",
        ["labour", "orders"],
        "stall_evaluations",
    )
    run = solve(XY, minimize="x", constraints={"ring": "x^2 + y^2 <= 1", "mix": constraints["mix"], "area": "x*y >= 1"})
    assert run.assessment.conflict == ["ring", "area"]


def test_a_conflict_names_elements_and_falls_back_on_whole_lists(monkeypatch):
    def transport(size, **constraints):
        return solve([variable("ship", 0, size=[size, size])], minimize="sum(ship)", constraints=constraints).assessment

    found = transport(3, supply="sum(ship, axis=1) <= [5, 1, 5]", deal="ship[1, 0] >= 2", cap="ship <= 9")
    assert found.conflict == ["supply[1]", "deal"]
    monkeypatch.setattr(infeasibility, "_MOST_ROWS_TO_SIFT", 0)
    found = transport(60, supply="sum(ship, axis=1) <= 10", cap="ship <= 9", demand="sum(ship, axis=0) >= 10.01")
    assert found.conflict == ["supply", "demand"]


def test_enumeration_gives_verdicts_on_any_formula():
    digits = [variable("n", 0, 9, type="integer", size=3)]
    run = solve(digits, maximize="erf(sum(n)/30)", constraints=["mod(prod(n), 7) == 3"])
    assert (run.assessment.status, run.assessment.method, run.evaluations) == ("proven", "enumeration", 1001)
    run = solve(
        digits, maximize="n[0]", constraints={"odd": "mod(prod(n), 2) == 1", "few": "sum(n) <= 20", "even": "n[1] == 4"}
    )
    assert (run.assessment.status, run.assessment.conflict) == ("infeasible", ["odd", "even"])


@pytest.mark.parametrize(
    ("variables", "constraints"),
    [
        ([variable("x")], ["x == 1", "x == 1.00015"]),
        ([variable("x", 0, 1)], ["x == 1.00005"]),
        ([variable("x", type="integer")], ["0.33331*x == 1"]),
        ([variable("x", -2, 2)], ["x^2 == -0.00005"]),
    ],
)
def test_a_point_within_the_tolerance_is_feasible(variables, constraints):
    run = solve(variables, minimize="x", constraints=constraints)
    assert run.best.violation == 0
    assert run.assessment.status != "infeasible"
    assert solve(variables, minimize="x", constraints=constraints, tolerance=1e-5).assessment.status == "infeasible"


@pytest.mark.parametrize("objective", ["x + y", "x*y", "sqrt(x)", "ln(1 + x)", "max(x, 3)", "x^3"])
def test_unbounded(objective):
    assert solve(XY, maximize=objective, constraints=["x - y <= 4"]).assessment.status == "unbounded"


def test_an_unbounded_model_with_equalities_or_integers():
    assert solve(XY, maximize="x*y", constraints=["x == 2*y + 1"]).assessment.status == "unbounded"
    whole = [variable("n", type="integer"), variable("k", type="integer")]
    assert solve(whole, maximize="n", constraints=["2*n == 3*k + 1"]).assessment.status == "unbounded"
    assert solve(whole, maximize="n", constraints=["2*n == 2*k + 1"]).assessment.status != "unbounded"


@pytest.mark.parametrize(
    ("objective", "limit"), [("-1/(1 + x)", "x >= 0"), ("x", "x <= 1e40"), ("x", "sqrt(x) <= 1e30")]
)
def test_a_far_or_unreached_optimum_is_not_unbounded(objective, limit):
    assert solve([variable("x", 0)], maximize=objective, constraints=[limit]).assessment.status != "unbounded"


@pytest.mark.parametrize("apart", ["x - y >= 0.1", "x >= y + 0.001"])
def test_round_off_far_out_does_not_make_a_contradiction_hold(apart):
    assert solve(XY, maximize="x*y", constraints=[apart, "x - y <= 0"]).assessment.status == "infeasible"


@pytest.mark.parametrize(
    "constraints", [["exp(x) <= y", "x >= 100"], ["x*y >= 1e25"], ["ln(x) >= 60"], ["x^3 >= 1e11*y", "y >= 1e11"]]
)
def test_what_is_infinite_to_a_solver_is_not_infeasible(constraints):
    assert solve(XY, minimize="x", constraints=constraints).assessment.status != "infeasible"


def test_a_point_that_has_run_away_gets_a_warning():
    run = solve([variable("x", 1)], minimize="1/sqrt(x)")
    assert run.assessment.status == "unknown"
    assert "x has no bound" in run.warnings[0]


@pytest.mark.parametrize(
    ("objective", "constraints", "prices"),
    [
        ("3*x + 2*y", ["x + y <= 4", "x <= 3", "y <= 50"], [2, 1, 0]),
        ("3*x + 2*y", ["-x - y >= -4", "2*x <= 6"], [2, 0.5]),
        ("-3*x - 2*y", ["x + y == 4"], [2]),
        ("x + y", ["x + y <= 4", "2*x + 2*y <= 8"], [0, 0]),  # relaxing either alone gains nothing
        ("3*x + 2*y", ["x + y <= 4", "x <= 4"], [2, 0]),
        ("x*y", ["x + y <= 10"], [5]),
    ],
)
def test_shadow_prices_are_the_gain_from_relaxing(objective, constraints, prices):
    assert solve(XY, maximize=objective, constraints=constraints).assessment.prices == pytest.approx(prices, abs=1e-6)


def test_shadow_prices_of_a_degenerate_transport_model_match_solving_it_again():
    cost, stock = np.random.default_rng(0).integers(1, 9, (4, 4)).tolist(), np.array([5.0, 5, 10, 10])

    def solved(stock, need):
        constraints = ["sum(ship, axis=1) <= stock", "sum(ship, axis=0) >= need"]
        data = {"cost": cost, "stock": stock.tolist(), "need": need.tolist()}
        return solve([variable("ship", 0, size=[4, 4])], data=data, minimize="sum(cost*ship)", constraints=constraints)

    run = solved(stock, stock)
    relaxed = [solved(stock + each, stock) for each in np.eye(4)] + [solved(stock, stock - each) for each in np.eye(4)]
    assert run.assessment.prices == pytest.approx([run.best.value - each.best.value for each in relaxed], abs=1e-9)


def test_integers_have_no_shadow_prices():
    run = solve([variable("n", 0, type="integer")], maximize="n", constraints=["2*n <= 7"])
    assert (run.best.x, run.assessment.prices) == ([3], None)


@pytest.mark.parametrize("lower", [0, 1e-12])
def test_a_well_closer_to_a_pole_than_a_solver_looks(lower):
    run = solve([variable("x", lower, 1)], minimize="-2*exp(-40*(log10(x) + 9.5)^2) - exp(-(log10(x) + 1)^2)")
    assert run.best.value < -1.99 or run.assessment.status != "proven"


def test_a_conflict_knows_where_formulas_are_defined_and_what_is_strict():
    variables = [variable("x", values=[-1, 4]), variable("y", 0, 10)]
    assert solve(
        variables, minimize="y", constraints={"a": "sqrt(x) <= 10", "b": "x + y <= 1"}
    ).assessment.conflict == ["a", "b"]
    assert solve(
        XY, minimize="y", constraints={"a": "x + y < 5", "b": "x >= 5", "c": "y >= 1"}
    ).assessment.conflict == ["a", "b"]


@pytest.mark.parametrize(
    ("objective", "constraints", "prices"),
    [
        ("x + 100*y", ["x <= 1", "y <= 2e9"], [1, 100]),
        ("1000*x + 0.001*y", ["x <= 1e6", "y <= 1"], [1000, 0.001]),
        ("1e12*x - y", ["x <= 1e-12", "x <= 2e-12"], [1e12, 0]),
        ("x - y", ["x <= 1000000.0005", "x <= 1000000"], [0, 1]),
        ("sqrt(x) + y", ["x <= 0", "y <= 1"], None),
    ],
)
def test_shadow_prices_of_very_different_sizes(objective, constraints, prices):
    assert solve(XY, maximize=objective, constraints=constraints).assessment.prices == (
        prices and pytest.approx(prices)
    )


def test_what_runs_away_is_no_local_optimum():
    assert solve([variable("x", 0)], maximize="exp(x)").assessment.status == "unbounded"
    for objective in ("1/x", "-ln(x)"):
        run = solve([variable("x", 0, 1)], maximize=objective)
        assert run.assessment.status == "unknown"
        assert "undefined" in run.warnings[0]
