import numpy as np
import pytest

from optiswarm.engine.problems.registry import PROBLEMS
from tests.engine.problems.instances import bounds_of, evaluate, instance, sample
from tests.engine.problems.statements import ENGINEERING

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
