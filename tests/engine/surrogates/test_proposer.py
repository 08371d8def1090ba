import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.checkpoint import from_bytes, to_bytes
from optiswarm.engine.core.space import Group, Space, Variable
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.surrogates.proposer import Observations, Proposer, believed_best, surrogate_evaluations
from tests.engine.searches import finish, plan_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BOX = Space([Variable(-3.0, 5.0)] * 3)
TEXT = Variable(0.0, 3.0, integer=True)
MIXED = Space(
    [
        Variable(1e-6, 1.0, logarithmic=True),
        Variable(1.0, 20.0, integer=True),
        Variable(0.5, 8.0, values=(0.5, 1.5, 8.0)),
        TEXT,
        Variable(2.0, 2.0),
    ],
    [Group("kind", 3, choices=tuple("abcd"))],
)
ONLY_TEXT = Space([TEXT] * 3, [Group(f"t{j}", j, choices=tuple("abcd")) for j in range(3)])


def bowl(x):
    return ((x - 2.25) ** 2).sum()


def search(space, function, budget, limits=0, parallel=1, noisy=False, seed=1, restarts=True, known=()):
    """Results come back in a random order, and each point is proposed from a saved state."""
    rng, proposer = np.random.default_rng(0), Proposer(space, limits, seed, budget, noisy)
    points, results, out = list(known), [function(x) for x in known], []

    def seen():
        table = np.reshape(results, (-1, 1 + limits)).astype(float)
        return Observations(np.reshape(points, (-1, space.dimension)), table[:, 0], table[:, 1:])

    while len(points) < budget:
        while len(out) < parallel and len(points) + len(out) < budget:
            if restarts:
                saved, proposer = to_bytes(proposer.state()), Proposer(space, limits, seed, budget, noisy)
                proposer.restore(from_bytes(saved))
            out.append(proposer.propose(seen(), np.reshape(out, (-1, space.dimension))))
            assert not any(v.objection(value) for v, value in zip(space.variables, out[-1], strict=True))
        points.append(out.pop(rng.integers(len(out))))
        results.append(function(points[-1]))
    return seen()


def distinct(seen):
    return len(np.unique(seen.points, axis=0))


def test_it_finds_the_last_digits_of_a_narrow_valley():
    seen = search(BOX, lambda x: 1e4 * (x[0] - x[1] - 1) ** 2 + (x[1] + x[2]) ** 2 + np.cosh(x[2] - 2) - 1, 80)
    assert seen.values.min() < 1e-6


def test_it_ends_on_the_feasible_side_of_a_curved_constraint():
    seen = search(BOX, lambda x: [x.sum(), x @ x - 3], 50, limits=1)
    assert seen.values[seen.constraints[:, 0] <= 0].min() == pytest.approx(-3, abs=1e-6)


def test_it_tunes_log_scales_integers_listed_values_and_text():
    def loss(x):
        return (np.log10(x[0]) + 4) ** 2 + (x[1] - 15) ** 2 / 20 + (x[2] != 1.5) + [2, 1, 3, 0][int(x[3])]

    seen = search(MIXED, loss, 70)
    assert seen.points[seen.values.argmin()] == pytest.approx([1e-4, 15, 1.5, 3, 2], rel=1e-3)


@pytest.mark.parametrize("bad", [np.nan, 1e300])
def test_it_keeps_out_of_a_region_of_failures_or_huge_values(bad):
    seen = search(BOX, lambda x: bad if x[0] < 0.5 else bowl(x), 50)
    assert np.nanmin(seen.values) < 1e-8
    assert np.mean(seen.points[:, 0] < 0.5) < 0.3  # the region is 44% of the box


def test_twelve_evaluators_get_different_points_and_converge():
    seen = search(BOX, lambda x: np.cosh(x - 2.25).sum() - 3, 100, parallel=12)
    assert distinct(seen) == 100
    assert seen.values.min() < 1e-3


@pytest.mark.parametrize("parallel", [1, 5])
def test_a_grid_is_used_up_before_a_point_comes_twice(parallel):
    seen = search(Space([Variable(0.0, 5.0, integer=True)] * 2), bowl, 38, parallel=parallel)
    assert distinct(seen) == 36


def test_known_results_take_the_place_of_the_opening():
    seen = search(BOX, bowl, 24, known=np.random.default_rng(0).uniform(-3, 5, (20, 3)))
    assert seen.values[20:].min() < seen.values[:20].min() / 100


