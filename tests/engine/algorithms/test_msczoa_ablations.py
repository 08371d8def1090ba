import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.methods.search.loop import Search
from tests.engine.searches import finish, plan_of

STRATEGIES = {"lzoa": "chaotic_step", "szoa": "perturbation", "pzoa": "memory"}


def points_of(name, **parameters):
    return finish(Search(plan_of(ALGORITHMS.find(name), parameters=parameters, iterations=30), 1))


@pytest.mark.parametrize(("name", "strategy"), STRATEGIES.items())
def test_an_ablation_is_msczoa_with_one_strategy(name, strategy):
    none = dict.fromkeys(STRATEGIES.values(), False)
    assert np.array_equal(points_of(name), points_of("msczoa", **none | {strategy: True}))
    assert not np.array_equal(points_of(name), points_of("msczoa", **none))
