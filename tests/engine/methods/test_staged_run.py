"""A run on a model, beyond the contract of any run."""

import pytest

from optiswarm.backends.process import SolverPool
from optiswarm.engine.methods.choice import open_run
from optiswarm.engine.methods.search.loop import Search
from tests.engine.methods.solving import plan_of, variable

BUMPY = {
    "variables": [variable("x", -1e7, 1e7, size=3)],
    "minimize": "sum(asinh(x - 2)^2 + sin(5*x))",
    "constraints": ["sum(x) == 1"],
}
MIXED = {
    "variables": [variable("x", -3, 3, size=4), variable("n", 0, 300, type="integer", size=8)],
    "minimize": "sum(sin(3*x[1:]*x[:-1])) + sum(cos(n[1:]*n[:-1]/7))",
    "constraints": ["sum(x^2) + sum(n) <= 700"],
}
LINEAR = {"variables": [variable("x", 0, size=2)], "maximize": "x[0] + 2*x[1]", "constraints": ["sum(x) <= 3"]}
FIT = {"variables": [variable("a"), variable("b")], "minimize": "sum((a*exp(b*[1, 2, 3, 4]) - [2, 5, 8, 17])^2)"}


@pytest.fixture(autouse=True)
def short_solves(monkeypatch):
    monkeypatch.setattr("optiswarm.engine.methods.solving.budget._LEAST_EFFORT", 0.4)


def finished(plan, seed=5, **options):
    run = open_run(plan, seed, **options)
    run.advance()
    return run.report()


@pytest.mark.parametrize(
    ("stop", "reason"),
    [
        ({"iterations": 40}, "iterations"),
        ({"iterations": 1}, "iterations"),
        ({"seconds": 0.3}, "seconds"),
        ({"target": 50}, "target"),
        ({"stall_evaluations": 300}, "stall_evaluations"),
    ],
)
def test_whatever_stops_it_the_point_is_feasible(stop, reason):
    run = finished(plan_of(BUMPY, stop=stop))
    assert (run.stop_reason, run.best.violation) == (reason, 0)
    assert run.iterations == stop.get("iterations", run.iterations)


def test_a_solver_without_memory_ends_only_that_method():
    run = finished(plan_of(LINEAR), solvers=SolverPool(megabytes=1))
    assert (run.best.x, run.assessment.status) == ([0, 3], "local")
    assert "HiGHS crashed or ran out of memory" in run.warnings[0]


def test_structure_can_be_turned_off_and_built_in_problems_have_none():
    assert isinstance(open_run(plan_of(LINEAR, algorithm={"parameters": {"structure": False}}), 0), Search)
    assert isinstance(open_run(plan_of("spring"), 0), Search)


def test_a_run_begun_as_a_search_goes_on_as_one():
    plan = plan_of(FIT, stop={"evaluations": 2000})
    begun = Search(plan, 5)
    begun.advance(0)
    resumed = finished(plan, saved=begun.save())
    begun.advance()
    assert resumed.best == begun.best
