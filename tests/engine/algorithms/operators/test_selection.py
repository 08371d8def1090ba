import numba
import numpy as np
import pytest

from optiswarm.engine.algorithms.operators.selection import spin_roulette
from optiswarm.engine.numerics.random import new_rng


@numba.njit
def spins(rng, cumulative, out):
    for i in range(len(out)):
        out[i] = spin_roulette(rng, cumulative)


@pytest.mark.parametrize(
    ("weights", "shares"), [([0, 1, 0, 3, 0], [0, 0.25, 0, 0.75, 0]), ([0, 0, 0, 0, 0], [0.2] * 5)]
)
def test_the_wheel_follows_its_weights_and_is_uniform_without_any(weights, shares):
    drawn = np.empty(10_000, dtype=np.int64)
    spins(new_rng(0), np.cumsum(weights, dtype=float), drawn)
    assert np.bincount(drawn, minlength=5) / len(drawn) == pytest.approx(shares, rel=0.06)
