"""The dung beetle optimizer. Equation numbers are those of the EDBO paper, which restates it."""

import math
from typing import TypeVar

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.core.scores import Scores, best_index, worst_index
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, draw, fill_normal, fill_uniform, normal, uniform

_ROLE_ENDS = (6, 12, 19)  # of 30 beetles: where rollers, brood and foragers end; the rest steal


class BeetleParameters(Parameters):
    roll_probability: float = Field(0.9, ge=0, le=1)
    """The chance that the rollers roll in an iteration, rather than dance."""
    theft_scale: float = Field(0.5, ge=0, le=10)
    """S: the size of a thief's step."""


class DboParameters(BeetleParameters):
    deflection: float = Field(0.1, ge=0, le=1)
    """k: the weight of a roller's earlier position."""
    light: float = Field(0.3, ge=0, le=1)
    """b: the weight of a roller's distance from the worst beetle."""
    deviation_probability: float = Field(0.1, ge=0, le=1)
    """Lambda: the chance that a roller's alpha is -1."""


P = TypeVar("P", bound=BeetleParameters)


class Beetles(Algorithm[P]):
    """What DBO and EDBO share. `agents` are the personal bests, and `trials` the latest positions."""

    rests_at_right_angles = False

    def prepare(self, setup: Setup) -> None:
        rolling, breeding, foraging = (int(end * setup.population / 30 + 0.5) for end in _ROLE_ENDS)
        self._rollers, self._others = slice(rolling), slice(rolling, None)
        self._brood, self._foragers = slice(rolling, breeding), slice(breeding, foraging)
        self._thieves = slice(foraging, None)
        self.earlier = self.agents[self._rollers].copy()  # the rollers before the last selection
        self.trial_scores = self.scores.copy()
        self._factors = np.empty((2, *self.agents.shape))  # of the distances to a region's two ends

    def begin(self, scores: Scores) -> None:
        super().begin(scores)
        self.trials, self.trial_scores = self.agents.copy(), scores.copy()

    def current_positions(self) -> Matrix:
        return self.trials

    def phases(self) -> tuple[Phase, ...]:
        return (self.move_rollers, self.score_rollers), (self.move_others, self.select)

    def roll(self, rollers: Matrix, out: Matrix) -> None:
        raise NotImplementedError

    def vary_factors(self, clock: Clock, brood: Matrix, foragers: Matrix) -> None:
        """A chance to replace the random factors of Eqs. 4 and 6."""

    def weigh_thefts(self, clock: Clock, weights: Matrix) -> None:
        """Each thief's weights of the best position and of its step."""
        weights.fill(1.0)

    def move_rollers(self, clock: Clock) -> Matrix:
        rollers, out = self.agents[self._rollers], self.trials[self._rollers]
        if draw(self.rng) < self.parameters.roll_probability:
            self.roll(rollers, out)
        else:
            _dance(self.rng, rollers, self.earlier, self.rests_at_right_angles, out)
        return out

    def score_rollers(self, scores: Scores) -> None:
        self.trial_scores[self._rollers] = scores

    def move_others(self, clock: Clock) -> Matrix:
        local = self.trials[best_index(self.trial_scores)].copy()
        brood, foragers, thieves = self._brood, self._foragers, self._thieves
        agents, trials, radius = self.agents, self.trials, 1 - clock.reached
        first, second = self._factors[0], self._factors[1]
        _draw_factors(self.rng, first[brood], second[brood], first[foragers], second[foragers])
        self.vary_factors(clock, self._factors[:, brood], self._factors[:, foragers])
        box = self.lower, self.upper
        _breed(agents[brood], local, radius, *box, first[brood], second[brood], trials[brood])
        _forage(agents[foragers], self.leader, radius, *box, first[foragers], second[foragers], trials[foragers])
        weights = np.empty((len(agents) - thieves.start, 2))
        self.weigh_thefts(clock, weights)
        _steal(
            self.rng,
            agents[thieves],
            local,
            self.leader,
            self.parameters.theft_scale,
            weights,
            trials[thieves],
        )
        return trials[self._others]

    def select(self, scores: Scores) -> None:
        self.trial_scores[self._others] = scores
        self.earlier = self.agents[self._rollers].copy()
        self.keep_if_better(self.trial_scores)
        self.follow(self.agents, self.scores)


