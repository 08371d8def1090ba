import numpy as np
import pytest
from scipy import stats

from optiswarm.engine.algorithms.operators.levy import fill_damped_levy, mantegna_sigma
from optiswarm.engine.numerics.random import new_rng


def test_sigma_has_its_published_values():
    assert mantegna_sigma(1.5) == pytest.approx(0.6965745, abs=1e-7)
    assert mantegna_sigma(1.0) == pytest.approx(1)


@pytest.mark.parametrize("index", [0.5, 1.0, 1.5, 1.9])
def test_steps_are_distributed_as_a_uniform_times_mantegnas_ratio(index):
    steps, sigma = np.empty((200, 101)), mantegna_sigma(index)
    fill_damped_levy(new_rng(1), steps, index, sigma)
    rng, size = np.random.default_rng(1), steps.size
    expected = rng.random(size) * rng.normal(0, sigma, size) / abs(rng.normal(size=size)) ** (1 / index)
    assert stats.ks_2samp(steps.ravel(), expected).pvalue > 0.001
