"""What holds for every registered algorithm."""

import importlib
import math
import pkgutil

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import optiswarm.engine
from optiswarm.engine.algorithms.registry import ALGORITHMS, FOR_ONE_OBJECTIVE
from optiswarm.engine.core.space import Variable
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.problems.base import Options
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from tests.engine import searches
from tests.engine.searches import BOX, bowl, finish, outcome, problem_of, step

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BUDGET = 401  # a prime, so that it cuts a batch short
MIXED = (Variable(-2.5, 3.0), Variable(-3.0, 4.0, integer=True), Variable(-1.5, 40.0, values=(-1.5, 0.0625, 2.0, 40.0)))


def plan_of(algorithm, problem=None, *, parameters=None, **options):
    """Models are slow to fit, so they get just enough evaluations for every stage to have its turn."""
    if "model_evaluations" in algorithm.about.parameters.model_fields:
        parameters = {"model_evaluations": 40} | (parameters or {})
    return searches.plan_of(algorithm, problem, parameters=parameters, **options)


def spoilt(*replacements):
    """The bowl, with stripes across it that have other values."""

    def objective(points):
        stripe = np.floor(points[:, 0] * 3) % (len(replacements) + 2)
        return np.select([stripe == k for k in range(len(replacements))], replacements, bowl(points))

    return objective


def above_a_plane(points):
    return 4 - points[:, 0] - points[:, 1]


SITUATIONS = {
    "plain": problem_of(),
    "one variable": problem_of(variables=BOX[:1]),
    "a fixed variable": problem_of(variables=(*BOX, Variable(2.5, 2.5), Variable(3.0, 3.0, integer=True))),
    "only fixed variables": problem_of(variables=(Variable(0.0, 0.0), Variable(2.5, 2.5))),
    "integer and discrete variables": problem_of(variables=MIXED),
    "the widest bounds": problem_of(variables=(Variable(-1e100, 1e100),) * 3),
    "negative values": problem_of(lambda x: bowl(x) - 1000),
    "values of both signs": problem_of(lambda x: bowl(x) - 100),
    "a flat objective": problem_of(lambda x: np.zeros(len(x))),
    "maximising": problem_of(lambda x: 7 - bowl(x), maximize=True),
    "constraints": problem_of(constraints=(above_a_plane, lambda x: x[:, 2] + 2)),
    "nothing feasible": problem_of(constraints=(lambda x: 1 + x[:, 0] ** 2,)),
    "some constraints undefined": problem_of(constraints=(lambda x: np.where(x[:, 0] < 2, np.nan, -1),)),
    "some values not finite": problem_of(spoilt(np.nan, np.inf, -np.inf)),
    "some values not finite, maximising": problem_of(spoilt(np.nan, np.inf, -np.inf), maximize=True),
    "the largest finite values": problem_of(spoilt(1.7e308, -1.7e308)),
}


@pytest.fixture(params=FOR_ONE_OBJECTIVE)
def algorithm(request):
    return ALGORITHMS.find(request.param)


def assert_allowed(points, variables):
    for column, variable in zip(points.T, variables, strict=True):
        assert np.all((variable.lower <= column) & (column <= variable.upper))
        assert not variable.integer or np.array_equal(column, np.round(column))
        assert not variable.values or np.isin(column, variable.values).all()


def assert_sound(plan, seed=1):
    """Run the plan, and hold its report against the points that it evaluated."""
    search, problem = Search(plan, seed), plan.problem
    points = finish(search)
    assert_allowed(points, problem.space.variables)
    assert search.evaluations == len(points) == (plan.stop.evaluations or len(points))

    values, limits = problem.evaluator()(points, None)
    violations = np.maximum(limits, 0).sum(axis=1)
    sign = -1 if problem.maximize else 1
    valid = np.flatnonzero(np.isfinite(values) & np.isfinite(limits).all(axis=1))
    winner = valid[np.lexsort((sign * values[valid], violations[valid]))[0]]
    best = search.best
    assert best.x == points[winner].tolist()
    assert (best.value, best.violation) == (values[winner], violations[winner])
    assert best.constraints == limits[winner].tolist()

    history = search.history
    scores = list(zip(history.violation, sign * history.value, strict=True))
    assert scores == sorted(scores, reverse=True)
    assert np.all(np.diff(history.evaluations) > 0)
    assert history.rows[-1].tolist() == [search.evaluations, search.iterations, best.value, best.violation]
    return search


@pytest.mark.parametrize("situation", SITUATIONS)
def test_it_stays_in_bounds_spends_the_budget_and_reports_the_best_point(algorithm, situation):
    assert_sound(plan_of(algorithm, SITUATIONS[situation], evaluations=BUDGET))


@pytest.mark.parametrize("situation", ["plain", "one variable"])
def test_it_runs_with_its_least_population(algorithm, situation):
    least = algorithm.about.least_population
    assert_sound(plan_of(algorithm, SITUATIONS[situation], population=least, evaluations=BUDGET))


def test_its_default_population_is_one_that_it_accepts(algorithm):
    for dimension in (1, 2, 30, 1000):
        assert algorithm.default_population(dimension) >= algorithm.about.least_population


@pytest.mark.parametrize("budget", [1, 9, 10, 11, 20, 37])
def test_a_small_budget_is_met_exactly(algorithm, budget):
    assert assert_sound(plan_of(algorithm, evaluations=budget)).stop_reason == "evaluations"


