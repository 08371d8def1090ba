"""Models whose linear parts would be huge if they were written out."""

import numpy as np
import pytest
from scipy.optimize import linprog

from optiswarm.engine.methods.exact.assembly import UntranslatableError
from optiswarm.engine.methods.exact.translation import translate
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.modelling.evaluating.derivatives import Derivatives
from optiswarm.engine.modelling.translating import lifting
from optiswarm.engine.modelling.translating.linear import coefficients
from tests.engine.methods.solving import plan_of, solve, variable


def numbers(seed, low, high, shape):
    return np.random.default_rng(seed).uniform(low, high, shape).round(3)


def assert_proven(run, value):
    assert (run.assessment.status, run.best.violation, run.warnings) == ("proven", 0, [])
    assert run.best.value == pytest.approx(value, rel=1e-8)


def test_a_year_of_hourly_lot_sizing():
    need, price = numbers(0, 1, 10, 8760), numbers(1, 5, 9, 8760)
    run = solve(
        [variable("buy", 0, size=8760)],
        constants={"need": need.tolist(), "price": price.tolist()},
        minimize="sum(price * buy) + 0.25 * sum(cumsum(buy - need))",
        constraints=["cumsum(buy) >= cumsum(need)"],
    )
    # Each hour's need is bought in the hour that is cheapest, holding included.
    holding = 0.25 * np.arange(8760)
    cheapest = np.minimum.accumulate(price - holding) + holding
    assert_proven(run, cheapest @ need)
    assert run.assessment.prices[:-1] == pytest.approx(cheapest[:-1] + 0.25 - cheapest[1:], abs=1e-6)


def test_one_sum_in_thousands_of_constraints():
    gain = numbers(2, 1, 2, 6000)
    run = solve(
        [variable("x", 0, size=6000)],
        constants={"gain": gain.tolist()},
        maximize="sum(gain * x)",
        constraints=["x <= 0.01 * sum(x)", "sum(x) <= 500"],
    )
    assert_proven(run, 5 * np.sort(gain)[-100:].sum())


def test_the_greatest_of_long_sums():
    a = numbers(3, 1, 10, (180, 180))
    run = solve(
        [variable("x", 0, 1, size=[180, 180])],
        constants={"a": a.tolist()},
        minimize="max(sum(a * x, axis=1))",
        constraints=["sum(x, axis=1) >= 1.5"],
        request={"stop": {"evaluations": 200}},
    )
    assert_proven(run, (np.sort(a)[:, :2] @ [1, 0.5]).max())


def test_least_absolute_deviations():
    a, b = numbers(4, -1, 1, (600, 20)), numbers(5, -1, 1, 600)
    constants = {"A": a.tolist(), "b": b.tolist()}
    run = solve([variable("x", size=20)], constants=constants, minimize="sum(abs(A @ x - b))")
    assert_proven(run, -linprog(b, A_eq=a.T, b_eq=np.zeros(20), bounds=(-1, 1)).fun)


N = 24
DATA = {"p": numbers(6, 1, 9, N).tolist(), "d": numbers(7, 1, 5, N).tolist(), "m": numbers(8, 1, 5, (N, 2)).tolist()}
X, WHOLE = variable("x", 0, 6, size=N), variable("x", 0, 6, size=N, type="integer")
MODELS = {
    "storage": (X, "sum((p - 5) * x)", ["0 <= 2 + cumsum(x - d) <= 5", "cumsum(x - d)[-1] == 0"]),
    "nested": (X, "sum((p - 5) * x)", ["-9 <= cumsum(cumsum(x - d)) <= 9"]),
    "down a matrix": (variable("x", 0, 6, size=[N, 2]), "sum(m * x)", ["cumsum(x - m, axis=0) >= 0"]),
    "along a matrix": (variable("x", 0, 6, size=[2, N]), "sum(p * x)", ["cumsum(x - d, axis=1) >= 0"]),
    "strict": (WHOLE, "-sum(p * x)", ["cumsum(x) < cumsum(round(d))"]),
    "of maxima": (X, "sum(p * x)", ["cumsum(x - d) >= 0", "cumsum(max(x - 3, 0)) <= cumsum(0.2 * d) + 2"]),
    "of maxima, from below": (X, "sum(p * x)", ["cumsum(max(x, 2)) >= cumsum(d)"]),
    "in a condition": (WHOLE, "sum(p * x) + 30 * sum(cumsum(x)[16:] < cumsum(round(d))[16:])", []),
    "shared and kinked": (X, "-sum(p * x)", ["x + 0.1 * sum(abs(x - d)) <= 6"]),
    "undefined where unused": (X, "-sum(p * x)", ["cumsum(x / (d - d[-1])^2)[:-1] <= 50"]),
}


