import math

import numpy as np
import pytest

from tests.engine.algorithms.beetles import (
    BEST,
    EARLIER,
    LOCAL,
    OWN_BESTS,
    after_one_iteration,
    brood,
    forager,
    score_roller,
    state_that_dances_at,
    theft,
)
from tests.engine.algorithms.placing import SEEDS, T, assert_close, build, clock_at, in_box

TAU = (math.sqrt(5) - 1) / 2


def test_the_start_follows_the_spm_map():
    eta, mu, seen = 0.4, 0.3, set()
    edbo, draws = build("edbo", 0, 20)
    states = ((edbo.agents - edbo.lower) / (edbo.upper - edbo.lower)).ravel()
    expected = []
    for x in (draws.uniform(), *states[:-1]):  # one step at a time, since the map magnifies rounding
        seen.add(branch := sum(x >= edge for edge in (eta, 0.5, 1 - eta)))
        g = (
            x / eta + mu * math.sin(math.pi * x),
            x / eta / (0.5 - eta) + mu * math.sin(math.pi * x),
            (1 - x) / eta / (0.5 - eta) + mu * math.sin(math.pi * (1 - x)),
            (1 - x) / eta + mu * math.sin(math.pi * (1 - x)),
        )[branch]
        expected.append((g + draws.uniform()) % 1)  # Eq. 8
    assert_close(edbo.agents, in_box(expected))
    assert seen == {0, 1, 2, 3}


def test_a_roller_moves_by_the_golden_sine_or_dances():
    m1, m2 = -math.pi * TAU + math.pi * (1 - TAU), -math.pi * (1 - TAU) + math.pi * TAU  # Eq. 10
    x, seen = OWN_BESTS[0], set()
    for seed in range(60):
        edbo, draws = after_one_iteration("edbo", seed)
        seen.add(rolls := draws.uniform() < 0.9)
        if rolls:
            r1, r2 = 2 * math.pi * draws.uniform(), math.pi * draws.uniform()
            expected = x * abs(math.sin(r1)) - r2 * math.sin(r1) * abs(m1 * BEST - m2 * x)  # Eq. 9
        else:
            expected = x + math.tan(math.radians(1 + draws.below(180))) * abs(x - EARLIER)  # Eq. 2
        assert_close(edbo.ask(clock_at(2)), [expected])
    assert seen == {True, False}


@pytest.mark.parametrize("degrees", [90, 180])
def test_a_dancer_rests_at_a_right_angle(degrees):
    edbo, _ = after_one_iteration("edbo", 0)
    edbo.rng[0] = state_that_dances_at(degrees)
    assert np.array_equal(edbo.ask(clock_at(2)), OWN_BESTS[:1])


@pytest.mark.parametrize("g", [2, 7])
def test_the_others_take_spiral_factors_and_weighted_thefts(g):
    shape, seen = math.exp(3 * math.cos(math.pi * (T - g + 1) / T)), set()

    def betas(draws):
        q = draws.singly(2)
        return np.exp(q * shape) * np.cos(2 * np.pi * q)  # Eq. 13

    for seed in SEEDS:
        edbo, _ = after_one_iteration("edbo", seed)
        draws = score_roller(edbo, 0.5)
        b1, b2, c2, c1 = draws.uniforms(3), draws.uniforms(3), draws.uniforms(3), draws.normal()
        if spirals := draws.uniform() < 0.8:
            b1, b2 = betas(draws)
        seen.add(14 if spirals else 4)
        if spirals := draws.uniform() < 0.8:
            c1, c2 = betas(draws)
        seen.add(15 if spirals else 6)
        if tuna := draws.uniform() < 0.5:
            w1, w2 = 0.85 + (1 - 0.85) * g / T, (1 - 0.85) - (1 - 0.85) * g / T  # Eq. 12
        else:
            w1, w2 = 1 - g / T, g / T  # Eq. 18
        seen.add(16 if tuna else 17)
        expected = [brood(LOCAL, g, b1, b2), forager(g, c1, c2), w1 * BEST + w2 * theft(LOCAL, draws.normals(3))]
        assert_close(edbo.ask(clock_at(g)), expected)
    assert seen == {4, 6, 14, 15, 16, 17}  # the equations used
