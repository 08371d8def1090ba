import numpy as np

from tests.engine.algorithms.placing import (
    BEST,
    SEEDS,
    VALUES,
    T,
    X,
    assert_close,
    assert_greedy,
    clock_at,
    feasible,
    place,
)


def test_a_butterfly_flies_by_the_fragrance_of_its_latest_trial():
    seen = set()
    for seed in SEEDS:
        boa, draws = place("boa", seed, values=VALUES - 6)
        c = 0.01
        for t, latest in ((1, VALUES - 6), (2, (70, 80, 90))):
            expected = []
            for x, value in zip(X, latest, strict=True):
                seen.add(to_best := draws.uniform() < 0.8)
                if to_best:
                    way = draws.uniform() * draws.uniform() * BEST - x
                else:
                    j, r = draws.below(3), draws.uniform()
                    way = r**2 * X[j] - X[draws.other_than(3, j)]
                expected.append(x + c * abs(value) ** 0.1 * way)
            assert_close(boa.ask(clock_at(t)), expected)
            boa.tell(feasible(70, 80, 90))
            c += 0.025 / (c * T)
    assert seen == {True, False}


def test_a_trial_that_is_no_worse_is_kept():
    boa, _ = place("boa", 0, values=(2.5, 2, 9))
    assert_greedy(boa, clock_at(1), takes_ties=True)
    assert np.array_equal(boa.leader, X[0] + 0.125)