@pytest.mark.parametrize("iterations", [1, 2, 15])
def test_an_iteration_limit_is_met_exactly(algorithm, iterations):
    search = assert_sound(plan_of(algorithm, iterations=iterations))
    assert (search.stop_reason, search.iterations) == ("iterations", iterations)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_there_is_no_result_if_no_value_is_finite(algorithm, value):
    search = Search(plan_of(algorithm, problem_of(lambda x: np.full(len(x), value)), evaluations=BUDGET), 1)
    assert_allowed(finish(search), BOX)
    assert (search.evaluations, search.best, len(search.history)) == (BUDGET, None, 0)


def test_maximising_is_minimising_the_negative(algorithm):
    lowest = Search(plan_of(algorithm, evaluations=BUDGET), 1)
    highest = Search(plan_of(algorithm, problem_of(lambda x: -bowl(x), maximize=True), evaluations=BUDGET), 1)
    assert np.array_equal(finish(lowest), finish(highest))


def test_a_seed_repeats_exactly_and_another_differs(algorithm):
    plan = plan_of(algorithm, evaluations=BUDGET)
    first, again, other = (finish(Search(plan, seed)) for seed in (5, 5, 6))
    assert first.tobytes() == again.tobytes() != other.tobytes()


@pytest.mark.parametrize(
    ("situation", "limit"),
    [
        ("constraints", {"evaluations": BUDGET}),
        ("integer and discrete variables", {"iterations": 12}),
        ("some values not finite", {"evaluations": BUDGET}),
    ],
)
def test_saving_and_loading_around_every_ask_changes_nothing(algorithm, situation, limit):
    plan = plan_of(algorithm, SITUATIONS[situation], **limit)
    straight, resumed = Search(plan, 3), Search(plan, 3)
    while straight.stop_reason is None:
        resumed = Search(plan, 3).resume(resumed.save())
        resumed.ask()
        resumed = Search(plan, 3).resume(resumed.save())
        assert resumed.points.tobytes() == step(straight).tobytes()
        resumed.tell(*plan.problem.evaluator()(resumed.points, None))
    assert outcome(resumed) == outcome(straight)


def test_start_points_are_evaluated_first(algorithm):
    start = [[0.1, 4.0, 0.0625], [-2.5, -3.0, 40.0]]
    plan = plan_of(algorithm, problem_of(variables=MIXED), start=start, evaluations=40)
    assert finish(Search(plan, 1))[:2].tolist() == start


@pytest.mark.parametrize("name", [name for name in FOR_ONE_OBJECTIVE if name != "random-search"])
def test_it_beats_random_sampling_with_twice_the_budget_on_sphere(name):
    algorithm, sphere = ALGORITHMS.find(name), PROBLEMS.find("sphere").instance(Options(dimension=10))
    plan = plan_of(algorithm, sphere, population=algorithm.default_population(10), evaluations=5000)
    runs = [Search(plan, seed) for seed in range(3)]
    for search in runs:
        search.advance()
    samples = np.random.default_rng(0).uniform(-100, 100, (3, 10_000, 10))
    assert np.median([search.best.value for search in runs]) < (samples**2).sum(axis=2).min()


def parameter_schemas(algorithm):
    """Each parameter's name and JSON Schema; one that may be null gives its other forms."""
    for name, schema in algorithm.about.parameters.model_json_schema()["properties"].items():
        for form in schema.get("anyOf", [schema]):
            if form.get("type") != "null":
                yield name, form


def test_unsuitable_parameters_are_refused_by_name(algorithm):
    unsuitable = [("no_such_parameter", 1)]
    for name, schema in parameter_schemas(algorithm):
        values = ["nonsense", math.nan, math.inf]
        if schema.get("type") in ("number", "integer"):
            values += [True, -1e200, 1e200]
            values += [schema[key] for key in ("exclusiveMinimum", "exclusiveMaximum") if key in schema]
            values += [schema[key] + by for key, by in (("minimum", -1), ("maximum", 1)) if key in schema]
        unsuitable += [(name, value) for value in values]
    for name, value in unsuitable:
        with pytest.raises(InputError) as refusal:
            parse(algorithm.about.parameters, {name: value})
        assert refusal.value.pointer == f"/{name}"


def test_it_runs_at_each_end_of_each_parameter_that_it_accepts(algorithm):
    settings = [{}]
    for name, schema in parameter_schemas(algorithm):
        values = [True, False] if schema.get("type") == "boolean" else list(schema.get("enum", ()))
        values += [schema[key] for key in ("minimum", "maximum") if key in schema]
        settings += [{name: value} for value in values]
    for parameters in settings:
        try:
            plan = plan_of(algorithm, parameters=parameters, evaluations=101)
        except InputError:
            continue  # it clashes with another parameter's default
        assert_sound(plan)


def test_no_kernel_has_two_signatures():
    """Last in this module, so that it also sees whatever the tests above compiled."""
    for algorithm in map(ALGORITHMS.find, FOR_ONE_OBJECTIVE):
        finish(Search(plan_of(algorithm, SITUATIONS["integer and discrete variables"], evaluations=BUDGET), 1))
    kernels = {
        f"{value.__module__}.{value.__name__}": value.signatures
        for module in pkgutil.walk_packages(optiswarm.engine.__path__, "optiswarm.engine.")
        for value in vars(importlib.import_module(module.name)).values()
        if isinstance(value, Dispatcher) and value.stats.cache_path
    }
    assert len(kernels["optiswarm.engine.core.space.confine"]) == 1
    assert {name: signatures for name, signatures in kernels.items() if len(signatures) > 1} == {}
