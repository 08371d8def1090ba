"""How NSGA-II and NSGA-III breed: parents by binary tournaments, then crossover and mutation."""

from typing import TypeVar

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import Parameters
from optiswarm.engine.algorithms.several.base import FrontAlgorithm
from optiswarm.engine.algorithms.several.variation import cross_and_mutate
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below


class GeneticParameters(Parameters):
    crossover_probability: float = Field(0.9, ge=0, le=1)
    """The chance that two parents are crossed, rather than copied."""
    crossover_index: float = Field(20, ge=0, le=1000)
    """Eta_c of simulated binary crossover: the higher, the nearer children are to their parents."""
    mutation_probability: float | None = Field(None, ge=0, le=1)
    """The chance that a variable mutates. By default 1 / dimension, and at most 1/2."""
    mutation_index: float = Field(20, ge=0, le=1000)
    """Eta_m of polynomial mutation: the higher, the smaller its steps."""


P = TypeVar("P", bound=GeneticParameters)


class Genetic(FrontAlgorithm[P]):
    def handicaps(self) -> Vector:
        """Of two agents, the one with the lower handicap wins a tournament."""
        raise NotImplementedError

    def breed(self, clock: Clock) -> None:
        p, size = self.parameters, self._size
        parents = np.empty(size + size % 2, np.int64)
        _hold_tournaments(self.rng, self.handicaps(), np.arange(size), parents)
        children = self.agents[parents]
        rate = min(1 / len(self.lower), 0.5) if p.mutation_probability is None else p.mutation_probability
        crossover = float(p.crossover_probability), float(p.crossover_index)
        mutation = float(rate), float(p.mutation_index)
        cross_and_mutate(self.rng, self._kinds, self.lower, self.upper, *crossover, *mutation, children)
        self.trials = children[:size]


@kernel
def _hold_tournaments(rng: Rng, handicaps: Vector, deck: Indices, winners: Indices) -> None:
    """Entrants are dealt from a shuffled deck, so that every agent enters as often as any other."""
    left = 0
    for i in range(len(winners)):
        if left < 2:
            left = len(deck)
        for _ in range(2):
            drawn, left = below(rng, left), left - 1
            deck[drawn], deck[left] = deck[left], deck[drawn]
        one, other = deck[left], deck[left + 1]
        winners[i] = one if handicaps[one] <= handicaps[other] else other