def test_saving_the_state_changes_nothing():
    def function(x):
        return [bowl(x), 6 - x[1]]

    saved, straight = (search(MIXED, function, 30, 1, 3, restarts=restarts) for restarts in (True, False))
    assert saved.points.tobytes() == straight.points.tobytes()


ODD = {
    "failed": lambda x: [np.nan, np.nan],
    "equal": lambda x: [7, 0],
    "huge": lambda x: [1.7e308 * np.sin(1e3 * x.sum()), 1e300 * np.cos(1e3 * x.sum())],
    "tiny": lambda x: [5e-324 * (x[0] > 1), -1e-320],
    "infeasible": lambda x: [x[0], 1],
}
SPACES = {
    "mixed": MIXED,
    "text": ONLY_TEXT,
    "unbounded": Space([Variable(-np.inf, np.inf), Variable(0.0, np.inf, integer=True)]),
}


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("results", ODD)
def test_odd_results_still_give_new_allowed_points(results, space, noisy):
    seen = search(SPACES[space], ODD[results], 22, 1, 2, noisy)
    assert noisy or distinct(seen) == 22
    if results != "failed":
        _, value, error, limits = believed_best(SPACES[space], seen)
        assert np.isfinite([value, error, *limits]).all()


def test_fixed_variables_give_their_one_point_and_its_mean():
    space, draws = Space([Variable(2.0, 2.0)]), iter([1.0, 2, 3, 4, 5, 6, 7, 8])
    seen = search(space, lambda x: next(draws), 8, noisy=True)
    assert seen.points.tolist() == [[2]] * 8
    assert believed_best(space, seen)[1:3] == pytest.approx((4.5, np.std(seen.values, ddof=1) / 8**0.5), rel=0.01)


def test_under_noise_the_believed_value_is_near_the_truth_and_the_luckiest_is_not():
    errors, lucky, truths, stated = [], [], [], []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        seen = search(BOX, lambda x, rng=rng: bowl(x) + rng.normal(), 60, noisy=True, seed=seed)
        index, value, error, _ = believed_best(BOX, seen)
        truths.append(bowl(seen.points[index]))
        errors.append(value - truths[-1])
        stated.append(error)
        lucky.append(seen.values.min() - bowl(seen.points[seen.values.argmin()]))
    assert np.mean(truths) < 0.4
    assert abs(np.mean(errors)) < 0.35 < 1.2 < -np.mean(lucky)
    assert 0.4 < np.sqrt(np.mean(np.square(errors))) / np.mean(stated) < 2.5


def test_the_believed_best_is_feasible_by_the_surrogate_and_not_by_luck():
    rng = np.random.default_rng(0)
    x = np.linspace(-3, 5, 120)[:, None]
    limits = 1 - x + rng.normal(0, 0.3, x.shape)
    limits[45] = -0.01  # at x = 0, where it is truly 1
    index, _, _, estimated = believed_best(Space(BOX.variables[:1]), Observations(x, x[:, 0].copy(), limits))
    assert x[index, 0] == pytest.approx(1, abs=0.25)
    assert estimated[0] <= 0


@pytest.mark.parametrize("dimension", [1, 2, 13, 40])
def test_the_surrogates_share_is_all_of_a_small_budget_and_fades(dimension):
    shares = [surrogate_evaluations(budget, dimension) for budget in range(1, 1000 * dimension + 2)]
    assert shares[:300] == list(range(1, 301))
    assert (max(shares), shares[-2:], np.abs(np.diff(shares)).max()) == (300, [0, 0], 1)
    assert surrogate_evaluations(100, 60) == 0 < surrogate_evaluations(100, 50)


def test_the_algorithm_passes_from_the_surrogates_to_cma_es():
    plan = plan_of(ALGORITHMS.find("surrogate"), parameters={"model_evaluations": 30}, evaluations=100)
    run = Search(plan, 1)
    points = finish(run)
    assert run.used == {"surrogate": 30, "cma-es": 70}
    assert np.abs(points[:30] - [1.25, 1.25, -0.5]).max(axis=1).min() < 1e-5


def test_with_a_large_budget_the_algorithm_is_cma_es():
    own, plain = (
        finish(Search(plan_of(ALGORITHMS.find(name), evaluations=3000), 1)) for name in ("surrogate", "cma-es")
    )
    assert own.tobytes() == plain.tobytes()
    assert surrogate_evaluations(50_000, 30) == 0  # the test of centre bias, whose result the two therefore share
