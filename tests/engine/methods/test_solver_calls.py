"""Where HiGHS and SCIP do not do what one would assume."""

import itertools

import numpy as np
import pytest

from optiswarm.backends.far_limits import solve_without_far_limits
from optiswarm.backends.highs import adapter as highs
from optiswarm.backends.messages import Formulation, Task
from optiswarm.backends.process import SolverProcess
from optiswarm.backends.scip import adapter as scip
from optiswarm.engine.methods.staged.paced import PacedRun
from tests.engine.methods.solving import solve, variable


def formulation(cost, lower, upper, integer, matrix, least, most, curves=None):
    matrix, vector = np.array(matrix, float), lambda given, size: np.broadcast_to(given, size).astype(float)
    (m, n), (rows, columns) = matrix.shape, np.nonzero(matrix)
    box = vector(cost, n), vector(lower, n), vector(upper, n), vector(integer, n) > 0
    sparse = np.searchsorted(rows, np.arange(m + 1)), columns, matrix[rows, columns]
    return Formulation(*box, *sparse, vector(least, m), vector(most, m), curves or {})


@pytest.mark.parametrize("plenty", [1e9, 1e12, 1e15])
@pytest.mark.parametrize("as_constraint", [False, True])
@pytest.mark.parametrize(
    ("objective", "constraints", "least"),
    [
        ("2*a + 9*b + 2*c + d", ["3*b - 9*c + d == 2"], 2),
        ("8*a + 4*b + 8*c + d", ["a - 9*b <= -31", "7*a - 7*b - c == 7", "8*c == 0"], 56),
    ],
)
def test_a_bound_that_only_means_plenty_proves_nothing_false(objective, constraints, least, plenty, as_constraint):
    variables = [variable(name, 0, None if as_constraint else plenty, type="integer") for name in "abcd"]
    limits = [f"{name} <= {plenty}" for name in "abcd" if as_constraint]
    run = solve(variables, minimize=objective, constraints=constraints + limits)
    assert (run.assessment.status, run.best.value) == ("proven", least)


@pytest.mark.parametrize("limit", [1e7, 1e9, 1e12])
@pytest.mark.parametrize("kind", ["real", "integer"])
def test_a_large_bound_that_matters_is_kept(limit, kind):
    variables = [variable("x", 0, limit, type=kind), variable("y", 0, 1e15, type=kind)]
    run = solve(variables, maximize="3*x - y", constraints=["y >= x + 2"])
    assert (run.assessment.status, run.best.value) == ("proven", 2 * limit - 2)


def test_a_large_bound_can_make_a_model_infeasible():
    variables = [variable(name, 0, 1e8, type="integer") for name in "xy"]
    run = solve(variables, minimize="x + 2*y", constraints={"demand": "x + y >= 3e8"})
    assert (run.assessment.status, run.assessment.conflict) == ("infeasible", ["demand"])


def test_scip_is_not_misled_by_far_bounds():
    matrix = [[-0.4, -0.5, -0.6, 0], [0.5, -0.5, -0.5, 0.5], [0, 0, 0, 0.4], [-0.9, -0.5, 0.4, -0.7]]
    limits = [29, -np.inf, -np.inf, -np.inf], [29, 6.5, 3, -4]
    curves = {0: ("product", ("column", 1), ("column", 3))}
    f = formulation([4, 8, 4, -4], [-1e9, -1e9, -1e9, 0], 1e9, True, matrix, *limits, curves)
    report = solve_without_far_limits(scip.solve, Task(f, 0.2), lambda _: None)
    assert report.status in ("optimal", "stopped")
    assert report.bound <= -164 + 1e-6  # the cost of (-20, 12, -45, 0)


def test_scip_keeps_the_optimum_among_unbounded_integers():
    tenths = [
        [5, 4, 4, -5, 1, 0],
        [5, -6, -1, 0, 0, -8],
        [5, -1, 0, 0, 0, 0],
        [2, 0, 1, 0, -9, 0],
        [-5, 9, 0, -5, 0, -5],
    ]
    sides, lower = [58.22, -5.78, 3.33, -0.2], [-np.inf, -np.inf, 0, -np.inf, 0, -np.inf]
    rows = 0.1 * np.array(tenths), [*sides, -np.inf], [*sides, 1.93], {0: ("power", ("column", 5), 2.0)}
    report = scip.solve(Task(formulation([7, 3, 0, 7, 0, 5], lower, np.inf, [1, 0, 1, 1, 1, 0], *rows), 1), lambda _: 0)
    assert (report.status, report.bound) == ("optimal", pytest.approx(114.1))  # at (3, -18.3, 181, 21, 21, 0.2)


def knapsack():
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 100, (10, 60))
    return weights.mean(axis=0) + 20 * rng.random(60), weights, weights.sum(axis=1) // 2


def test_completing_a_start_reports_no_bound_of_its_own():
    worth, weights, room = knapsack()
    worth[0], start = 10_000, np.append(0, np.full(59, np.nan))  # it leaves out the one that matters
    reports = []
    task = Task(formulation(-worth, 0, 1, True, weights, -np.inf, room), 0.25, start=start)
    reports.append(highs.solve(task, reports.append))
    assert -np.inf < max(report.bound for report in reports) < -10_000


def test_a_run_that_its_seconds_end_keeps_the_solvers_bound(monkeypatch):
    """The clock jumps to just before the end once the solver has a bound, which it has far from finished with."""
    worth, weights, room = knapsack()
    clock, receive = [itertools.repeat(0.0)], SolverProcess.receive

    def receive_and_tick(process, seconds):
        report = receive(process, seconds)
        if report and report.bound > -np.inf:
            clock[0] = itertools.count(96, 0.5)
        return report

    monkeypatch.setattr(SolverProcess, "receive", receive_and_tick)
    monkeypatch.setattr(PacedRun, "now", lambda _: next(clock[0]))
    run = solve(
        [variable("x", 0, 1, type="integer", size=60)],
        data={"worth": worth.tolist(), "weights": weights.tolist(), "room": room.tolist()},
        maximize="sum(worth*x)",
        constraints=["weights @ x <= room"],
        request={"stop": {"seconds": 100}},
    )
    assert run.assessment.status == "unknown"
    assert run.best.value < run.assessment.bound < 1.1 * run.best.value
    assert run.warnings == []
