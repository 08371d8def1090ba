"""Uniform random sampling."""

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix


class RandomSearch(Algorithm[Parameters]):
    about = About(
        name="random-search",
        title="Random search",
        summary="Draws points uniformly within the bounds. It is the baseline that any algorithm must beat.",
        reference="[@brooks1958]",
        fidelity="faithful",
        parameters=Parameters,
        evaluations_per_iteration="N",
        least_population=1,
        objectives="any",
    )

    def phases(self) -> tuple[Phase, ...]:
        return ((self.sample, self.keep_all),)

    def sample(self, clock: Clock) -> Matrix:
        self.place_anew(self.agents)
        return self.agents
