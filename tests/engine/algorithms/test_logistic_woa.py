from tests.engine.algorithms.placing import SEEDS, X, assert_close, clock_at, orbit, place
from tests.engine.algorithms.whales import swim


def test_one_logistic_sequence_gives_r1_r2_and_l_across_iterations():
    sequence, seen = orbit(lambda z: 4 * z * (1 - z), 0.11, 18).reshape(2, 3, 3), set()  # Eq. 6
    sequence[..., 2] = 2 * sequence[..., 2] - 1
    for seed in SEEDS:
        woa, draws = place("logistic-woa", seed)
        for t, coefficients in enumerate(sequence):
            woa.agents[:] = X
            assert_close(woa.swim(clock_at(t + 1)), swim(draws, t, coefficients, "whale", seen))
    assert seen == {"encircle", "search", "spiral"}
