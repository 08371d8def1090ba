import math

import numpy as np

from optiswarm.engine.core.stops import Clock
from tests.engine.algorithms.placing import LOWER, SEEDS, UPPER, X, assert_close, clock_at, feasible, place

FIVE = np.vstack([X, [[9.0, 7.0, -5.0], [-9.0, -3.5, 2.5]]])
VALUES = [1.0, 2.0, 3.0, 4.0, 5.0]


def drawn(draw, *excluded):
    while (index := draw()) in excluded:
        pass
    return index


def trial(draws, crossings, normals, seen):
    target = draws.below(5)
    best = drawn(lambda: draws.below(2), target)
    weights = np.cumsum(np.exp(-3 * np.arange(5) / 5))
    ranked = drawn(lambda: np.searchsorted(weights / weights[-1], draws.uniform()), best)
    other = drawn(lambda: draws.below(5), best, ranked)
    scale = 0.4 + 0.25 * math.tanh(5 * 0.5) + 0.02 * normals[0]
    draws.below(5)  # the memory: all hold 0.5
    taken = (crossings < 0.5 + 0.05 * normals[1]) | (np.arange(3) == draws.below(3))
    mutant = FIVE[target] + scale * (FIVE[best] - FIVE[target]) + scale * (FIVE[ranked] - FIVE[other])
    point = np.where(taken, mutant, FIVE[target])
    for j in np.flatnonzero((point < LOWER) | (point > UPPER)):
        seen.add("resampled")
        point[j] = LOWER[j] + draws.uniform() * (UPPER[j] - LOWER[j])
    return point


def test_a_generations_trials():
    seen = set()
    for seed in SEEDS:
        srtde, draws = place("l-srtde", seed, FIVE, VALUES)
        srtde.memory[:] = 0.5
        rows = zip(draws.uniforms(5, 3), draws.normals(5, 2), strict=True)
        assert_close(srtde.ask(clock_at(1)), [trial(draws, *row, seen) for row in rows])
    assert seen == {"resampled"}


def test_successes_overwrite_the_front_in_rotation_and_the_worst_are_dropped():
    srtde, _ = place("l-srtde", 0, FIVE, VALUES)
    trials = srtde.ask(clock_at(1)).copy()
    srtde.targets[:], srtde.shares[:] = [4, 0, 2, 3, 1], [1, 1, 1 / 3, 1, 1]
    srtde.tell(feasible(4.5, 9, 0.5, 9, 9))  # gains of 0.5 and 2.5
    assert np.array_equal(srtde.agents, [trials[0], trials[2], *FIVE[2:]])
    assert srtde.success_rate == 0.4
    assert_close(srtde.memory, [(1 + (0.5 + 2.5 / 9) / (0.5 + 2.5 / 3)) / 2, 1, 1, 1, 1])
    srtde.ask(Clock(iteration=1, elapsed=0.5))
    assert srtde.scores.imag.tolist() == [4.5, 0.5, 3, 4]
    assert srtde.top_scores.imag.tolist() == [0.5, 1, 2, 3]
