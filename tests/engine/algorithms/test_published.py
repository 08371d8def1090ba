"""Means that the papers publish, and that runs with their settings reproduce."""

import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.search import Search
from tests.engine.problems.instances import instance
from tests.engine.searches import plan_of

# Dimension, agents, iterations.
EDBO_PAPER, MSCZOA_PAPER, IESOA_PAPER = (30, 30, 500), (30, 50, 500), (50, 30, 50)


# Where runs spread over many decades the worst one sets the mean, so the band is wide.
@pytest.mark.parametrize(
    ("name", "settings", "published", "decades"),
    [
        ("gwo", EDBO_PAPER, 9.76e-28, 1),
        ("hho", EDBO_PAPER, 1.31e-92, 8),
        ("tso", EDBO_PAPER, 2.99e-228, 15),
        ("zoa", MSCZOA_PAPER, 5.96e-252, 6),
        ("woa", IESOA_PAPER, 0.0108, 1.5),
        ("mfo", IESOA_PAPER, 109_000, 0.3),
    ],
)
def test_the_mean_on_sphere_is_near_the_published_one(name, settings, published, decades):
    dimension, population, iterations = settings
    sphere = instance("sphere", dimension=dimension)
    plan = plan_of(ALGORITHMS.find(name), sphere, population=population, iterations=iterations)
    searches = [Search(plan, seed) for seed in range(30)]
    for search in searches:
        search.run()
    assert abs(np.log10(np.mean([search.best.value for search in searches]) / published)) < decades
