"""JADE: differential evolution that moves its F and CR towards those that succeed."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.l_shade import affordable
from optiswarm.engine.algorithms.operators.pbest import archive_losers, mutate_towards_elite, thin_archive
from optiswarm.engine.core.scores import Scores, better, ranking
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng


class JadeParameters(Parameters):
    best_share: float = Field(0.05, gt=0, le=1)
    """p: the share of the best agents that a mutant is drawn towards."""
    learning_rate: float = Field(0.1, ge=0, le=1)
    """c: how far the means of F and CR move towards those of an iteration's successes."""
    archive: bool = True
    """Whether replaced agents are kept, up to N of them, as ends of the mutation's difference."""


class Jade(Algorithm[JadeParameters]):
    about = About(
        name="jade",
        title="JADE",
        summary="Adaptive differential evolution that mutates towards one of the best few agents.",
        reference="[@zhang2009]",
        fidelity="faithful",
        parameters=JadeParameters,
        evaluations_per_iteration="N",
        least_population=3,
        departures=(
            "The default population is the paper's: 30 up to 10 dimensions, 100 at 30 and 400 at 100. Between them "
            "it is interpolated, and beyond 100 it stays at 400, or at most 250,000 / D.",
            "At 30 dimensions the paper's mean on Rastrigin is 1.4e-4 and on Ackley 3.0e-9; ours are 1.8e-4 and "
            "5.2e-9. On sphere its mean is 1.3e-54; our median is 1e-61, and the worst runs raise our mean to 2e-51.",
        ),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return affordable(round(float(np.interp(dimension, (10, 30, 100), (30, 100, 400)))), dimension)

    def prepare(self, setup: Setup) -> None:
        self.means = np.full((1, 2), 0.5)  # of F and CR
        self.controls = np.zeros((setup.population, 2))  # the F and CR of each trial
        # An iteration's losers all enter before the archive is thinned to N.
        self.archive = np.zeros((2 * setup.population if self.parameters.archive else 0, len(setup.lower)))
        self.archived = 0
        self._elite = max(1, round(self.parameters.best_share * setup.population))
        self._draws = np.empty_like(self.agents)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.mutate, self.select),)

    def mutate(self, clock: Clock) -> Matrix:
        pools = self.agents, ranking(self.scores), self._elite, self.archive, self.archived
        box = self.lower, self.upper
        mutate_towards_elite(self.rng, *pools, self.means, *box, self.controls, self._draws, self.trials)
        return self.trials

    def select(self, scores: Scores) -> None:
        _adapt(self.scores, scores, self.controls, self.parameters.learning_rate, self.means[0])
        self.archived = _archive(self.rng, self.agents, self.scores, scores, self.archive, self.archived)
        self.keep_if_better(scores)


@kernel
def _adapt(scores: Scores, trial_scores: Scores, controls: Matrix, c: float, means: Vector) -> None:
    successes, scales, squared_scales, rates = 0, 0.0, 0.0, 0.0
    for i in range(len(scores)):
        if better(trial_scores[i], scores[i]):
            successes += 1
            scales += controls[i, 0]
            squared_scales += controls[i, 0] * controls[i, 0]
            rates += controls[i, 1]
    if successes:
        means[0] = (1 - c) * means[0] + c * squared_scales / scales  # (11), with the Lehmer mean (12)
        means[1] = (1 - c) * means[1] + c * rates / successes  # (9)


@kernel
def _archive(rng: Rng, agents: Matrix, scores: Scores, trial_scores: Scores, archive: Matrix, archived: int) -> int:
    return thin_archive(rng, archive, archive_losers(rng, agents, scores, trial_scores, archive, archived), len(agents))
