import numpy as np
import pytest

from tests.engine.algorithms.placing import BEST, SEEDS, T, assert_close, clock_at, feasible, place
from tests.engine.algorithms.whales import swim


@pytest.mark.parametrize(("parameters", "partner"), [({}, "coordinate"), ({"partner": "whale"}, "whale")])
def test_a_whale_encircles_searches_or_spirals(parameters, partner):
    t, seen = 2, set()
    for seed in SEEDS:
        woa, draws = place("woa", seed, **parameters)
        coefficients = draws.uniforms(3, 3)
        coefficients[:, 2] = 1 + (-1 - t / T - 1) * coefficients[:, 2]
        assert_close(woa.ask(clock_at(t + 1)), swim(draws, t, coefficients, partner, seen))
    assert seen == {"encircle", "search", "spiral"}


def test_every_move_is_kept_but_only_a_better_one_leads():
    woa, _ = place("woa", 0)
    moved = woa.ask(clock_at(1)).copy()
    woa.tell(feasible(2, 50, 60))
    assert np.array_equal(woa.agents, moved)
    assert np.array_equal(woa.leader, BEST)
    moved = woa.ask(clock_at(2)).copy()
    woa.tell(feasible(7, 50, 1))
    assert np.array_equal(woa.leader, moved[2])
