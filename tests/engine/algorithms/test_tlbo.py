import numpy as np

from tests.engine.algorithms.placing import BEST, SEEDS, X, assert_close, assert_greedy, clock_at, feasible, place


def test_all_learn_from_the_teacher_and_then_from_a_partner():
    seen, values = set(), (5, 2, 5)
    for seed in SEEDS:
        tlbo, draws = place("tlbo", seed, values=values)
        u = draws.uniforms(3, 3)
        taught = [x + u[i] * (BEST - draws.one_or_two() * X.mean(axis=0)) for i, x in enumerate(X)]
        assert_close(tlbo.ask(clock_at(1)), taught)
        tlbo.tell(feasible(70, 80, 90))
        u, paired = draws.uniforms(3, 3), []
        for i, x in enumerate(X):
            k = draws.other_than(3, i)
            seen.add(np.sign(values[i] - values[k]))
            paired.append(x + u[i] * (x - X[k] if values[i] < values[k] else X[k] - x))
        assert_close(tlbo.ask(clock_at(1)), paired)
    assert seen == {-1, 0, 1}


def test_both_phases_keep_only_a_better_trial():
    tlbo, _ = place("tlbo", 0)
    assert_greedy(tlbo, clock_at(1), takes_ties=False)
    assert_greedy(tlbo, clock_at(1), takes_ties=False)
