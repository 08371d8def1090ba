import math

import numpy as np
import pytest

from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.engine.problems.transforms import rotation
from tests.engine.problems.instances import bounds_of, evaluate, instance, noiseless, sample
from tests.engine.problems.statements import CLASSIC

each_function = pytest.mark.parametrize("name", CLASSIC)


def test_every_classic_function_has_a_statement():
    assert {problem.name for problem in PROBLEMS if problem.suite == "classic"} == set(CLASSIC)


@each_function
def test_its_box_and_optimum_are_the_published_ones(name):
    function, bounds, least = CLASSIC[name]
    problem = instance(name)
    assert bounds_of(problem) == bounds * (problem.space.dimension // len(bounds))
    assert problem.best_known == pytest.approx(least, rel=1e-6)
    assert function(problem.optimum) == pytest.approx(problem.best_known, rel=1e-12, abs=1e-14)


@each_function
def test_it_agrees_with_its_statement(name):
    definition = PROBLEMS.find(name)
    for dimension in definition.dimensions or (definition.least_dimension, 7, 30):
        problem = instance(name, dimension=dimension)
        far = sample(problem, 11)
        points = np.vstack([far, problem.optimum + 0.01 * (far - problem.optimum)])
        expected = [CLASSIC[name][0](x) for x in points.tolist()]
        assert noiseless(name, problem, points) == pytest.approx(expected, rel=1e-11, abs=1e-13)


@each_function
@pytest.mark.parametrize("options", [{}, {"shift": 1}, {"rotate": 2}, {"shift": 3, "rotate": 4}], ids=str)
def test_the_optimum_is_in_the_box_and_keeps_its_value_and_nothing_is_lower(name, options):
    problem = instance(name, **options)
    space, least = problem.space, instance(name).best_known
    assert problem.best_known == least
    assert np.all((space.lower <= problem.optimum) & (problem.optimum <= space.upper))
    reach = np.logspace(-9, 0, 300)[:, None]
    points = np.vstack([problem.optimum, problem.optimum + reach * (sample(problem, 300) - problem.optimum)])
    values, tolerance = noiseless(name, problem, points), 1e-12 * abs(least) + 1e-14
    assert values[0] == pytest.approx(least, abs=tolerance)
    assert values.min() >= least - tolerance


@pytest.mark.parametrize("dimension", [2, 5, 7, 12])
def test_a_function_turns_about_its_moved_optimum(dimension):
    problem = instance("rosenbrock", dimension=dimension, shift=1, rotate=2)
    points = sample(problem, 9)
    expected = [CLASSIC["rosenbrock"][0](rotation(2, dimension) @ (x - problem.optimum) + 1) for x in points]
    assert evaluate(problem, points)[0] == pytest.approx(expected, rel=1e-12)


def test_offsets_move_the_optimum_by_that_much():
    problem = instance("rosenbrock", dimension=2, shift=[3.0, -31.0])
    assert problem.optimum == (4, -30)
    assert evaluate(problem, [[4, -30], [3, -31]])[0].tolist() == [0, 1]


def test_a_shift_instance_lands_inside_the_callers_bounds_with_a_margin():
    optimum = np.array(instance("sphere", dimension=500, bounds=[(10, 20)], shift=0).optimum)
    assert 11 <= optimum.min() < 11.2
    assert 18.8 < optimum.max() <= 19


def test_bounds_that_exclude_the_optimum_leave_it_unknown():
    problem = instance("sphere", dimension=2, bounds=[(-1, 1), (2, 3)])
    assert bounds_of(problem) == [(-1, 1), (2, 3)]
    assert (problem.best_known, problem.optimum) == (None, None)
    assert instance("sphere", bounds=[(0, 1)]).best_known == 0


def test_schwefel_2_26_continues_beyond_its_box_as_in_cec2017():
    def term(v):
        m = 500 - abs(v) % 500
        return -math.copysign(m, v) * math.sin(math.sqrt(m)) + ((abs(v) - 500) / 100) ** 2 / 2

    points = [[579.0, -713.0], [1234.5, -1000.0]]
    expected = [term(a) + term(b) for a, b in points]
    assert evaluate(instance("schwefel-2.26", dimension=2), points)[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("options", [{"shift": [-900.0]}, {"shift": [79.0]}, {"shift": 5}, {"bounds": [(-5e3, 5e3)]}])
def test_schwefel_2_26_never_goes_below_its_optimum(options):
    problem = instance("schwefel-2.26", dimension=1, **options)
    values, _ = evaluate(problem, np.linspace(problem.space.lower, problem.space.upper, 100_001))
    assert problem.best_known - 1e-10 <= values.min() < problem.best_known + 0.01


def test_schwefel_2_22_is_finite_where_a_zero_follows_an_overflow():
    assert evaluate(instance("schwefel-2.22", dimension=401), [[10.0] * 400 + [0.0]])[0] == 4000


def test_values_pass_through_the_subnormals():
    assert evaluate(instance("sphere", dimension=1), [[1e-160]])[0] == 1e-160**2 > 0
