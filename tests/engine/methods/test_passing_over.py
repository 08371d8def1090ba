"""A method that is passed over or given up leaves a warning with the reason, unless nothing was lost."""

import pytest

from optiswarm.engine.methods.exact import formulating, proving
from optiswarm.engine.methods.local import starts
from optiswarm.engine.modelling.evaluating.derivatives import TooLargeError
from tests.engine.methods.solving import solve, variable

BOX = [variable("x", -1, 2), variable("y", -1, 2)]
BRIEF = {"stop": {"evaluations": 1500}}


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("erf(x * y)", "do not know erf"),
        ("(x + 1)^y + x^2 + y", "variable exponent"),
        ("if(x > 0, ln(x + y)^2, 1) + y^2", "may be undefined"),
    ],
)
def test_a_formula_that_no_solver_takes(formula, reason):
    (warning,) = solve(BOX, minimize=formula, request=BRIEF).warnings
    assert warning.startswith("No exact solver could be used")
    assert reason in warning


def test_too_many_operations(monkeypatch):
    monkeypatch.setattr(formulating, "_MOST_CURVED_WORK", 2)
    (warning,) = solve(BOX, minimize="sin(x * y) + x", request=BRIEF).warnings
    assert "have 3 operations, and the solvers take 2" in warning


@pytest.mark.parametrize(("error", "reason"), [(TooLargeError, "Too many"), (MemoryError, "out of memory")])
def test_a_stage_that_is_given_up(monkeypatch, error, reason):
    monkeypatch.setattr(proving, "translate", failing(error))
    (warning,) = solve(BOX, minimize="x + y", request=BRIEF).warnings
    assert warning.startswith("The exact solver was given up")
    assert reason in warning


def test_no_warning_if_the_answer_is_proven_anyway(monkeypatch):
    monkeypatch.setattr(starts, "descend", failing(TooLargeError))
    run = solve(BOX, minimize="abs(x - y) + x", request=BRIEF)
    assert (run.assessment.status, run.warnings) == ("proven", [])


def test_no_warning_for_a_plain_fit():
    data = {"t": [1, 2, 3, 4], "seen": [0.5, 0.9, 1.0, 1.2]}
    assert solve(BOX, constants=data, minimize="sum((x * atan(y * t) - seen)^2)", request=BRIEF).warnings == []


def test_a_budget_that_ends_before_the_solvers_turn():
    starts = {"start": [{"x": k / 30, "y": 0} for k in range(25)], "stop": {"evaluations": 25}}
    (warning,) = solve(BOX, minimize="abs(x - y) + x", request=starts).warnings
    assert "before an exact solver's turn" in warning
    assert "stop.evaluations" in warning
