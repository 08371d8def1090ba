"""What holds for every algorithm that takes several objectives."""

from dataclasses import replace

import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS, FOR_SEVERAL_OBJECTIVES
from optiswarm.engine.algorithms.several.volume_selection import fittest
from optiswarm.engine.core.space import Group, Space, Variable
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.search.reference_point import reference_point_of
from optiswarm.engine.problems.trade_off import Objective, TradeOff
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from tests.engine import searches
from tests.engine.algorithms.test_contract import MIXED, above_a_plane, assert_allowed, parameter_schemas, spoilt
from tests.engine.searches import BOX, bowl, finish, outcome, problem_of, step

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BUDGET = 211
UNIT = Variable(0.0, 1.0)


def other_bowl(points):
    return ((points + 2) ** 2).sum(axis=1)


def trade_off_of(*objectives, maximized=(), **options):
    objectives = objectives or (bowl, other_bowl)
    problem = problem_of(lambda x: np.column_stack([each(x) for each in objectives]), maximize=True, **options)
    goals = tuple(Objective(f"f{k}", k in maximized) for k in range(len(objectives)))
    return replace(problem, trade_off=TradeOff(goals))


def with_equality(residual, *objectives, **options):
    sides = (lambda x: residual(x) - 1e-4, lambda x: -residual(x) - 1e-4)
    return replace(trade_off_of(*objectives, constraints=sides, **options), constraints=("h",), equalities=(0,))


def plan_of(algorithm, problem=None, *, parameters=None, **options):
    if "model_evaluations" in algorithm.about.parameters.model_fields:  # models are slow to fit
        parameters = {"model_evaluations": 12} | (parameters or {})
    return searches.plan_of(algorithm, problem or trade_off_of(), parameters=parameters, **options)


KINDS = (
    *MIXED,
    Variable(1e-6, 10.0, logarithmic=True),
    Variable(1.0, 500.0, integer=True, logarithmic=True),
    Variable(0.0, 2.0, integer=True),
)
SITUATIONS = {
    "plain": trade_off_of(),
    "ten objectives": trade_off_of(*(lambda x, k=k: bowl(x * np.cos(k * np.arange(1, 4))) for k in range(10))),
    "one variable": trade_off_of(variables=BOX[:1]),
    "a fixed variable": trade_off_of(variables=(*BOX, Variable(2.5, 2.5), Variable(3.0, 3.0, integer=True))),
    "only fixed variables": trade_off_of(variables=(Variable(0.0, 0.0), Variable(2.5, 2.5))),
    "every kind of variable": replace(
        trade_off_of(constraints=(above_a_plane,)), space=Space(KINDS, [Group("metal", 5, (), ("a", "b", "c"))])
    ),
    "the widest bounds": trade_off_of(variables=(Variable(-1e100, 1e100),) * 3),
    "no conflict": trade_off_of(bowl, bowl, bowl),
    "a flat objective": trade_off_of(bowl, other_bowl, lambda x: np.zeros(len(x))),
    "maximising": trade_off_of(bowl, lambda x: -other_bowl(x), maximized=(1,)),
    "constraints": trade_off_of(constraints=(above_a_plane, lambda x: x[:, 2] + 2)),
    "an equality": with_equality(above_a_plane),
    "nothing feasible": trade_off_of(constraints=(lambda x: 1 + x[:, 0] ** 2,)),
    "some constraints undefined": trade_off_of(constraints=(lambda x: np.where(x[:, 0] < 2, np.nan, -1),)),
    "some values not finite": trade_off_of(spoilt(np.nan, np.inf, -np.inf), other_bowl),
    "no value finite": trade_off_of(bowl, lambda x: np.full(len(x), np.nan)),
    "huge values": trade_off_of(spoilt(1e200, -1e200), other_bowl, lambda x: x[:, 1]),
}


@pytest.fixture(params=FOR_SEVERAL_OBJECTIVES)
def algorithm(request):
    return ALGORITHMS.find(request.param)


def assert_sound(plan):
    """Run the plan, and hold its front against the points that it evaluated."""
    search, problem = FrontSearch(plan, 1), plan.problem
    points = finish(search)
    assert_allowed(points, problem.space.variables)
    assert search.evaluations == len(points) == (plan.stop.evaluations or len(points))

    values, limits = problem.evaluator()(points, None)
    feasible = values[np.isfinite(values).all(axis=1) & (limits <= 0).all(axis=1)]
    costs = feasible * problem.trade_off.signs
    beaten = ((costs <= costs[:, None]).all(axis=2) & (costs < costs[:, None]).any(axis=2)).any(axis=1)
    assert set(map(tuple, search.front.values)) == set(map(tuple, feasible[~beaten]))
    assert np.all(np.diff(search.history.value) >= 0)
    if np.isfinite(values).all(axis=1).any():
        assert search.history.rows[-1, :3].tolist() == [search.evaluations, search.iterations, search.best.value]
    else:
        assert search.best is None
    return search


@pytest.mark.parametrize("situation", SITUATIONS)
def test_it_stays_in_bounds_spends_the_budget_and_reports_the_front(algorithm, situation):
    assert_sound(plan_of(algorithm, SITUATIONS[situation], evaluations=BUDGET))


def test_it_runs_with_the_least_an_odd_and_a_large_population(algorithm):
    least = algorithm.about.least_population
    for population, budget in ((least, 30), (7, 1), (7, 30), (501, 1100)):
        assert_sound(plan_of(algorithm, SITUATIONS["constraints"], population=population, evaluations=budget))


