import numpy as np

from tests.engine.algorithms.placing import T, X, assert_close, clock_at, feasible, place


def test_moths_circle_ever_fewer_flames_that_take_them_in_one_iteration_late():
    mfo, draws = place("mfo", 0)

    def fly(moths, flames, t, alight, values):
        turn = 1 + (-1 - t / T - 1) * draws.uniforms(3, 3)
        centres = flames[np.minimum(range(3), alight - 1)]
        expected = centres + abs(flames - moths) * np.exp(turn) * np.cos(2 * np.pi * turn)
        assert_close(mfo.ask(clock_at(t)), expected)
        mfo.tell(feasible(*values))
        return expected

    second = fly(X, X[[1, 0, 2]], t=2, alight=3, values=(8, 3, 1))
    third = fly(second, X[[1, 1, 0]], t=3, alight=2, values=(0, 50, 60))
    fourth = fly(third, np.array([second[2], X[1], X[1]]), t=7, alight=2, values=(70, 80, 90))
    fly(fourth, np.array([third[0], second[2], X[1]]), t=8, alight=1, values=(70, 80, 90))
