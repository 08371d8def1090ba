"""L-SHADE: differential evolution that learns its F and CR from their successes, and shrinks as it goes."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Phase, Setup
from optiswarm.engine.algorithms.epsilon import (
    EpsilonParameters,
    first_level,
    population_level,
    relaxed,
    tolerated,
)
from optiswarm.engine.algorithms.operators.pbest import TERMINAL, archive_losers, mutate_towards_elite, thin_archive
from optiswarm.engine.algorithms.operators.selection import copy_point
from optiswarm.engine.core.scores import Scores, better, fill_merits, ranking, unscored
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.random import Rng

FINAL_POPULATION = 4


def affordable(population: int, dimension: int) -> int:
    """A default population, cut so that its coordinates stay few enough to checkpoint quickly."""
    return max(FINAL_POPULATION, min(population, 250_000 // dimension))


def shrunk(initial: int, progress: float) -> float:
    return initial + (FINAL_POPULATION - initial) * progress


class LShadeParameters(EpsilonParameters):
    best_share: float = Field(0.11, gt=0, le=1)
    """p: the share of the best agents that a mutant is drawn towards."""
    memory_size: int = Field(6, ge=1, le=1000)
    """H: how many successful means of F and CR are remembered."""
    archive_rate: float = Field(2.6, ge=0, le=5)
    """r_arc: the size of the archive of replaced agents, relative to the population."""


class LShade(Algorithm[LShadeParameters]):
    about = About(
        name="l-shade",
        title="L-SHADE",
        summary="Adaptive differential evolution whose population shrinks from 18 D agents to 4.",
        reference="[@tanabe2014]",
        fidelity="faithful",
        parameters=LShadeParameters,
        evaluations_per_iteration="N, falling to 4",
        least_population=FINAL_POPULATION,
        departures=(
            "Above 117 dimensions the default population is 250,000 / D rather than 18 D.",
            "The epsilon level for constraints is ours.",
        ),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return affordable(18 * dimension, dimension)

    def prepare(self, setup: Setup) -> None:
        self._initial, self._widths = setup.population, setup.upper - setup.lower
        self.memory = np.full((self.parameters.memory_size, 2), 0.5)  # F and CR
        self.next_memory = 0
        self.controls = np.zeros((setup.population, 2))  # the F and CR of each trial
        self.archive = np.zeros((round(self.parameters.archive_rate * setup.population), len(setup.lower)))
        self.archived = 0
        self.first_level = self.level = 0.0
        self._draws = np.empty_like(self.agents)
        self._both, self._merit = unscored(2 * setup.population), np.empty(2 * setup.population)

    def begin(self, scores: Scores) -> None:
        self.scores, self.first_level = scores, first_level(scores)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.mutate, self.select),)

    def mutate(self, clock: Clock) -> Matrix:
        self.level = population_level(
            self.first_level, clock.elapsed, self.parameters.epsilon_until, self.agents, self._widths
        )
        order = ranking(relaxed(self.scores, self.level))
        size = round(shrunk(self._initial, clock.elapsed)) if clock.iteration else len(order)
        if size < len(order):
            self.agents, self.scores = self.agents[order[:size]], self.scores[order[:size]]
            self.trials, order = self.trials[:size], np.arange(size)
            capacity = round(self.parameters.archive_rate * size)
            self.archived = thin_archive(self.rng, self.archive, self.archived, capacity)
            self.archive = self.archive[:capacity]
        elite, box = max(2, round(self.parameters.best_share * len(order))), (self.lower, self.upper)
        pools = self.agents, order, elite, self.archive, self.archived
        mutate_towards_elite(self.rng, *pools, self.memory, *box, self.controls, self._draws, self.trials)
        return self.trials

    def select(self, scores: Scores) -> None:
        learnt = self.controls, self.memory, self.next_memory, self.archive, self.archived
        scratch = self._both, self._merit
        self.next_memory, self.archived = _select(
            self.rng, self.agents, self.scores, self.trials, scores, self.level, *learnt, *scratch
        )


@kernel
def _select(
    rng: Rng,
    agents: Matrix,
    scores: Scores,
    trials: Matrix,
    trial_scores: Scores,
    level: float,
    controls: Matrix,
    memory: Matrix,
    next_memory: int,
    archive: Matrix,
    archived: int,
    both: Scores,
    merit: Vector,
) -> tuple[int, int]:
    """Returns `next_memory` and `archived` as they now are."""
    count = len(agents)
    old, new = both[:count], both[count : 2 * count]
    for i in range(count):
        old[i], new[i] = tolerated(scores[i], level), tolerated(trial_scores[i], level)
    fill_merits(both[: 2 * count], merit)
    if _remember(old, new, merit, controls, memory[next_memory]):
        next_memory = (next_memory + 1) % len(memory)
    archived = archive_losers(rng, agents, old, new, archive, archived)
    for i in range(count):
        if not better(old[i], new[i]):
            copy_point(trials[i], agents[i])
            scores[i] = trial_scores[i]
    return next_memory, archived


@inline
def _remember(scores: Scores, trial_scores: Scores, merit: Vector, controls: Matrix, memory: Vector) -> bool:
    """Store the Lehmer means of the successful F and CR, weighted by their gains."""
    count = len(scores)
    scales = squared_scales = rates = squared_rates = 0.0
    for i in range(count):
        if better(trial_scores[i], scores[i]):
            gain = abs(merit[i] - merit[count + i])
            scales += gain * controls[i, 0]
            squared_scales += gain * controls[i, 0] * controls[i, 0]
            rates += gain * controls[i, 1]
            squared_rates += gain * controls[i, 1] * controls[i, 1]
    if not scales > 0:
        return False
    memory[0] = squared_scales / scales
    memory[1] = TERMINAL if memory[1] == TERMINAL or rates == 0 else squared_rates / rates
    return True
