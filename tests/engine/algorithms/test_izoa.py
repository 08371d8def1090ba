import math

import numpy as np

from tests.engine.algorithms.placing import (
    BEST,
    T,
    X,
    assert_close,
    assert_greedy,
    clock_at,
    feasible,
    place,
)
from tests.engine.draws import Draws


def intensities(draws):
    return np.array([[draws.one_or_two()] for _ in X])


def test_foraging_has_one_oscillating_weight_and_shuns_the_worst():
    izoa, draws = place("izoa", 0)
    a = (2 - 2 * 3 / T) * (2 * draws.uniform() - 1)
    assert_close(izoa.ask(clock_at(3)), X + a * draws.uniforms(3, 3) * (BEST - intensities(draws) * X - X[2]))


def test_the_golden_sine_phase_shares_its_vectors_and_keeps_the_old_pioneer():
    izoa, _ = place("izoa", 0)
    for values in ((1, 50, 60), (70, 80, 90)):
        izoa.ask(clock_at(3))
        izoa.tell(feasible(*values))
    draws, x, tau = Draws(izoa.rng), izoa.agents, (math.sqrt(5) - 1) / 2
    u, v = draws.uniforms(2, 3)
    rho = 4 * u * (1 - u)
    a, b = -np.pi * rho, np.pi * v
    c1, c2 = a + (1 - tau) * (b - a), a + tau * (b - a)
    expected = x * abs(np.sin(rho)) + v * np.sin(v) * abs(c1 * BEST - intensities(draws) * c2 * x)
    assert_close(izoa.ask(clock_at(3)), expected)


def test_only_the_third_phase_refuses_a_tie():
    izoa, _ = place("izoa", 0)
    for takes_ties in (True, True, False):
        assert_greedy(izoa, clock_at(1), takes_ties)