class Dbo(Beetles[DboParameters]):
    about = About(
        name="dbo",
        title="Dung beetle optimizer",
        summary="Beetles have fixed roles: they roll, breed or forage near good points, or steal near the best.",
        reference="[@xue2023]",
        fidelity="faithful",
        parameters=DboParameters,
        evaluations_per_iteration="N",
        least_population=4,
        departures=(
            "The authors' program fixes the roles at 6 : 6 : 7 : 11 for 30 beetles; other sizes are scaled.",
            "As in the program, a dance at 90 degrees throws the beetle onto the upper bound, and brood "
            "ends at the region's upper limit wherever the best position is negative.",
            "The MI-ZOA paper's mean on CEC2017 F1 is 7e10; ours is 3e7.",
        ),
    )

    def roll(self, rollers: Matrix, out: Matrix) -> None:
        p = self.parameters
        worst = self.trials[worst_index(self.trial_scores)].copy()
        _roll(self.rng, rollers, self.earlier, worst, p.deflection, p.light, p.deviation_probability, out)


@kernel
def _roll(
    rng: Rng,
    agents: Matrix,
    earlier: Matrix,
    worst: Vector,
    k: float,
    b: float,
    deviation: float,
    out: Matrix,
) -> None:
    for i in range(len(agents)):
        alpha = -1.0 if uniform(rng) < deviation else 1.0
        for j in range(len(worst)):
            out[i, j] = agents[i, j] + b * abs(agents[i, j] - worst[j]) + alpha * k * earlier[i, j]  # Eq. 1


@kernel
def _dance(rng: Rng, agents: Matrix, earlier: Matrix, rests_at_right_angles: bool, out: Matrix) -> None:
    for i in range(len(agents)):
        degrees = 1 + below(rng, 180)
        slope = 0.0 if rests_at_right_angles and degrees % 90 == 0 else math.tan(degrees * math.pi / 180)
        for j in range(agents.shape[1]):
            out[i, j] = agents[i, j] + slope * abs(agents[i, j] - earlier[i, j])  # Eq. 2


@kernel
def _draw_factors(rng: Rng, b1: Matrix, b2: Matrix, c1: Matrix, c2: Matrix) -> None:
    fill_uniform(rng, b1)
    fill_uniform(rng, b2)
    fill_uniform(rng, c2)
    for i in range(len(c1)):
        factor = normal(rng)
        for j in range(c1.shape[1]):
            c1[i, j] = factor


@kernel
def _breed(
    agents: Matrix,
    local: Vector,
    radius: float,
    lower: Vector,
    upper: Vector,
    b1: Matrix,
    b2: Matrix,
    out: Matrix,
) -> None:
    for i in range(len(agents)):
        for j in range(len(local)):
            low = min(max(local[j] * (1 - radius), lower[j]), upper[j])  # Eq. 3
            high = min(max(local[j] * (1 + radius), lower[j]), upper[j])
            egg = local[j] + b1[i, j] * (agents[i, j] - low) + b2[i, j] * (agents[i, j] - high)  # Eq. 4
            out[i, j] = min(max(egg, low), high)


@kernel
def _forage(
    agents: Matrix,
    best: Vector,
    radius: float,
    lower: Vector,
    upper: Vector,
    c1: Matrix,
    c2: Matrix,
    out: Matrix,
) -> None:
    for i in range(len(agents)):
        for j in range(len(best)):
            low = min(max(best[j] * (1 - radius), lower[j]), upper[j])  # Eq. 5
            high = min(max(best[j] * (1 + radius), lower[j]), upper[j])
            out[i, j] = agents[i, j] + c1[i, j] * (agents[i, j] - low) + c2[i, j] * (agents[i, j] - high)  # Eq. 6


@kernel
def _steal(rng: Rng, agents: Matrix, local: Vector, best: Vector, scale: float, weights: Matrix, out: Matrix) -> None:
    fill_normal(rng, out)
    for i in range(len(agents)):
        for j in range(len(best)):
            step = scale * out[i, j] * (abs(agents[i, j] - local[j]) + abs(agents[i, j] - best[j]))
            out[i, j] = weights[i, 0] * best[j] + weights[i, 1] * step  # Eqs. 7, 16 and 17
