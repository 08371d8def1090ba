"""A real-coded genetic algorithm."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import copy_point
from optiswarm.engine.core.scores import Scores, better, ranking
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.elementary import exp, log
from optiswarm.engine.numerics.lanes import WIDTH, where
from optiswarm.engine.numerics.random import Rng, below, fill_uniform, uniform, uniform_lanes


class GaParameters(Parameters):
    tournament_size: int = Field(2, ge=1, le=100)
    """How many agents compete to be a parent."""
    crossover_probability: float = Field(0.9, ge=0, le=1)
    """The chance that two parents are crossed rather than copied."""
    crossover_index: float = Field(15.0, ge=0, le=1000)
    """Eta of simulated binary crossover: the larger, the nearer children are to their parents."""
    mutations: float = Field(1.0, ge=0, le=1000)
    """How many of a child's coordinates mutate, on average."""
    mutation_index: float = Field(20.0, ge=0, le=1000)
    """Eta of polynomial mutation: the larger, the smaller its steps."""
    elites: int = Field(1, ge=0, le=10_000)
    """How many of the best parents replace the worst children; at most N - 1 do."""


class Ga(Algorithm[GaParameters]):
    about = About(
        name="ga",
        title="Genetic algorithm",
        summary="Tournament selection, simulated binary crossover, polynomial mutation and elitism.",
        reference="[@deb1995], for the crossover",
        fidelity="interpreted",
        parameters=GaParameters,
        evaluations_per_iteration="N",
        departures=(
            "The MI-ZOA paper does not describe its GA; this is the usual real-coded one.",
            "That paper's mean on CEC2017 F1 is 3e10; ours is 2e6.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self._draws = np.empty_like(self.agents)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.breed, self.replace),)

    def breed(self, clock: Clock) -> Matrix:
        p = self.parameters
        crossing = p.tournament_size, p.crossover_probability, p.crossover_index
        _cross(self.rng, self.agents, self.scores, *crossing, self.trials)
        rate = p.mutations / len(self.lower)
        _mutate(self.rng, self.lower, self.upper, rate, p.mutation_index, self._draws, self.trials)
        return self.trials

    def replace(self, scores: Scores) -> None:
        count = min(self.parameters.elites, len(scores) - 1)
        _keep_elites(count, self.agents, self.scores, ranking(self.scores), self.trials, scores, ranking(scores))
        self.agents, self.trials, self.scores = self.trials, self.agents, scores


@kernel
def _keep_elites(
    count: int, agents: Matrix, scores: Scores, order: Indices, children: Matrix, new_scores: Scores, new_order: Indices
) -> None:
    """The best agents take the places of the worst children."""
    for k in range(count):
        worst = new_order[len(new_order) - count + k]
        copy_point(agents[order[k]], children[worst])
        new_scores[worst] = scores[order[k]]


@inline
def _tournament(rng: Rng, scores: Scores, size: int) -> int:
    winner = below(rng, len(scores))
    for _ in range(size - 1):
        rival = below(rng, len(scores))
        if better(scores[rival], scores[winner]):
            winner = rival
    return winner


@kernel
def _cross(
    rng: Rng, agents: Matrix, scores: Scores, size: int, probability: float, index: float, children: Matrix
) -> None:
    """Each coordinate of a crossed pair is spread with chance 1/2, and then goes to either child."""
    for i in range(0, len(agents), 2):
        mother, father = agents[_tournament(rng, scores, size)], agents[_tournament(rng, scores, size)]
        share = 0.5 if uniform(rng) < probability else 0.0
        for start in range(0, len(mother), WIDTH):
            one, other = read(mother, start), read(father, start)
            u, fate = uniform_lanes(rng), uniform_lanes(rng)
            beta = exp(log(where(u <= 0.5, 2 * u, 0.5 / (1 - u))) / (index + 1))
            middle, reach = (one + other) / 2, where(fate < share / 2, -beta, beta) * (one - other) / 2
            write(children[i], start, where(fate < share, middle + reach, one))
            if i + 1 < len(agents):
                write(children[i + 1], start, where(fate < share, middle - reach, other))


@kernel
def _mutate(rng: Rng, lower: Vector, upper: Vector, rate: float, index: float, draws: Matrix, children: Matrix) -> None:
    fill_uniform(rng, draws)
    for i in range(len(children)):
        for j in range(len(lower)):
            if draws[i, j] < rate:
                u = uniform(rng)
                step = (2 * u) ** (1 / (index + 1)) - 1 if u < 0.5 else 1 - (2 - 2 * u) ** (1 / (index + 1))
                children[i, j] += step * (upper[j] - lower[j])
