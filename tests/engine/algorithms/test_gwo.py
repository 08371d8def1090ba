import numpy as np

from tests.engine.algorithms.placing import T, X, assert_close, clock_at, feasible, place


def test_a_wolf_moves_to_the_mean_of_three_points_near_the_leaders():
    gwo, draws = place("gwo", 0, values=(2, 5, 9))
    a, expected = 2 - 2 * 3 / T, np.zeros((3, 3))
    for i, x in enumerate(X):
        for leader in X:
            expected[i] += (leader - a * (2 * draws.uniforms(3) - 1) * abs(2 * draws.uniforms(3) * leader - x)) / 3
    assert_close(gwo.ask(clock_at(4)), expected)


def test_a_displaced_leader_is_dropped_and_an_empty_rank_is_the_origin():
    gwo, _ = place("gwo", 0, values=(5, 2, 9))
    assert np.array_equal(gwo.leaders, [X[1], X[2], np.zeros(3)])


def test_a_tie_fills_no_rank_and_every_move_is_kept():
    gwo, _ = place("gwo", 0, values=(2, 5, 9))
    moved = gwo.ask(clock_at(1)).copy()
    gwo.tell(feasible(2, 7, 5))
    assert np.array_equal(gwo.leaders, [X[0], X[1], moved[1]])
    assert np.array_equal(gwo.agents, moved)
