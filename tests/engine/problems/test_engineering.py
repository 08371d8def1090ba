import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.scores import violations
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.problems.registry import PROBLEMS
from tests.engine.problems.instances import bounds_of, evaluate, instance, sample
from tests.engine.problems.statements import ENGINEERING
from tests.engine.searches import plan_of, step

each_design = pytest.mark.parametrize("name", ENGINEERING)


def test_every_design_has_a_statement():
    assert {problem.name for problem in PROBLEMS if problem.suite == "engineering"} == set(ENGINEERING)


@each_design
def test_it_agrees_with_its_statement(name):
    statement, bounds, _ = ENGINEERING[name]
    problem = instance(name)
    assert bounds_of(problem) == bounds
    points = np.vstack([problem.optimum, sample(problem, 10)])
    for x, value, limits in zip(points.tolist(), *evaluate(problem, points), strict=True):
        expected, expected_limits = statement(*x)
        assert value == pytest.approx(expected, rel=1e-9, abs=0)
        assert limits.tolist() == pytest.approx(expected_limits, rel=1e-11)
        assert len(limits) == len(problem.constraints)


@each_design
def test_the_optimum_has_the_best_known_value_and_is_feasible_to_its_printed_digits(name):
    problem = instance(name)
    (value,), limits = evaluate(problem, [problem.optimum])
    assert problem.best_known == ENGINEERING[name][2]
    assert value == pytest.approx(problem.best_known, rel=2e-6, abs=0)
    assert np.all(limits < 1e-5)
    assert not any(v.objection(x) for v, x in zip(problem.space.variables, problem.optimum, strict=True))


@pytest.mark.parametrize(("name", "integers"), [("spring", []), ("gear-train", [0, 1, 2, 3]), ("speed-reducer", [2])])
def test_teeth_are_whole(name, integers):
    assert np.flatnonzero(instance(name).space.stepped).tolist() == integers


@pytest.mark.parametrize(("bounds", "known"), [((15, 50), True), ((20, 60), False), ((12, 70), False)])
def test_the_optimum_is_known_only_in_a_narrower_box_that_holds_it(bounds, known):
    problem = instance("gear-train", bounds=[bounds])
    assert (problem.best_known is not None, problem.optimum is not None) == (known, known)


def test_the_bounds_of_an_integer_round_inwards():
    assert bounds_of(instance("gear-train", bounds=[(12.2, 50.9)])) == [(13, 50)] * 4


def test_plates_come_in_sixteenths_of_an_inch():
    shell, head, radius, length = instance("pressure-vessel").space.variables
    assert shell.values == head.values == tuple(k / 16 for k in range(1, 100))
    assert not (radius.values or length.values)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("name", "edge"),
    [
        ("three-bar-truss", (0, 0)),
        ("three-bar-truss", (0, 1)),
        ("three-bar-truss", (5e-324, 1)),
        ("spring", (0.5, 0.5, 15)),
        ("spring", (0.3, 0.3, 15)),
        ("cantilever-beam", (0.01,) * 5),
        ("welded-beam", (0.1,) * 4),
    ],
)
def test_a_singular_edge_is_infeasible_and_a_search_leaves_it(name, edge):
    problem = instance(name)
    assert violations(evaluate(problem, [edge])[1])[0] > 0
    search = Search(plan_of(ALGORITHMS.find("de"), problem, population=20, start=[edge], evaluations=2000), 1)
    assert tuple(step(search)[0]) == edge
    search.advance()
    assert search.best.violation == 0
    assert search.best.value >= problem.best_known * (1 - 1e-8)
