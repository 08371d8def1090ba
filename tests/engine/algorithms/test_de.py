import numpy as np

from tests.engine.algorithms.placing import LOWER, SEEDS, UPPER, X, assert_close, clock_at, feasible, place

AGENTS = np.vstack([X, [9.0, -3.5, -5.0]])


def test_a_mutant_of_three_others_is_crossed_with_the_parent_and_redrawn_outside_the_box():
    seen = set()
    for seed in SEEDS:
        de, draws = place("de", seed, AGENTS, (5, 2, 9, 7))
        taken, expected = draws.uniforms(4, 3) < 0.9, []
        for i, x in enumerate(AGENTS):
            a = draws.other_than(4, i)
            b = draws.other_than(4, i, a)
            c = draws.other_than(4, i, a, b)
            forced = draws.below(3)
            seen.add("crossed" if taken[i, forced] else "forced")
            taken[i, forced] = True
            trial = np.where(taken[i], AGENTS[a] + 0.5 * (AGENTS[b] - AGENTS[c]), x)
            for j in np.flatnonzero((trial < LOWER) | (trial > UPPER)):
                seen.add("redrawn")
                trial[j] = LOWER[j] + draws.uniform() * (UPPER[j] - LOWER[j])
            expected.append(trial)
        assert_close(de.ask(clock_at(1)), expected)
    assert seen == {"crossed", "forced", "redrawn"}


def test_a_trial_that_is_no_worse_is_kept():
    de, _ = place("de", 0, AGENTS, (5, 2, 9, 7))
    trials = de.ask(clock_at(1)).copy()
    de.tell(feasible(4, 2, 10, 8))
    assert np.array_equal(de.agents, [*trials[:2], *AGENTS[2:]])
