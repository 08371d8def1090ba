import math

import numpy as np
import pytest

from tests.engine.algorithms.beetles import (
    BEST,
    EARLIER,
    LATEST,
    LOCAL,
    OWN_BESTS,
    WORST,
    after_one_iteration,
    brood,
    forager,
    score_roller,
    state_that_dances_at,
    theft,
)
from tests.engine.algorithms.placing import SEEDS, UPPER, assert_close, clock_at, feasible, place


def test_a_beetle_keeps_only_a_trial_that_is_better():
    dbo, _ = after_one_iteration("dbo", 0)
    assert np.array_equal(dbo.agents, OWN_BESTS)
    assert np.array_equal(dbo.scores, feasible(4, 1, 9, 7))
    assert np.array_equal(dbo.leader, BEST)


def test_a_roller_rolls_away_from_the_worst_trial_or_dances():
    x, seen = OWN_BESTS[0], set()
    for seed in range(60):
        dbo, draws = after_one_iteration("dbo", seed)
        if draws.uniform() < 0.9:
            seen.add(alpha := -1 if draws.uniform() < 0.1 else 1)
            expected = x + alpha * 0.1 * EARLIER + 0.3 * abs(x - WORST)  # Eq. 1
        else:
            seen.add("dance")
            expected = x + math.tan(math.radians(1 + draws.below(180))) * abs(x - EARLIER)  # Eq. 2
        assert_close(dbo.ask(clock_at(2)), [expected])
    assert seen == {1, -1, "dance"}


def test_a_dance_at_a_right_angle_passes_the_upper_bound():
    dbo, _ = after_one_iteration("dbo", 0)
    dbo.rng[0] = state_that_dances_at(90)
    assert np.all(dbo.ask(clock_at(2)) > UPPER)


@pytest.mark.parametrize(("roller_value", "local"), [(0.5, LOCAL), (20, LATEST[1])])
def test_the_others_move_around_the_best_latest_trial_and_the_best_point(roller_value, local):
    for seed in SEEDS:
        dbo, _ = after_one_iteration("dbo", seed)
        draws = score_roller(dbo, roller_value)
        b1, b2, c2, c1 = draws.uniforms(3), draws.uniforms(3), draws.uniforms(3), draws.normal()
        expected = [brood(local, 2, b1, b2), forager(2, c1, c2), BEST + theft(local, draws.normals(3))]
        assert_close(dbo.ask(clock_at(2)), expected)


def test_thirty_beetles_divide_six_six_seven_eleven():
    dbo, _ = place("dbo", 0, np.tile([1.0, 2.0, -1.0], (30, 1)), [1] * 30, theft_scale=0)
    dbo.agents[1:] = [2.0, 3.0, 0.0]
    rollers = dbo.ask(clock_at(10))
    dbo.tell(feasible(*[9] * len(rollers)))
    dbo.trials[6:] = [4.0, 4.0, 1.0]
    others = dbo.ask(clock_at(10)).tolist()  # R is 0: brood lands on the best trial, thieves on the best point
    roles = ["brood" if x == [4, 4, 1] else "thief" if x == [1, 2, -1] else "forager" for x in others]
    assert len(rollers) == 6
    assert roles == ["brood"] * 6 + ["forager"] * 7 + ["thief"] * 11
