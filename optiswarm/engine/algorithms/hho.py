"""Harris hawks optimization."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.levy import fill_damped_levy, mantegna_sigma
from optiswarm.engine.algorithms.operators.selection import copy_point, sum_points
from optiswarm.engine.core.scores import Scores, better
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, uniform


class HhoParameters(Parameters):
    levy_index: float = Field(1.5, ge=0.3, lt=2)
    """Beta of the Levy step in a second dive."""


class Hho(Algorithm[HhoParameters]):
    about = About(
        name="hho",
        title="Harris hawks optimization",
        summary="Hawks perch, besiege the best point or dive at it, as the prey's energy fades.",
        reference="[@heidari2019]",
        fidelity="faithful",
        parameters=HhoParameters,
        evaluations_per_iteration="N, and one for each failed dive",
        departures=(
            "Follows the authors' program, whose Levy step has no factor 0.01. Hawks move one after another, "
            "but a diver's new place is not yet known to those after it.",
            "Dives are clipped to the box, and no point is evaluated twice.",
            "The MI-ZOA paper's mean on CEC2017 F1 is 5e11; ours is 6e7.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self.diving = np.zeros(setup.population, dtype=bool)
        self.missed = np.zeros(0, dtype=np.int64)  # the hawks whose first dive failed
        self.second_dives = self.trials[:0].copy()
        self._sigma = mantegna_sigma(self.parameters.levy_index)
        self._total = np.empty(len(setup.lower))

    def phases(self) -> tuple[Phase, ...]:
        return (self.attack, self.land), (self.dive_again, self.land_again)

    def attack(self, clock: Clock) -> Matrix:
        box, vigour = (self.lower, self.upper), 2 * (1 - clock.elapsed)
        _attack(self.rng, self.agents, self.leader, *box, vigour, self._total, self.diving, self.trials)
        return self.trials

    def land(self, scores: Scores) -> None:
        self.follow(self.trials, scores)
        _land(self.agents, self.scores, self.trials, scores, self.diving)
        self.missed = self.diving.nonzero()[0]

    def dive_again(self, clock: Clock) -> Matrix:
        self.second_dives = np.empty((len(self.missed), len(self.lower)))
        _dive_again(self.rng, self.trials, self.missed, self.parameters.levy_index, self._sigma, self.second_dives)
        return self.second_dives

    def land_again(self, scores: Scores) -> None:
        self.follow(self.second_dives, scores)
        _land_again(self.agents, self.scores, self.second_dives, scores, self.missed)


@kernel
def _attack(
    rng: Rng,
    agents: Matrix,
    prey: Vector,
    lower: Vector,
    upper: Vector,
    vigour: float,
    total: Vector,
    diving: Flags,
    trials: Matrix,
) -> None:
    count, dimension = agents.shape
    sum_points(agents, total)
    for i in range(count):
        x, out = agents[i], trials[i]
        energy, jump, heads = vigour * (2 * uniform(rng) - 1), 2 * (1 - uniform(rng)), uniform(rng) < 0.5
        diving[i] = abs(energy) < 1 and not heads
        if abs(energy) >= 1 and heads:  # perch by another hawk
            other, r, s = agents[below(rng, count)], uniform(rng), uniform(rng)
            for j in range(dimension):
                out[j] = other[j] - r * abs(other[j] - 2 * s * x[j])
        elif abs(energy) >= 1:  # perch on a tall tree
            r, s = uniform(rng), uniform(rng)
            for j in range(dimension):
                out[j] = prey[j] - total[j] / count - r * (lower[j] + s * (upper[j] - lower[j]))
        elif abs(energy) >= 0.5:  # a soft siege, or its dive
            for j in range(dimension):
                out[j] = (prey[j] - x[j] if heads else prey[j]) - energy * abs(jump * prey[j] - x[j])
        else:  # a hard siege, or its dive
            for j in range(dimension):
                out[j] = prey[j] - energy * abs(prey[j] - x[j] if heads else jump * prey[j] - total[j] / count)
        if not diving[i]:
            for j in range(dimension):
                total[j] += out[j] - x[j]
                x[j] = out[j]


@kernel
def _land(agents: Matrix, scores: Scores, trials: Matrix, trial_scores: Scores, diving: Flags) -> None:
    """Leaves `diving` set for those whose dive failed."""
    for i in range(len(agents)):
        if not diving[i] or better(trial_scores[i], scores[i]):
            copy_point(trials[i], agents[i])
            scores[i], diving[i] = trial_scores[i], False


@kernel
def _dive_again(rng: Rng, first_dives: Matrix, hawks: Indices, index: float, sigma: float, dives: Matrix) -> None:
    fill_damped_levy(rng, dives, index, sigma)
    for k, hawk in enumerate(hawks):
        for j in range(dives.shape[1]):
            dives[k, j] += first_dives[hawk, j]


@kernel
def _land_again(agents: Matrix, scores: Scores, dives: Matrix, dive_scores: Scores, hawks: Indices) -> None:
    for k, hawk in enumerate(hawks):
        if better(dive_scores[k], scores[hawk]):
            copy_point(dives[k], agents[hawk])
            scores[hawk] = dive_scores[k]
