import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

from optiswarm.config.limits import Limits
from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import Search
from optiswarm.own_algorithm import Problem, RunEnded, run_once
from optiswarm.own_algorithm.problem import best_and_history
from optiswarm.requests.job import JobSpec, problem_of

SPHERE = {"name": "sphere", "dimension": 3}
PEAK = {"variables": [{"name": "a", "lower": -1, "upper": 3}], "maximize": "5 - sqrt(a)", "constraints": ["a >= 1"]}


def problem_for(spec, evaluations=1000, **stop):
    return Problem(problem_of({"problem": spec}), Stop(evaluations=evaluations, **stop), 1, 30)


def uniform(problem, rng, size=30):
    while True:
        problem(rng.uniform(problem.lower, problem.upper, (size, problem.dimension)))


@pytest.mark.parametrize(
    "spec",
    [{"name": "quartic-noise", "dimension": 9, "shift": 2, "rotate": 1}, SPHERE, "spring", "pressure-vessel", PEAK],
)
def test_the_services_points_give_the_services_run(spec):
    job = JobSpec.model_validate({"algorithm": "de", "problem": spec, "stop": {"evaluations": 4007}})
    plan = JobSpec.model_validate(job.accept(Limits()).spec).as_kind().plan
    search, batches = Search(plan, run_seed(7, 2)), []
    while not search.stop_reason:
        batches.append(search.ask().copy())
        search.advance(seconds=0)

    outcome = run_once(lambda problem, rng: list(map(problem, batches)), spec, evaluations=4007, seed=7, run=2)
    best = search.best
    assert (outcome.value, outcome.violation, outcome.x) == (best.value, best.violation, best.x)
    assert outcome.constraints == best.constraints
    for column in ("evaluations", "value", "violation"):
        assert outcome.history[column] == search.history.columns()[column]


@pytest.mark.parametrize("budget", [1, 29, 30, 60, 61, 100])
def test_the_function_ends_at_exactly_the_budget_even_if_it_catches_exceptions(budget):
    def descend(problem, rng):
        for start in range(0, 200, 30):
            with suppress(Exception):
                problem(np.outer(100 - np.arange(start, start + 30) / 2, [1, 0, 0]))
                assert problem.evaluations < budget

    outcome = run_once(descend, SPHERE, evaluations=budget)
    assert (outcome.evaluations, outcome.x) == (budget, [100 - (budget - 1) / 2, 0, 0])


@pytest.mark.parametrize("dimension", [1, 3, 8, 11])
def test_any_coordinate_outside_the_box_is_clipped_in_a_copy(dimension):
    spec = {"name": "sphere", "dimension": dimension, "bounds": [[-j, j] for j in range(1, dimension + 1)]}
    for row, column in np.ndindex(9, dimension):
        problem, points = problem_for(spec), np.zeros((9, dimension))
        problem(points)
        points[row, column] = far = (column + 1.5) * (-1) ** row
        assert problem(points).tolist() == [(column + 1) ** 2 * (k == row) for k in range(9)]
        assert (points[row, column], problem.evaluations) == (far, 18)


def test_discrete_variables_take_their_nearest_value():
    listed = [0.1, 0.2, 5, 6, 50]
    variables = [{"name": "n", "type": "integer", "lower": -2, "upper": 9}, {"name": "v", "values": listed}]
    problem = problem_for({"variables": variables, "minimize": "100 * n + v"})
    points = np.random.default_rng(0).uniform([-4, -1], [11, 60], (300, 2)) * [1, 0.2] ** np.arange(300).reshape(
        -1, 1
    ).clip(0, 1)
    points[0] = math.inf
    expected = [[round(min(max(n, -2), 9)), min(listed, key=lambda each: abs(each - min(v, 99)))] for n, v in points]
    assert problem.repair(points).tolist() == expected
    assert problem(points).tolist() == [100 * n + v for n, v in expected]


def test_nan_counts_as_the_worst_and_a_maximum_is_turned_over():
    problem = problem_for(PEAK)
    for _ in range(2):
        assert problem(np.array([[math.nan], [-1.0], [1.0], [0.0]])).tolist() == [math.inf, math.inf, -4, -5]
    value, constraints = problem.with_constraints([0.25])
    assert (value, constraints.tolist(), problem.evaluations) == (-4.5, [0.75], 9)
    assert best_and_history(problem)[0].value == 4
    with pytest.raises(ValueError, match="None of the 1 points"):
        run_once(lambda problem, rng: problem([math.nan] * 3), SPHERE)


def test_every_kind_of_array_is_read_alike_and_a_wrong_one_costs_nothing():
    problem, points = problem_for(SPHERE), np.arange(12.0).reshape(4, 3)
    frozen = np.broadcast_to(points, (4, 3))
    forms = points, points.astype("f4"), points.astype(int), points.astype(">f8"), points.T.copy().T, frozen
    for form in (*forms, points.tolist()):
        assert problem(form).tolist() == [5, 50, 149, 302]
    assert (problem([1, 2, 3]), problem(np.empty((0, 3))).shape) == (14, (0,))
    for wrong, advice in (
        (points.T, "Transpose"),
        (1.0, r"shape \(3,\)"),
        ([1, 2], r"not \(2,\)"),
        (1j * points, "real"),
    ):
        with pytest.raises((ValueError, TypeError), match=advice):
            problem(wrong)
    assert problem.evaluations == 29


def test_copies_and_threads_are_counted_and_other_processes_refused():
    problem, points = problem_for(SPHERE, 10**6), np.random.default_rng(0).random((200, 50, 3))
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(copy.deepcopy(problem), points)) == pytest.approx((points**2).sum(axis=2))
    assert problem.evaluations == 10_000
    with pytest.raises(TypeError, match="another process"):
        pickle.dumps(problem)


@pytest.mark.parametrize(("stop", "evaluations"), [({"target": 4}, 2), ({"stall_evaluations": 2}, 5)])
def test_the_other_stops_end_it_too(stop, evaluations):
    problem = problem_for(SPHERE, **stop)
    with pytest.raises(RunEnded):
        for x in (3, 2, 1, 1, 1, 1):
            problem([x, 0, 0])
    assert problem.evaluations == evaluations


def test_an_early_return_keeps_its_best_and_every_generator_is_seeded():
    def draw(problem, rng):
        problem([rng.random(), np.random.rand(), 0])

    first, again, second = (run_once(draw, SPHERE, seed=5, run=run) for run in (0, 0, 1))
    assert (first.evaluations, first.x[0]) == (1, np.random.default_rng(5).random())
    assert first.x == again.x
    assert first.x[1] != second.x[1]
    with pytest.raises(ValueError, match="without calling"):
        run_once(lambda problem, rng: 0.0, SPHERE)


def test_a_history_that_improves_at_every_point_has_room():
    def descend(problem, rng):
        for x in np.linspace(100, 0, 3000):
            problem([x, 0, 0])

    history = run_once(descend, SPHERE, evaluations=3000).history
    assert (history["evaluations"][:3], history["evaluations"][-1], history["value"][-1]) == ([1, 2, 3], 3000, 0)
    assert history["iterations"][-1] == 100
