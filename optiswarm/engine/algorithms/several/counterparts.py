"""What runs in the place of an algorithm that takes any number of objectives, when there are several."""

from optiswarm.engine.algorithms.auto.sequence import Auto
from optiswarm.engine.algorithms.base import Algorithm
from optiswarm.engine.algorithms.random_search import RandomSearch
from optiswarm.engine.algorithms.several.adaptive import Adaptive
from optiswarm.engine.algorithms.surrogate import Surrogate
from optiswarm.engine.core.scores import Scores


class RandomSampling(RandomSearch):
    def begin(self, scores: Scores) -> None:
        """It learns nothing."""

    keep_all = begin


_COUNTERPARTS: dict[type[Algorithm], type[Algorithm]] = {
    Auto: Adaptive,
    Surrogate: Adaptive,
    RandomSearch: RandomSampling,
}


def for_several_objectives(algorithm: type[Algorithm]) -> type[Algorithm]:
    """It takes the same parameters, but has a default population of its own."""
    return _COUNTERPARTS.get(algorithm, algorithm)
