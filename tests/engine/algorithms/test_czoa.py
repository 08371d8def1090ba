import math

from tests.engine.algorithms.placing import (
    BEST,
    SEEDS,
    T,
    X,
    assert_close,
    clock_at,
    feasible,
    orbit,
    place,
)


def test_one_sinusoidal_sequence_gives_the_steps_of_both_phases():
    first, second = orbit(lambda z: 2.3 * z * z * math.sin(math.pi * z), 0.7, 18).reshape(2, 3, 3)
    seen = set()
    for seed in SEEDS:
        czoa, draws = place("czoa", seed)
        assert_close(czoa.ask(clock_at(3)), [x + first[i] * (BEST - draws.one_or_two() * x) for i, x in enumerate(X)])
        czoa.tell(feasible(70, 80, 90))
        seen.add(escapes := draws.uniform() < 0.5)
        if escapes:
            expected = X + 0.1 * (2 * second - 1) * (1 - 3 / T) * X
        else:
            attacked = X[draws.below(3)]
            expected = [x + second[i] * (attacked - draws.one_or_two() * x) for i, x in enumerate(X)]
        assert_close(czoa.ask(clock_at(3)), expected)
    assert seen == {True, False}
