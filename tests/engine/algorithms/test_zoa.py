import numpy as np
import pytest

from tests.engine.algorithms.placing import (
    BEST,
    SEEDS,
    T,
    X,
    assert_close,
    assert_greedy,
    build,
    clock_at,
    feasible,
    in_box,
    place,
)


def test_the_start_is_uniform():
    zoa, draws = build("zoa", 0, 3)
    assert_close(zoa.agents, in_box(draws.uniforms(3, 3)))


def test_foraging_approaches_the_pioneer():
    for seed in SEEDS:
        zoa, draws = place("zoa", seed)
        u = draws.uniforms(3, 3)
        assert_close(zoa.forage(clock_at(3)), [x + u[i] * (BEST - draws.one_or_two() * x) for i, x in enumerate(X)])


@pytest.mark.parametrize(("parameters", "r"), [({}, 0.1), ({"escape_scale": 0.01}, 0.01)])
def test_one_draw_makes_the_whole_herd_escape_or_gather(parameters, r):
    seen = set()
    for seed in SEEDS:
        zoa, draws = place("zoa", seed, **parameters)
        u = draws.uniforms(3, 3)
        if draws.uniform() < 0.5:
            seen.add("escape")
            expected = X + r * (2 * u - 1) * (1 - 3 / T) * X
        else:
            seen.add(attacked := draws.below(3))
            expected = [x + u[i] * (X[attacked] - draws.one_or_two() * x) for i, x in enumerate(X)]
        assert_close(zoa.defend(clock_at(3)), expected)
    assert seen == {"escape", 0, 1, 2}


def test_both_phases_keep_a_trial_that_is_no_worse():
    zoa, _ = place("zoa", 1)
    assert_greedy(zoa, clock_at(1), takes_ties=True)
    assert_greedy(zoa, clock_at(1), takes_ties=True)


def test_the_pioneer_is_the_best_as_an_iteration_begins():
    zoa, _ = place("zoa", 1)
    trials = zoa.ask(clock_at(1)).copy()
    zoa.tell(feasible(99, 99, 1))
    zoa.ask(clock_at(1))
    assert np.array_equal(zoa.pioneer, BEST)
    assert zoa.tell(feasible(99, 99, 99))
    zoa.ask(clock_at(2))
    assert np.array_equal(zoa.pioneer, trials[2])
