"""L-SHADE: differential evolution that learns its F and CR from their successes, and shrinks as it goes."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Phase, Setup
from optiswarm.engine.algorithms.operators.crossover import cross_binomially
from optiswarm.engine.algorithms.operators.epsilon import EpsilonParameters, first_level, population_level, relaxed
from optiswarm.engine.algorithms.operators.selection import copy_point, keep_better, other_than
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, cauchy, fill_uniform, normal
from optiswarm.engine.scores import Scores, better, merits, ranking
from optiswarm.engine.stopping import Clock

FINAL_POPULATION = 4
_TERMINAL = -1.0  # a CR memory that has seen only zeros stays at 0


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
        reference="Tanabe and Fukunaga (2014), IEEE Congress on Evolutionary Computation, 1658-1665",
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
            self.archived = _thin_archive(self.rng, self.archive, self.archived, capacity)
            self.archive = self.archive[:capacity]
        elite = order[: max(2, round(self.parameters.best_share * len(order)))]
        _draw_controls(self.rng, self.memory, self.controls[: len(order)])
        archive, draws = self.archive[: self.archived], self._draws[: len(order)]
        _mutate(self.rng, self.agents, elite, archive, self.controls, self.lower, self.upper, draws, self.trials)
        return self.trials

    def select(self, scores: Scores) -> None:
        both = relaxed(np.concatenate((self.scores, scores)), self.level)
        old, new = both[: len(scores)], both[len(scores) :]
        if _remember(old, new, merits(both), self.controls, self.memory[self.next_memory]):
            self.next_memory = (self.next_memory + 1) % len(self.memory)
        self.archived = _archive_losers(self.rng, self.agents, old, new, self.archive, self.archived)
        np.copyto(self.scores, scores, where=new <= old)
        keep_better(self.agents, old, self.trials, new, True)


@kernel
def _draw_controls(rng: Rng, memory: Matrix, controls: Matrix) -> None:
    for i in range(len(controls)):
        slot = below(rng, len(memory))
        scale = 0.0
        while scale <= 0:
            scale = memory[slot, 0] + 0.1 * cauchy(rng)
        controls[i, 0] = min(scale, 1.0)
        rate = memory[slot, 1]
        controls[i, 1] = 0.0 if rate == _TERMINAL else min(max(rate + 0.1 * normal(rng), 0.0), 1.0)


@kernel
def _mutate(
    rng: Rng,
    agents: Matrix,
    elite: Indices,
    archive: Matrix,
    controls: Matrix,
    lower: Vector,
    upper: Vector,
    draws: Matrix,
    trials: Matrix,
) -> None:
    """current-to-pbest/1/bin. A coordinate that leaves the box stops halfway to the bound."""
    count = len(agents)
    fill_uniform(rng, draws)
    for i in range(count):
        x, scale, best = agents[i], controls[i, 0], agents[elite[below(rng, len(elite))]]
        first = other_than(rng, count, i, -1, -1)
        second = other_than(rng, count + len(archive), i, first, -1)
        one, other = agents[first], agents[second] if second < count else archive[second - count]
        for j in range(len(x)):
            mutant = x[j] + scale * (best[j] - x[j]) + scale * (one[j] - other[j])
            inside = min(max(mutant, lower[j]), upper[j])
            trials[i, j] = mutant if mutant == inside else (x[j] + inside) / 2
        cross_binomially(rng, x, controls[i, 1], draws[i], trials[i])


@kernel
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
    memory[1] = _TERMINAL if memory[1] == _TERMINAL or rates == 0 else squared_rates / rates
    return True


@kernel
def _archive_losers(
    rng: Rng, agents: Matrix, scores: Scores, trial_scores: Scores, archive: Matrix, archived: int
) -> int:
    for i in range(len(agents)):
        if len(archive) and better(trial_scores[i], scores[i]):
            copy_point(agents[i], archive[archived if archived < len(archive) else below(rng, archived)])
            archived = min(archived + 1, len(archive))
    return archived


@kernel
def _thin_archive(rng: Rng, archive: Matrix, archived: int, capacity: int) -> int:
    while archived > capacity:
        copy_point(archive[archived - 1], archive[below(rng, archived)])
        archived -= 1
    return archived
