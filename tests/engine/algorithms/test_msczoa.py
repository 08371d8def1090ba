import math

import numpy as np
import pytest

from tests.engine.algorithms.placing import (
    BEST,
    LOWER,
    SEEDS,
    UPPER,
    T,
    X,
    assert_close,
    assert_greedy,
    clock_at,
    orbit,
    place,
)


def foraged(draws, a):
    return np.array([x + a[i] * (BEST - draws.one_or_two() * x) for i, x in enumerate(X)])  # Eq. 5


@pytest.mark.parametrize(("per", "shape"), [("coordinate", (3, 3)), ("agent", (3, 1)), ("iteration", (1, 1))])
def test_the_step_is_one_logistic_sequence_that_shrinks(per, shape):
    herd, draws = place("msczoa", 0, chaos_per=per, perturbation=False)
    sequence = orbit(lambda z: 4 * z * (1 - z), herd.chaos, 2 * math.prod(shape)).reshape(2, *shape)
    for t, chaos in zip((3, 4), sequence, strict=True):
        a = chaos * ((1 - (t / T) ** 0.25) + (1 - (t / T) ** 0.5 - (1 - (t / T) ** 0.25)))  # Eq. 4
        assert_close(herd.forage(clock_at(t)), foraged(draws, np.broadcast_to(a, (3, 3))))


def test_one_forager_in_a_hundred_is_multiplied_by_omega():
    clock, perturbed = clock_at(1), 0
    clock.reached = 0.004
    omega = 0.1 * (UPPER - LOWER) * math.exp(-30 * 0.004) ** 10  # Eqs. 6 and 7
    for seed in range(200):
        herd, draws = place("msczoa", seed, chaotic_step=False)
        expected = foraged(draws, draws.uniforms(3, 3))
        chosen = draws.singly(3) < 0.01
        expected[chosen] *= omega  # Eq. 8
        perturbed += chosen.sum()
        assert_close(herd.forage(clock), expected)
    assert perturbed > 0


@pytest.mark.parametrize(
    ("parameters", "c1", "c2"),
    [({}, 1, 1), ({"memory_weight": 0.3, "learning_weight": 2}, 0.3, 2), ({"memory": False}, 0, 1)],
)
def test_the_herd_escapes_or_gathers_with_memory(parameters, c1, c2):
    seen = set()
    for seed in SEEDS:
        herd, draws = place("msczoa", seed, **parameters)
        r2 = draws.uniforms(3, 3)
        seen.add(escapes := draws.uniform() < 0.5)
        if escapes:
            expected = X + draws.singly(3)[:, None] * (2 * r2 - 1) * (1 - 3 / T) * X  # Eq. 10
        else:
            r1 = 2 * draws.uniforms(3, 3) - 1 if c1 else 0
            attacked, i = X[draws.below(3)], np.array([[draws.one_or_two()] for _ in X])
            expected = X + c1 * r1 * (X - i * X) + c2 * r2 * (attacked - i * X)  # Eq. 9; without memory, Eq. 3
        assert_close(herd.defend(clock_at(3)), expected)
    assert seen == {True, False}


def test_both_phases_keep_a_trial_that_is_no_worse():
    herd, _ = place("msczoa", 1)
    assert_greedy(herd, clock_at(1), takes_ties=True)
    assert_greedy(herd, clock_at(1), takes_ties=True)
