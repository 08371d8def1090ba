import numpy as np
import pytest
from scipy.optimize import minimize

from optiswarm.engine.algorithms.auto.quadratic_program import step_in_box
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.space import Variable
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.problems.registry import SUITES
from optiswarm.engine.problems.transforms import rotation
from tests.engine.problems.instances import instance
from tests.engine.searches import finish, outcome, plan_of, problem_of

AUTO = ALGORITHMS.find("auto")
BOX = (Variable(-5.0, 5.0),) * 4


def solve(problem, algorithm=AUTO, seed=1, **options):
    search = Search(plan_of(algorithm, problem, **options), seed)
    search.advance()
    return search


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def equal_to_zero(residual):
    return lambda x: residual(x) - 1e-6, lambda x: -residual(x) - 1e-6


@pytest.mark.parametrize("design", SUITES.find("engineering"), ids=lambda design: design.name)
def test_it_finds_each_best_known_design(design):
    best = solve(instance(design.name), evaluations=10_000 * design.default_dimension).best
    assert best.violation == 0
    # The gear train's second best design, 2.3e-11, counts as well as its best, 2.7e-12.
    allowance = 2.1e-11 if design.name == "gear-train" else 0
    assert best.value == pytest.approx(design.best_known, rel=1e-6, abs=allowance)


@pytest.mark.parametrize("evaluations", [2000, 40_000])
def test_it_follows_a_curved_equality(evaluations):
    """Hock and Schittkowski's problem 71."""
    constraints = (*equal_to_zero(lambda x: (x * x).sum(axis=1) - 40), lambda x: 25 - x.prod(axis=1))
    problem = problem_of(
        lambda x: x[:, 0] * x[:, 3] * x[:, :3].sum(axis=1) + x[:, 2], (Variable(1.0, 5.0),) * 4, constraints
    )
    best = solve(problem, evaluations=evaluations).best
    assert (best.violation, best.value) == (0, pytest.approx(17.0140173, abs=1e-5))


@pytest.mark.parametrize("name", ["l-shade", "l-srtde"])
def test_the_epsilon_level_lets_a_population_slide_along_an_equality(name):
    problem = problem_of(lambda x: x.sum(axis=1), BOX, equal_to_zero(lambda x: (x * x).sum(axis=1) - 4))
    best = solve(problem, ALGORITHMS.find(name), population=40, evaluations=30_000).best
    assert (best.violation, best.value) == (0, pytest.approx(-4, abs=0.01))


def test_the_scale_of_the_objective_changes_no_point():
    plans = [
        plan_of(AUTO, problem_of(lambda x, by=by: by * rosenbrock(x), BOX), evaluations=15_000) for by in (1, 2.0**-60)
    ]
    assert np.array_equal(*(finish(Search(plan, 1)) for plan in plans))


@pytest.mark.parametrize(
    ("scale", "offset", "move"), [(1, 0, 0), (1e-30, 0, 0), (1e30, 0, 0), (1, -1000, 0), (1, 0, 1e4)]
)
def test_neither_scale_nor_offset_nor_place_changes_the_answer(scale, offset, move):
    problem = problem_of(lambda x: scale * rosenbrock(x - move) + offset, (Variable(move - 5.0, move + 5.0),) * 4)
    assert solve(problem, evaluations=3000).best.x == pytest.approx([move + 1] * 4, abs=1e-4)


def test_a_kink_is_refined_where_slopes_fail():
    assert solve(problem_of(lambda x: np.abs(x - 1).max(axis=1), BOX), evaluations=4000).best.value < 1e-8


def rastrigin(x):
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def rotated_rastrigin(x):
    return rastrigin((x - np.linspace(-3, 3.5, x.shape[1])) @ rotation(1, x.shape[1]))


@pytest.mark.parametrize("seed", range(3))
def test_a_trend_leads_past_ripples(seed):
    search = solve(problem_of(rotated_rastrigin, BOX[:1] * 5), seed=seed, evaluations=5000, target=1e-8)
    assert (search.stop_reason, "trend" in search.used) == ("target", True)


