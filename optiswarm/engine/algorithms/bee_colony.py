"""The artificial bee colony."""

from typing import Annotated

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import copy_point, other_than
from optiswarm.engine.core.scores import Scores, better, fill_merits
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, uniform
from optiswarm.inputs.base import AS_NUMBER

_EMPLOYED = 0  # the index of their phase


class AbcParameters(Parameters):
    limit: Annotated[int, Field(ge=1, le=10**9), AS_NUMBER] | None = None
    """How many failures in a row a food source survives. By default it is N times the dimension."""


class Abc(Algorithm[AbcParameters]):
    about = About(
        name="abc",
        title="Artificial bee colony",
        summary="Bees change one coordinate of a food source at a time, favour good sources and abandon stale ones.",
        reference="[@karaboga2007]",
        fidelity="faithful",
        parameters=AbcParameters,
        evaluations_per_iteration="2N, and at most 1 scout",
        departures=(
            "N counts the food sources. The colony size that many papers give is 2N.",
            "Follows the authors' program: onlookers pass along the sources, and stop at one with the chance "
            "0.1 + 0.9 fitness / best fitness. The paper and pygmo choose in proportion to fitness, which is "
            "greedier.",
            "The bees of one pass are evaluated together, so a bee does not see what its neighbour found in that pass.",
            "Values are compared directly. The program compares 1 / (1 + value), which stalls near 1e-16.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self.failures = np.zeros(setup.population, np.int64)
        self.chances = np.ones(setup.population)  # that the next pass stops at each source
        self.visited = np.zeros(setup.population, np.int64)  # the source of each trial
        self.waiting = 0  # onlookers that have not yet chosen
        self._limit = self.parameters.limit or self.agents.size

    def phases(self) -> tuple[Phase, ...]:
        return (self.employ, self.dance), (self.look_on, self.select_and_go_on), (self.scout, self.settle)

    def employ(self, clock: Clock) -> Matrix:
        self.chances.fill(1.0)
        return self._forage(len(self.agents))

    def dance(self, scores: Scores) -> None:
        self._select(scores)
        _weigh(self.scores, self.chances)
        self.waiting = len(self.agents)

    def look_on(self, clock: Clock) -> Matrix:
        """One pass along the sources."""
        trials = self._forage(self.waiting)
        self.waiting -= len(trials)
        return trials

    def select_and_go_on(self, scores: Scores) -> None:
        self._select(scores)
        if self.waiting:
            self.phase = _EMPLOYED  # so that the next phase is the onlookers' again

    def scout(self, clock: Clock) -> Matrix:
        self.visited[0] = stalest = self.failures.argmax()
        if self.failures[stalest] <= self._limit:
            return self.trials[:0]
        self.place_anew(self.trials[:1])
        return self.trials[:1]

    def settle(self, scores: Scores) -> None:
        if len(scores):
            source = self.visited[0]
            self.agents[source], self.scores[source], self.failures[source] = self.trials[0], scores[0], 0

    def _forage(self, bees: int) -> Matrix:
        return self.trials[: _forage(self.rng, self.agents, self.chances, bees, self.visited, self.trials)]

    def _select(self, scores: Scores) -> None:
        _select(self.agents, self.scores, self.trials, scores, self.visited, self.failures)


@kernel
def _forage(rng: Rng, sources: Matrix, chances: Vector, bees: int, visited: Indices, trials: Matrix) -> int:
    """Pass along the sources until the bees run out. Returns how many made a trial."""
    count, dimension = sources.shape
    sent = 0
    for i in range(count):
        if sent < bees and uniform(rng) < chances[i]:
            j, neighbour = below(rng, dimension), other_than(rng, count, i, -1, -1)
            copy_point(sources[i], trials[sent])
            trials[sent, j] += (2 * uniform(rng) - 1) * (sources[i, j] - sources[neighbour, j])  # (2.2)
            visited[sent] = i
            sent += 1
    return sent


@kernel
def _select(
    sources: Matrix, scores: Scores, trials: Matrix, trial_scores: Scores, visited: Indices, failures: Indices
) -> None:
    for k in range(len(trial_scores)):
        i = visited[k]
        failures[i] += 1
        if better(trial_scores[k], scores[i]):
            copy_point(trials[k], sources[i])
            scores[i], failures[i] = trial_scores[k], 0


@kernel
def _weigh(scores: Scores, chances: Vector) -> None:
    fill_merits(scores, chances)
    highest = 0.0
    for i in range(len(chances)):
        chances[i] = 1 / (1 + chances[i]) if chances[i] >= 0 else 1 - chances[i]  # the fitness
        highest = max(highest, chances[i])
    for i in range(len(chances)):
        chances[i] = 0.1 + 0.9 * (chances[i] / highest)
