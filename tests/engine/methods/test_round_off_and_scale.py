"""Answers and verdicts that round-off, or a solver's tolerance, could make wrong."""

import math

import pytest
from pytest import approx

from optiswarm.engine.methods.exact import enumeration
from optiswarm.engine.modelling.checking.doubts import doubts_about
from tests.engine.methods.solving import plan_of, solve, variable

SHORT = {"stop": {"evaluations": 3000}}
SHELL = "7800*4/3*pi*((r+0.01)^3 - r^3) <= 1000"


def whole(name, lower=None, upper=None):
    return variable(name, lower, upper, type="integer")


@pytest.mark.parametrize("is_enumerated", [True, False])
@pytest.mark.parametrize(
    ("bounds", "objective", "least"),
    [
        ((3, 10), "19.9*n + if(19.9*n >= 59.7, 0, 8)", 59.7),
        ((3, 1000), "19.9*n + if(19.9*n < 59.7, 8, 0)", 59.7),
        ((0, 1), "if(0.1*n + 0.2 <= 0.3, 0, 8) - n", -1),
        ((0, 100), "5*ceil(0.07*n) - n", -65),
        ((1, 20), "n + 100*mod(0.1*n, 0.3)", 3),
    ],
)
def test_solvers_take_steps_as_the_evaluator_does(bounds, objective, least, is_enumerated, monkeypatch):
    if not is_enumerated:
        monkeypatch.setattr(enumeration, "_MOST_MARKS", -1)
    run = solve([whole("n", *bounds)], minimize=objective, request=SHORT)
    assert (run.best.value, run.assessment.bound, run.assessment.status) == (approx(least), approx(least), "proven")


def test_a_last_digit_does_not_slip_between_a_strict_constraint_and_its_condition():
    run = solve([variable("x", 0, 1)], minimize="x + if(x > 0.3, 8, 0)", constraints=["x > 0.3"], request=SHORT)
    assert run.best.value == approx(8.3)


@pytest.mark.parametrize("upper", [None, 1e20])
def test_terms_that_cancel_make_no_point_feasible(upper):
    run = solve([variable("r", 0, upper)], maximize="r", constraints=[SHELL], request=SHORT)
    assert run.best.value == approx(1.005057256)
    assert run.assessment.status in ("local", "proven")


def test_enumeration_looks_past_points_that_only_round_off_favours():
    run = solve([variable("r", values=[0.5, 1, 2, 1e17, 1e20])], maximize="r", constraints=[SHELL])
    assert (run.best.value, run.assessment.status) == (1, "proven")


def test_terms_that_cancel_rightly_still_leave_a_model_unbounded():
    run = solve([variable("x", 0), variable("y", 0)], maximize="x", constraints=["x^2 - y^2 <= 0"], request=SHORT)
    assert (run.assessment.status, run.stop_reason) == ("unbounded", "stall_evaluations")


@pytest.mark.parametrize(
    ("variables", "objective", "most"),
    [
        ([variable("a", 1, 50), variable("b", 1, 50)], "(a-b)/log(a/b)", 50),
        ([variable("x", 0, 1)], "ln(1 + x)/x", 1),
        ([variable("x", 0, 1)], "(1 - cos(x))/x^2", 0.5),
        ([variable("x", 0)], "x*(hypot(x, 1) - x)", 0.5),
    ],
)
def test_a_value_is_not_made_of_round_off(variables, objective, most):
    assert most * (1 - 1e-3) < solve(variables, maximize=objective, request=SHORT).best.value <= most * (1 + 2e-9)


