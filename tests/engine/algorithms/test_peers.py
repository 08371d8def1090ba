"""The rivals against other programs' runs, and against published means."""

import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.methods.search.loop import Search
from tests.engine.problems.instances import instance
from tests.engine.searches import plan_of

SHIFTED_SPHERE = {"name": "sphere", "dimension": 10, "shift": 1}
ROSENBROCK = {"name": "rosenbrock", "dimension": 10, "bounds": [[-5, 10]]}

# The problem, agents, iterations and parameters, and the median of the other program's runs.
# The first two are of 60 runs of EvoloPy 4.0.6. The others are of 100 runs of the authors' programs, put into plain
# Python that evaluates one point at a time.
MEDIANS = [
    ("sca", SHIFTED_SPHERE, 50, 100, {}, 814),
    ("salp-swarm", SHIFTED_SPHERE, 50, 100, {}, 3.43e-6),
    ("sparrow-search", SHIFTED_SPHERE, 100, 40, {}, 5.19),
    ("abc", ROSENBROCK, 30, 100, {}, 5.59),
    ("abc", ROSENBROCK, 30, 100, {"limit": 15}, 18.8),
]


def final_values(name, problem, runs, **settings):
    searches = [Search(plan_of(ALGORITHMS.find(name), instance(**problem), **settings), seed) for seed in range(runs)]
    for search in searches:
        search.advance()
    return np.array([search.best.value for search in searches])


@pytest.mark.parametrize(("name", "problem", "population", "iterations", "parameters", "median"), MEDIANS)
def test_about_half_of_our_runs_end_below_the_peers_median(name, problem, population, iterations, parameters, median):
    """A sign test: 0.25 is three standard errors of the share, the peer's own sampling included."""
    values = final_values(name, problem, 80, population=population, iterations=iterations, parameters=parameters)
    assert np.mean(values < median) == pytest.approx(0.5, abs=0.25)


@pytest.mark.parametrize(("problem", "iterations", "published"), [("step", 100, 5.6), ("rastrigin", 1000, 1.4e-4)])
def test_jade_is_within_a_factor_of_two_of_its_papers_means(problem, iterations, published):
    """Table IV, with the archive, on two functions whose runs vary little."""
    values = final_values("jade", {"name": problem, "dimension": 30}, 10, population=100, iterations=iterations)
    assert published / 2 < values.mean() < published * 2