@pytest.mark.parametrize("name", MODELS)
def test_added_variables_change_no_answer(name, monkeypatch):
    x, objective, constraints = MODELS[name]
    problem = {"constants": DATA, "minimize": objective, "constraints": constraints}
    model, request = plan_of({"variables": [x], **problem}).problem.model, {"stop": {"evaluations": 2000}}
    plain, columns = solve([x], request=request, **problem), len(translate(Functions(model), None).formulation.cost)
    monkeypatch.setattr(lifting, "_MOST_REPEATED", 0)
    assert len(translate(Functions(model), None).formulation.cost) > columns
    lifted = solve([x], request=request, **problem)
    assert_proven(lifted, plain.best.value)
    if plain.assessment.prices is not None and name != "undefined where unused":
        assert lifted.assessment.prices == pytest.approx(plain.assessment.prices, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize("term", ["(1 + exp(-1/t)) * x", "x + x / (1 + 1/t)"])
def test_a_long_sum_whose_coefficient_is_a_limit(term):
    t, price = np.arange(300.0), numbers(9, 1, 2, 300)
    constants, constraints = {"t": t.tolist(), "p": price.tolist()}, [f"cumsum({term}) >= (1 + t) / 3"]
    run = solve([variable("x", 0, 1, size=300)], constants=constants, minimize="sum(p * x)", constraints=constraints)
    with np.errstate(divide="ignore"):
        rates = eval(term, {"exp": np.exp, "t": t, "x": 1.0})
    assert_proven(run, linprog(price, -np.tri(300) * rates, -(1 + t) / 3, bounds=(0, 1)).fun)


def test_no_variable_stands_for_an_infinite_sum():
    constraints = ["min(x + sum(x + 1/t), 5) >= 1"]  # 5 in every row, whatever x is
    data = {"t": [*range(300)]}
    problem = {"variables": [variable("x", 0, 1, size=300)], "data": data, "constraints": constraints}
    with pytest.raises(UntranslatableError):
        translate(Functions(plan_of(problem | {"minimize": "sum(x)"}).problem.model), None)


def test_a_condition_that_a_long_sum_just_reaches():
    objective = "sum(cumsum(0.1 * x) >= 0.1 * t) - 0.5 * sum(x)"
    problem = {"variables": [variable("x", size=300, type="binary")], "data": {"t": [*range(1, 301)]}}
    assert translate(Functions(plan_of(problem | {"maximize": objective}).problem.model), None).is_trusted


def test_a_conflict_names_only_the_callers_constraints():
    constraints = {"need": "cumsum(x)[-1] >= 250", "room": "cumsum(x) <= 200", "spare": "sum(x) >= 1"}
    run = solve([variable("x", 0, 1, size=300)], minimize="sum(x)", constraints=constraints)
    need, room = run.assessment.conflict
    assert (run.assessment.status, need, room[:5]) == ("infeasible", "need", "room[")


@pytest.mark.parametrize(
    "formula",
    [
        "3 - x / d + y^1 * 2",
        "if(d > 3, x / (d - d[0] + (d > 3)), -y)",
        "cumsum(x[::-1] * d)[2:5] - mean(x)",
        "[x[0] + x[0], 2, y, sum(x) - x[3]]",
        "x @ m - sum(m, axis=0) * y",
    ],
)
def test_coefficients_are_the_derivatives(formula):
    problem = {"variables": [X, variable("y")], "constants": DATA, "minimize": "y", "constraints": [f"{formula} <= 1"]}
    model, origin = plan_of(problem).problem.model, np.zeros(N + 1)
    (rows, columns, entries), constants = coefficients(model.roots)
    derivatives, matrix = Derivatives(N + 1, model.roots), np.zeros((len(constants), N + 1))
    matrix[rows, columns] = entries
    assert matrix == pytest.approx(derivatives.dense(derivatives.entries(origin)))
    assert constants[1:] == pytest.approx(Functions(model).at(origin).excess)
