"""Runs on sphere with the papers' settings, against the means that the papers publish.

Runs spread over many powers of ten, and the worst of a paper's 30 sets its mean. So a published mean is held against
the spread of such means, which no test can narrow. The median is far steadier, and catches a smaller change.
"""

from functools import cache

import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.methods.search.loop import Search
from tests.engine.problems.instances import instance
from tests.engine.searches import plan_of

# Dimension, agents, iterations. The IESOA paper gives no settings, and its WOA on sphere fits a short run.
EDBO_PAPER, MSCZOA_PAPER, SHORT_RUN = (30, 30, 500), (30, 50, 500), (50, 30, 50)
SETTINGS = {
    "gwo": EDBO_PAPER,
    "hho": EDBO_PAPER,
    "tso": EDBO_PAPER,
    "zoa": MSCZOA_PAPER,
    "woa": SHORT_RUN,
    "mfo": SHORT_RUN,
}
PUBLISHED_MEANS = {"gwo": 9.76e-28, "hho": 1.31e-92, "tso": 2.99e-228, "zoa": 5.96e-252, "woa": 0.0108}
# Not published: log10 of the median of our own runs with seeds 1000 to 1999, which the tests do not use.
RECORDED_MEDIANS = {"gwo": -27.26, "hho": -100.77, "tso": -244.52, "zoa": -256.01, "woa": -3.20, "mfo": 4.87}


@cache
def final_values(name):
    dimension, population, iterations = SETTINGS[name]
    sphere = instance("sphere", dimension=dimension)
    plan = plan_of(ALGORITHMS.find(name), sphere, population=population, iterations=iterations)
    searches = [Search(plan, seed) for seed in range(300)]
    for search in searches:
        search.advance()
    return np.array([search.best.value for search in searches])


def range_of_means(name):
    """Where 99% of the means of 30 runs lie, by the bootstrap."""
    means = np.random.default_rng(0).choice(final_values(name), (20_000, 30)).mean(axis=1)
    return np.quantile(means, [0.005, 0.995])


@pytest.mark.parametrize("name", PUBLISHED_MEANS)
def test_the_published_mean_is_one_that_30_of_our_runs_could_give(name):
    low, high = range_of_means(name)
    assert low < PUBLISHED_MEANS[name] < high


def test_mfo_does_better_than_the_mean_that_the_iesoa_paper_gives_it():
    """That figure does not reproduce: ours is about 74,000."""
    low, high = range_of_means("mfo")
    assert 109_000 / 2 < low < high < 109_000


@pytest.mark.parametrize("name", RECORDED_MEDIANS)
def test_the_median_has_not_moved(name):
    """A sign test. Half of the runs should end below the median, and 0.1 is three standard errors of that share."""
    share_below = np.mean(np.log10(final_values(name)) < RECORDED_MEDIANS[name])
    assert share_below == pytest.approx(0.5, abs=0.1)
