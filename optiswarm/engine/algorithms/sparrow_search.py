"""The sparrow search algorithm."""

import math

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import copy_point
from optiswarm.engine.core.scores import Scores, best_index, fill_merits, ranking, unscored, worst_index
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.elementary import exp
from optiswarm.engine.numerics.lanes import WIDTH
from optiswarm.engine.numerics.random import Rng, below, fill_normal, normal, uniform

_NEVER_ZERO = 1e-50  # the program's epsilon in (5)


class SparrowParameters(Parameters):
    producer_share: float = Field(0.2, gt=0, lt=1)
    """PD: the share of the best sparrows that produce. There is always a producer and a scrounger."""
    alert_share: float = Field(0.2, ge=0, le=1)
    """SD: the share of the sparrows, chosen at random, that sense danger and move again."""
    safety_threshold: float = Field(0.8, ge=0, le=1)
    """ST: the chance that an iteration has no alarm."""


class SparrowSearch(Algorithm[SparrowParameters]):
    """`agents` holds each sparrow's best point, from which it moves, and `trials` where it is now."""

    about = About(
        name="sparrow-search",
        title="Sparrow search algorithm",
        summary="The best sparrows shrink towards the origin, the next join the best one, the worst jump to near "
        "the origin, and a few flee from danger.",
        reference="[@xue2020]",
        fidelity="faithful",
        parameters=SparrowParameters,
        evaluations_per_iteration="1.2N",
        departures=(
            "Follows the authors' program: a sparrow moves from its own best point, and an alert sparrow's second "
            "move replaces its first even if that was better. The run's result is still the best point evaluated.",
            "The program alerts 20 sparrows whatever the population; here it is a share, which gives 20 of 100.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        count, p = setup.population, self.parameters
        self._producers = min(max(int(p.producer_share * count + 0.5), 1), count - 1)
        self._alert = int(p.alert_share * count + 0.5)
        self.trial_scores = unscored(count)
        self.order = np.arange(count)  # from the best to the worst, until the alert ones are drawn to the front
        self.worst = np.zeros(len(setup.lower))
        self.moves = np.zeros_like(self.agents)  # a phase's batch, in the order of `order`
        self._merits = np.empty(count)

    def begin(self, scores: Scores) -> None:
        super().begin(scores)
        self.trials[:], self.trial_scores[:] = self.agents, scores

    def current_positions(self) -> Matrix:
        return self.trials

    def phases(self) -> tuple[Phase, ...]:
        return (self.produce, self.land_producers), (self.scrounge, self.land_scroungers), (self.flee, self.remember)

    def produce(self, clock: Clock) -> Matrix:
        self.order = ranking(self.scores)
        self.worst[:] = self.trials[worst_index(self.scores)]
        moves = self.moves[: self._producers]
        _produce(self.rng, self.agents, self.order, self.parameters.safety_threshold, clock.step, moves)
        return moves

    def land_producers(self, scores: Scores) -> None:
        _land(self.moves, scores, self.order, 0, self.trials, self.trial_scores)

    def scrounge(self, clock: Clock) -> Matrix:
        best = self.trials[best_index(self.trial_scores)]
        _scrounge(self.rng, self.agents, self.order, self._producers, best, self.worst, self.moves)
        return self.moves[self._producers :]

    def land_scroungers(self, scores: Scores) -> None:
        _land(self.moves, scores, self.order, self._producers, self.trials, self.trial_scores)

    def flee(self, clock: Clock) -> Matrix:
        moves = self.moves[: self._alert]
        fill_merits(self.scores, self._merits)
        fill_normal(self.rng, moves)
        _flee(self.rng, self.agents, self._merits, self.order, self.leader, self.worst, moves)
        return moves

    def remember(self, scores: Scores) -> None:
        _land(self.moves, scores, self.order, 0, self.trials, self.trial_scores)
        self.keep_if_better(self.trial_scores)
        self.follow(self.agents, self.scores)


@kernel
def _land(moves: Matrix, scores: Scores, order: Indices, first: int, places: Matrix, place_scores: Scores) -> None:
    for k in range(len(scores)):
        copy_point(moves[first + k], places[order[first + k]])
        place_scores[order[first + k]] = scores[k]


@kernel
def _produce(rng: Rng, agents: Matrix, order: Indices, safety: float, one_over_t: float, moves: Matrix) -> None:
    """(3)"""
    safe = uniform(rng) < safety
    for k in range(len(moves)):
        factor, step = (math.exp(-(k + 1) * one_over_t / (1 - uniform(rng))), 0.0) if safe else (1.0, normal(rng))
        for j in range(agents.shape[1]):
            moves[k, j] = agents[order[k], j] * factor + step


@kernel
def _scrounge(rng: Rng, agents: Matrix, order: Indices, first: int, best: Vector, worst: Vector, moves: Matrix) -> None:
    """(4)"""
    for k in range(first, len(agents)):
        x, rank = agents[order[k]], k + 1
        if rank > len(agents) / 2:
            q = normal(rng)
            for start in range(0, len(x), WIDTH):
                write(moves[k], start, q * exp((read(worst, start) - read(x, start)) / float(rank * rank)))
        else:
            total = 0.0  # A+ is A' / D, so |x - best| A+ is one number, which L adds to every coordinate
            for j in range(len(x)):
                total += math.copysign(x[j] - best[j], uniform(rng) - 0.5)
            for j in range(len(x)):
                moves[k, j] = best[j] + total / len(x)


@kernel
def _flee(
    rng: Rng, agents: Matrix, merits: Vector, order: Indices, leader: Vector, worst: Vector, moves: Matrix
) -> None:
    """(5). `moves` comes filled with normal draws."""
    lowest = highest = merits[0]
    for merit in merits:
        lowest, highest = min(lowest, merit), max(highest, merit)
    for k in range(len(moves)):
        drawn = k + below(rng, len(agents) - k)
        order[k], order[drawn] = order[drawn], order[k]
        x = agents[order[k]]
        if merits[order[k]] > lowest:
            for j in range(len(x)):
                moves[k, j] = leader[j] + moves[k, j] * abs(x[j] - leader[j])
        else:
            reach = (2 * uniform(rng) - 1) / (lowest - highest + _NEVER_ZERO)
            for j in range(len(x)):
                moves[k, j] = x[j] + reach * abs(x[j] - worst[j])