@pytest.mark.parametrize(
    ("variables", "objective", "constraint", "point", "words"),
    [
        (
            [variable("a", 1, 50)],
            "(a - 50)/log(a/50)",
            "a >= 1",
            [50 - 2**-47],
            "is 50, and round-off turns it into 64",
        ),
        ([variable("r", 0, 1e20)], "r", SHELL, [1e20], "only through round-off"),
        ([variable("r", 0, 1e20)], "r", SHELL, [1.005], None),
        ([whole("n", 0, 9)], "n", "19.9*n < 59.7", [3], "only by its last digits"),
        ([variable("a", 0, 1e-8)], "a", "a == 5e-7", [1e-8], "its sides are 1e-08 and 5e-07"),
        ([variable("a", 0, 1)], "a", "a == 1.00005", [1], None),
        ([variable("a", 1, 4)], "a", "sin(a) == 0", [math.pi], None),
    ],
)
def test_any_algorithms_doubtful_answer_gets_a_warning(variables, objective, constraint, point, words):
    model = plan_of({"variables": variables, "maximize": objective, "constraints": [constraint]}).problem.model
    assert [words in each for each in doubts_about(model, point)] == ([True] if words else [])


@pytest.mark.parametrize(
    ("objective", "limit", "upper", "value"),
    [
        ("100000.01*sell - 100000*buy", "sell <= buy", None, None),
        ("2.00000001*sell - buy", "2*sell <= buy", None, None),
        ("2.00000001*sell - buy", "2*sell <= buy", 1e6, 0.01),
    ],
)
def test_a_small_margin_on_many_units_counts(objective, limit, upper, value):
    run = solve([whole("sell", 0, upper), whole("buy", 0)], maximize=objective, constraints=[limit])
    assert run.assessment.status == ("proven" if value else "unbounded")
    assert value is None or run.best.value == approx(value)


@pytest.mark.parametrize(
    ("objective", "constraint", "start", "is_local"),
    [
        ("y", "x^2 + y^2 + z^2 == 1", [0, 1, 0], False),
        ("y", "x^2 + y^2 + z^2 == 1", [0, -1, 0], True),
        ("y", "x^2 + y^2 + z^2 >= 1", [0, 1, 0], False),
        ("y", "y == 1000*x^2 - z^2", [0, 0, 0], False),
        ("y", "y >= x^2 + z^2", [0, 0, 0], True),
        ("y", "y == x^2 + z^3", [0, 0, 0], False),
        ("y + 500*(x - z)^2 - x*z", "y == 0", [0, 0, 0], False),
    ],
)
def test_a_stationary_point_is_local_only_if_nothing_along_the_constraints_is_better(
    objective, constraint, start, is_local
):
    request = {"start": [start], "stop": {"evaluations": 1}}
    run = solve(
        [variable(name, -2, 2) for name in "xyz"], minimize=objective, constraints=[constraint], request=request
    )
    assert (run.best.x, run.assessment.status) == (start, "local" if is_local else "unknown")


@pytest.mark.parametrize("objective", ["1/(x - 0.3)", "tan(x)", "ln((x^2 - 2)^2)", "-1/(x^2 - 2)^2"])
def test_a_point_beside_a_pole_is_not_local(objective):
    run = solve([variable("x", 0, 3)], minimize=objective, request=SHORT)
    assert run.assessment.status == "unknown"
    assert "undefined" in run.warnings[0]


def test_the_flank_of_a_narrow_peak_is_no_pole():
    request = {"start": [[1000001]], "stop": {"evaluations": 1}}
    run = solve([variable("x", 0, 2e6)], maximize="exp(-(x - 1e6)^2)", constraints=["x >= 1000001"], request=request)
    assert not run.warnings


def test_a_proof_reports_the_bound_that_was_shown():
    run = solve([variable("a", 1, 4)], minimize="a", constraints=["sin(a) == 0"])
    assert run.assessment.status == "proven"
    assert run.best.value * (1 - 1e-5) < run.assessment.bound < run.best.value
    assert run.assessment.gap == approx(1 - run.assessment.bound / run.best.value, rel=1e-4)


@pytest.mark.parametrize(
    ("goal", "bound"), [({"minimize": "sqrt(sum(miss^2))"}, 0), ({"maximize": "5 - 2*mean(miss^2)"}, 5)]
)
def test_a_perfect_fit_is_bounded_by_having_no_residuals(goal, bound):
    data, definitions = {"t": [1, 2, 3], "y": [0.4, 0.7, 1.0]}, {"miss": "a*t + b - y"}
    found = solve([variable("a"), variable("b")], data=data, definitions=definitions, **goal).assessment
    assert (found.status, found.bound, found.gap) == ("proven", bound, 0)
