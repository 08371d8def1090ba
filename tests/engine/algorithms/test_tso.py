import math

import numpy as np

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
    in_box,
    place,
)


def test_a_tuna_restarts_spirals_behind_the_one_ahead_or_takes_a_parabola():
    t, seen = 4, set()
    c = t / T
    shape, p = math.exp(3 * math.cos(math.pi * (T - t + 1) / T)), (1 - c) ** c
    for seed in SEEDS:
        tso, draws = place("tso", seed)
        u, tuna = draws.uniforms(3, 3), X.copy()
        for i, x in enumerate(X):
            if draws.uniform() < 0.05:
                move, tuna[i] = "restart", LOWER + draws.uniform() * (UPPER - LOWER)
            elif draws.uniform() < 0.5:
                move, goal = ("best", BEST) if draws.uniform() < c else ("random", in_box(u[i])[0])
                r = draws.uniform()
                beta = math.exp(r * shape) * math.cos(2 * math.pi * r)
                tuna[i] = (0.7 + 0.3 * c) * (goal + beta * abs(goal - x)) + 0.3 * (1 - c) * tuna[max(i - 1, 0)]
            else:
                s = 1 if draws.uniform() < 0.5 else -1
                towards = BEST + u[i] * (BEST - x) + s * p**2 * (BEST - x)
                move, tuna[i] = ("towards", towards) if draws.uniform() < 0.5 else ("shrink", s * p**2 * x)
            seen.add(move)
        assert_close(tso.ask(clock_at(t + 1)), tuna)
    assert seen == {"restart", "best", "random", "towards", "shrink"}


def test_only_a_tuna_that_got_worse_steps_back():
    tso, _ = place("tso", 0, values=(2.5, 2, 9))
    assert_greedy(tso, clock_at(1), takes_ties=True)
    assert np.array_equal(tso.leader, X[0] + 0.125)
