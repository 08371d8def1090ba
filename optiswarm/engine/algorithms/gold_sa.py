"""The golden sine algorithm."""

import math

import numpy as np

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.golden_sine import TAU, golden_sections, golden_sine
from optiswarm.engine.core.scores import Scores, better
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, uniform


class GoldSa(Algorithm[Parameters]):
    about = About(
        name="gold-sa",
        title="Golden sine algorithm",
        summary="Agents move by a sine rule whose two coefficients close in by golden sections.",
        reference="[@tanyildizi2017]",
        fidelity="faithful",
        parameters=Parameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the circulating program: one draw gives both r1 and r2, and the bracket narrows after "
            "each agent's value.",
            "The program counts the start as an iteration, so T iterations cost N more evaluations here.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self.bracket = np.array([-math.pi, *golden_sections(-math.pi, math.pi), math.pi])  # a, c1, c2, b

    def phases(self) -> tuple[Phase, ...]:
        return ((self.move, self.narrow),)

    def move(self, clock: Clock) -> Matrix:
        _move(self.rng, self.agents, self.leader, self.bracket)
        return self.agents

    def narrow(self, scores: Scores) -> None:
        _narrow(self.rng, scores, self.leader_score, self.bracket)
        self.keep_all(scores)


@kernel
def _move(rng: Rng, agents: Matrix, best: Vector, bracket: Vector) -> None:
    for i in range(len(agents)):
        r = uniform(rng)
        golden_sine(agents[i], best, bracket[1], bracket[2], 2 * math.pi * r, math.pi * r, agents[i])


@kernel
def _narrow(rng: Rng, scores: Scores, leader_score: Scores, bracket: Vector) -> None:
    a, c1, c2, b, best = bracket[0], bracket[1], bracket[2], bracket[3], leader_score[0]
    for score in scores:
        if better(score, best):
            best, b, c2 = score, c2, c1
            c1 = a + (1 - TAU) * (b - a)
        else:
            a, c1 = c1, c2
            c2 = a + TAU * (b - a)
        if c1 == c2:
            a, b = -math.pi * uniform(rng), math.pi * uniform(rng)
            c1, c2 = a + (1 - TAU) * (b - a), a + TAU * (b - a)
    bracket[0], bracket[1], bracket[2], bracket[3] = a, c1, c2, b