def test_it_stops_at_an_iteration_limit_a_target_and_a_stall(algorithm):
    search = assert_sound(plan_of(algorithm, iterations=3))
    assert (search.stop_reason, search.iterations) == ("iterations", 3)
    search = FrontSearch(plan_of(algorithm, evaluations=5000, target=7000.0), 1).begin(np.array([100.0, 100.0]))
    search.advance()
    assert search.stop_reason == "target"
    assert search.best.value >= 7000 > search.history.value[:-1].max(initial=0)
    search = FrontSearch(
        plan_of(algorithm, SITUATIONS["only fixed variables"], evaluations=999, stall_evaluations=30), 1
    )
    search.advance()
    assert search.stop_reason == "stall_evaluations"


def test_a_seed_repeats_exactly_and_another_differs(algorithm):
    plan = plan_of(algorithm, evaluations=60)
    first, again, other = (finish(FrontSearch(plan, seed)) for seed in (5, 5, 6))
    assert first.tobytes() == again.tobytes() != other.tobytes()


def test_an_objective_s_sign_and_scale_change_nothing(algorithm):
    scaled = trade_off_of(lambda x: bowl(x) / 2**20, lambda x: -other_bowl(x) * 2**30, maximized=(1,))
    parameters = {"model_evaluations": 0} if algorithm.about.name == "surrogate" else {}
    plans = (plan_of(algorithm, problem, parameters=parameters, evaluations=BUDGET) for problem in (None, scaled))
    assert np.array_equal(*(finish(FrontSearch(plan, 1)) for plan in plans))


@pytest.mark.parametrize(
    "situation", ["an equality", "every kind of variable", "some values not finite", "ten objectives"]
)
def test_saving_and_loading_around_every_ask_changes_nothing(algorithm, situation):
    plan = plan_of(algorithm, SITUATIONS[situation], evaluations=73)
    straight, resumed = FrontSearch(plan, 3), FrontSearch(plan, 3)
    while straight.stop_reason is None:
        resumed = FrontSearch(plan, 3).resume(resumed.save())
        resumed.ask()
        resumed = FrontSearch(plan, 3).resume(resumed.save())
        assert resumed.points.tobytes() == step(straight).tobytes()
        resumed.tell(*plan.problem.evaluator()(resumed.points, None))
    assert outcome(resumed) == outcome(straight)


def test_start_points_are_evaluated_first_and_part_of_a_batch_shows_in_the_front(algorithm):
    start = [[0.1, 4.0, 0.0625], [-2.5, -3.0, 40.0]]
    plan = plan_of(algorithm, trade_off_of(variables=MIXED), start=start, evaluations=40)
    search = FrontSearch(plan, 1)
    assert search.ask()[:2].tolist() == start
    search.observe(*plan.problem.evaluator()(search.points[:1], None))
    assert (search.evaluations, search.front.points.tolist()) == (1, start[:1])


def test_it_runs_at_each_end_of_each_parameter_and_refuses_what_lies_beyond(algorithm):
    for name, schema in parameter_schemas(algorithm):
        for key, beyond in (("minimum", -1), ("maximum", 1)):
            if key in schema:
                assert_sound(plan_of(algorithm, parameters={name: schema[key]}, evaluations=25))
                with pytest.raises(InputError):
                    parse(algorithm.about.parameters, {name: schema[key] + beyond})


LEARNERS = [name for name in FOR_SEVERAL_OBJECTIVES if name != "random-search"]


@pytest.mark.parametrize("name", LEARNERS)
def test_it_repeats_no_point_while_there_are_plenty(name):
    problem = trade_off_of(variables=(Variable(-9.0, 9.0, integer=True),) * 3)
    points = finish(FrontSearch(plan_of(ALGORITHMS.find(name), problem, evaluations=400), 1))
    assert len(np.unique(points, axis=0)) == 400


@pytest.mark.parametrize("name", LEARNERS)
def test_it_finds_the_front_of_zdt1(name):
    def second(x):
        g = 1 + 9 * x[:, 1:].mean(axis=1)
        return g - np.sqrt(x[:, 0] * g)

    problem = trade_off_of(lambda x: x[:, 0], second, variables=(UNIT,) * 8)
    search = FrontSearch(plan_of(ALGORITHMS.find(name), problem, population=40, evaluations=5000), 1).begin(np.ones(2))
    search.advance()
    assert 0.65 < search.best.value < 2 / 3


def test_auto_follows_a_curved_equality():
    problem = with_equality(
        lambda x: (x**2).sum(axis=1) - 1, lambda x: -x[:, 0], lambda x: -x[:, 1], variables=(UNIT,) * 4
    )
    search = FrontSearch(plan_of(ALGORITHMS.find("auto"), problem, population=20, evaluations=3000), 1).begin(
        np.zeros(2)
    )
    search.advance()
    assert search.best.value == pytest.approx(np.pi / 4, rel=0.02)


def test_auto_keeps_the_corners_of_a_front_of_many_objectives():
    bulk = np.random.default_rng(1).dirichlet(np.ones(6), 60) * [1e-5, 1e-5, 1, 1, 1, 1] + 1e-7
    kept, _ = fittest(np.vstack((np.eye(6), bulk)), np.zeros(66), 20)
    assert set(range(6)) <= set(kept)


def test_the_pilot_s_reference_point_lies_a_little_beyond_the_front():
    problem = trade_off_of(
        lambda x: x[:, 0] ** 2, lambda x: -1000 * (x[:, 0] - 2) ** 2, variables=BOX[:1], maximized=(1,)
    )
    assert reference_point_of(problem) is None  # it has no formulas
    assert reference_point_of(replace(problem, work=10)) == pytest.approx([4.8, -4800], rel=0.02)
