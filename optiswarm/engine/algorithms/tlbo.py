"""Teaching-learning-based optimization."""

import numpy as np

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import one_or_two, other_than, sum_points
from optiswarm.engine.core.scores import Scores, best_index, better
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, fill_uniform


class Tlbo(Algorithm[Parameters]):
    about = About(
        name="tlbo",
        title="Teaching-learning-based optimization",
        summary="Learners move by the gap between the best one and the class's mean, then learn in pairs.",
        reference="[@rao2011]",
        fidelity="faithful",
        parameters=Parameters,
        evaluations_per_iteration="2N",
        departures=(
            "All teacher steps come before all learner steps, with one teacher and one mean; in the authors' "
            "program each learner is evaluated after both before the next one starts.",
            "No learner is evaluated a second time, so an iteration costs 2N, not 3N. The program's resampling of "
            "duplicates, which gives a point the value of another, is left out.",
            "The IESOA paper's mean on sphere is 1910; with its inferred settings ours is 6e-8.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self._total = np.empty(len(setup.lower))

    def phases(self) -> tuple[Phase, ...]:
        return (self.teach, self.keep_if_better), (self.pair_up, self.keep_if_better)

    def teach(self, clock: Clock) -> Matrix:
        _teach(self.rng, self.agents, self.scores, self._total, self.trials)
        return self.trials

    def pair_up(self, clock: Clock) -> Matrix:
        _pair_up(self.rng, self.agents, self.scores, self.trials)
        return self.trials


@kernel
def _teach(rng: Rng, agents: Matrix, scores: Scores, total: Vector, trials: Matrix) -> None:
    teacher = agents[best_index(scores)]
    sum_points(agents, total)
    fill_uniform(rng, trials)
    for i in range(len(agents)):
        factor = one_or_two(rng) / len(agents)
        for j in range(len(teacher)):
            trials[i, j] = agents[i, j] + trials[i, j] * (teacher[j] - factor * total[j])


@kernel
def _pair_up(rng: Rng, agents: Matrix, scores: Scores, trials: Matrix) -> None:
    fill_uniform(rng, trials)
    for i in range(len(agents)):
        partner = other_than(rng, len(agents), i, -1, -1)
        sign = 1.0 if better(scores[i], scores[partner]) else -1.0
        for j in range(agents.shape[1]):
            trials[i, j] = agents[i, j] + sign * trials[i, j] * (agents[i, j] - agents[partner, j])