def test_a_scan_solves_variables_that_do_not_interact_and_costs_little_where_they_do():
    def deceptive(x):  # the best dip of each is near a bound, far from the next best. The first does not matter.
        return (-100 * x[:, 1:] * np.sin(np.sqrt(np.abs(100 * x[:, 1:])))).sum(axis=1)

    assert solve(problem_of(deceptive, BOX * 2), evaluations=6000).best.x[1:] == pytest.approx([4.209687] * 7)
    assert solve(problem_of(rotated_rastrigin, BOX), evaluations=4000).used["scan"] == 21


@pytest.mark.parametrize(
    "objective",
    [lambda x: 0 * x[:, 0], lambda x: np.nan * x[:, 0], lambda x: np.where(x[:, 0] > 0, 1e308, -1e308), rastrigin],
    ids=["flat", "undefined", "huge", "ordinary"],
)
@pytest.mark.parametrize("variables", [BOX[:1], (Variable(2.0, 2.0), *BOX[:2])], ids=["one", "fixed"])
def test_every_stage_copes_with_odd_landscapes(objective, variables):
    points = finish(Search(plan_of(AUTO, problem_of(objective, variables), evaluations=700 * len(variables)), 1))
    assert points.shape == (700 * len(variables), len(variables))
    assert np.isfinite(points).all()


@pytest.mark.parametrize(
    ("problem", "evaluations", "methods"),
    [
        (instance("pressure-vessel"), 40_000, {"l-srtde", "l-shade"}),
        (problem_of(rastrigin, BOX[:3]), 6000, {"scan", "trend"}),
    ],
    ids=["constrained", "plain"],
)
def test_it_accounts_for_every_evaluation_and_resumes_in_every_stage(problem, evaluations, methods):
    plan = plan_of(AUTO, problem, evaluations=evaluations)
    straight, sliced = Search(plan, 1), Search(plan, 1)
    straight.advance()
    while sliced.stop_reason is None:
        sliced.advance(0)
        sliced = Search(plan, 1).resume(sliced.save())
    used = sliced.algorithm.used(sliced.evaluations)
    assert outcome(sliced) == outcome(straight)
    assert (set(used), sum(used.values())) == ({"sample", "cma-es", "polish"} | methods, evaluations)


@pytest.mark.parametrize("seed", range(10))
def test_the_quadratic_program_agrees_with_slsqp(seed):
    rng = np.random.default_rng(seed)
    root, gradient, normals, x = (
        np.eye(4) + 0.3 * rng.normal(size=(4, 4)),
        rng.normal(size=4),
        rng.normal(size=(3, 4)),
        rng.random(4),
    )
    room, hessian = rng.random(3) / 5, np.linalg.inv(root @ root.T)
    within = {"type": "ineq", "fun": lambda d: room - normals @ d}
    bounds = list(zip(-x, 1 - x, strict=True))
    expected = minimize(
        lambda d: gradient @ d + d @ hessian @ d / 2, np.zeros(4), bounds=bounds, constraints=within, tol=1e-13
    )
    assert step_in_box(root, gradient, normals, room, x)[0] == pytest.approx(expected.x, abs=1e-5)
    assert step_in_box(root, gradient, np.array([[1.0, 0, 0, 0]]), np.array([-2.0]), x) is None


@pytest.mark.parametrize("rounds", range(24, 28))
def test_its_checkpoint_stays_under_a_megabyte_however_many_rounds_have_passed(rounds):
    plan = plan_of(AUTO, problem_of(rosenbrock, BOX[:1] * 30), evaluations=10**10)
    search = Search(plan, 1)
    search.algorithm.rounds = rounds
    while search.evaluations < 20_000 or len(search.ask()) < 900:
        search.advance(0)
    search.advance(0)
    assert len(search.save()) < 10**6
