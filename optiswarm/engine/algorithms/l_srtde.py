"""L-SRTDE: differential evolution whose step and greed follow its success rate."""

import math

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Phase, Setup
from optiswarm.engine.algorithms.epsilon import EpsilonParameters, first_level, population_level, relaxed
from optiswarm.engine.algorithms.l_shade import FINAL_POPULATION, affordable, shrunk
from optiswarm.engine.algorithms.operators.crossover import cross_binomially, resample_outside
from optiswarm.engine.algorithms.operators.selection import copy_point, other_than
from optiswarm.engine.core.scores import Scores, merits, ranking
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, fill_normal, fill_uniform, uniform


class LSrtdeParameters(EpsilonParameters):
    memory_size: int = Field(5, ge=1, le=1000)
    """How many successful means of the crossover rate are remembered."""
    rank_pressure: float = Field(3.0, ge=0.01, le=20)
    """How strongly a difference's first agent is drawn from the better ranks."""


class LSrtde(Algorithm[LSrtdeParameters]):
    """`agents` are the front, of the newest successes. `top` holds the best points so far, best first."""

    about = About(
        name="l-srtde",
        title="L-SRTDE",
        summary="The winner of CEC 2024: differential evolution steered by its success rate, from 20 D agents to 4.",
        reference="[@stanovov2024]",
        fidelity="faithful",
        parameters=LSrtdeParameters,
        evaluations_per_iteration="N, falling to 4",
        least_population=FINAL_POPULATION,
        departures=(
            "Written from the rules of the authors' program, without its slips: every success has its true gain "
            "and may enter the top, and a shrinking front drops its worst.",
            "A generation's trials are all made before any is evaluated; in the program each sees the last.",
            "Above 111 dimensions the default population is 250,000 / D. The epsilon level for constraints is ours.",
        ),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return affordable(20 * dimension, dimension)

    def prepare(self, setup: Setup) -> None:
        self._initial, self._widths = setup.population, setup.upper - setup.lower
        self.top, self.top_scores = self.agents.copy(), self.scores.copy()
        self.memory, self.next_memory = np.ones(self.parameters.memory_size), 0
        self.success_rate, self.pointer = 0.5, 0
        self.targets, self.shares = np.zeros(setup.population, np.int64), np.zeros(setup.population)
        self.first_level = self.level = 0.0
        self._draws, self._normals = np.empty_like(self.agents), np.empty((setup.population, 2))

    def begin(self, scores: Scores) -> None:
        order = ranking(scores)
        self.agents, self.scores = self.agents[order], scores[order]
        self.top, self.top_scores = self.agents.copy(), self.scores.copy()
        self.first_level = first_level(scores)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.mutate, self.select),)

    def mutate(self, clock: Clock) -> Matrix:
        p, rate = self.parameters, self.success_rate
        self.level = population_level(self.first_level, clock.elapsed, p.epsilon_until, self.agents, self._widths)
        size = len(self.agents)
        order = ranking(relaxed(self.scores, self.level))
        if clock.iteration and (smaller := max(int(shrunk(self._initial, clock.elapsed)), FINAL_POPULATION)) < size:
            size, kept = smaller, np.sort(order[:smaller])
            self.agents, self.scores = self.agents.take(kept, axis=0), self.scores[kept]
            order = kept.searchsorted(order[:size])
            self.trials, self.targets, self.shares = self.trials[:size], self.targets[:size], self.shares[:size]
        best = ranking(relaxed(self.top_scores, self.level))[:size]
        self.top, self.top_scores = self.top.take(best, axis=0), self.top_scores[best]
        elite, scale = max(2, int(0.7 * size * math.exp(-7 * rate))), 0.4 + 0.25 * math.tanh(5 * rate)
        pools, box = (self.agents, order, self.top), (self.lower, self.upper)
        scratch = self._draws[:size], self._normals[:size]
        _mutate(
            self.rng,
            *pools,
            elite,
            p.rank_pressure,
            scale,
            self.memory,
            *box,
            *scratch,
            self.targets,
            self.shares,
            self.trials,
        )
        return self.trials

    def select(self, scores: Scores) -> None:
        both = relaxed(np.concatenate((self.scores[self.targets], scores)), self.level)
        won = (both[len(scores) :] <= both[: len(scores)]).nonzero()[0]
        self.success_rate = len(won) / len(scores)
        if not len(won):
            return
        slot = self.next_memory
        self.memory[slot] = (self.memory[slot] + _weighted_share(won, merits(both), self.shares)) / 2
        self.next_memory = (slot + 1) % len(self.memory)
        self.pointer = _enter_front(self.trials, scores, won, self.agents, self.scores, self.pointer)
        self.top = np.concatenate((self.top, self.trials.take(won, axis=0)))
        self.top_scores = np.concatenate((self.top_scores, scores[won]))


@kernel
def _mutate(
    rng: Rng,
    front: Matrix,
    order: Indices,
    top: Matrix,
    elite: int,
    pressure: float,
    mean_scale: float,
    memory: Vector,
    lower: Vector,
    upper: Vector,
    draws: Matrix,
    normals: Matrix,
    targets: Indices,
    shares: Vector,
    trials: Matrix,
) -> None:
    size, reach = len(front), 1 - math.exp(-pressure)
    fill_uniform(rng, draws)
    fill_normal(rng, normals)
    for k in range(size):
        target = targets[k] = below(rng, size)
        best = ranked = other_than(rng, elite, target, -1, -1)
        while ranked == best:  # rank r has the weight exp(-pressure r / size)
            ranked = order[min(int(-math.log(1 - reach * uniform(rng)) / pressure * size), size - 1)]
        other = other_than(rng, size, best, ranked, -1)
        scale = mean_scale + 0.02 * normals[k, 0]  # always inside [0, 1]: the mean is 17 deviations from either end
        rate = min(max(memory[below(rng, len(memory))] + 0.05 * normals[k, 1], 0.0), 1.0)
        x, trial = front[target], trials[k]
        for j in range(len(x)):
            trial[j] = x[j] + scale * (top[best, j] - x[j]) + scale * (front[ranked, j] - top[other, j])
        shares[k] = cross_binomially(rng, x, rate, draws[k], trial)
        resample_outside(rng, lower, upper, trial)


@kernel
def _weighted_share(won: Indices, merit: Vector, shares: Vector) -> float:
    """The Lehmer mean of the successes' crossover shares, weighted by their gains."""
    above = beneath = 0.0
    for k in won:
        gain = abs(merit[k] - merit[len(shares) + k])
        above += gain * shares[k] * shares[k]
        beneath += gain * shares[k]
    return above / beneath if beneath > 0 else 1.0


@kernel
def _enter_front(
    trials: Matrix, trial_scores: Scores, won: Indices, front: Matrix, scores: Scores, pointer: int
) -> int:
    for k in won:
        pointer %= len(front)
        copy_point(trials[k], front[pointer])
        scores[pointer] = trial_scores[k]
        pointer += 1
    return pointer
