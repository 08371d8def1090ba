import numpy as np

from tests.engine.algorithms.placing import BEST, T, X, assert_close, assert_keeps_all, clock_at, place


def test_a_seagull_spirals_around_the_best_point():
    soa, draws = place("soa", 0)
    f = 2 - 2 * 3 / T
    a, turn = f * (2 * draws.uniforms(3, 3) - 1), 1 + (f - 1) * draws.uniforms(3, 3)
    assert_close(soa.ask(clock_at(4)), BEST + (f * X + a * (BEST - X)) * np.exp(turn) * np.cos(2 * np.pi * turn))


def test_every_move_is_kept():
    assert_keeps_all(place("soa", 0)[0])
