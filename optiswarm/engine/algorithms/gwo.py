"""The grey wolf optimizer."""

import numpy as np

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import copy_point
from optiswarm.engine.core.scores import Scores, better, unscored
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.lanes import WIDTH, splat
from optiswarm.engine.numerics.random import Rng, uniform_lanes


class Gwo(Algorithm[Parameters]):
    about = About(
        name="gwo",
        title="Grey wolf optimizer",
        summary="Each wolf moves to the mean of three points, one near each of the three leaders.",
        reference="[@mirjalili2014]",
        fidelity="faithful",
        parameters=Parameters,
        evaluations_per_iteration="N",
        least_population=3,
        departures=(
            "Follows the authors' program: a leader that is beaten is dropped rather than moved down a rank, and a "
            "leader's place that no wolf has yet filled is at the origin.",
            "The last move is evaluated, so T iterations cost N more evaluations than in the program.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self.leaders, self.leader_scores = np.zeros((3, len(setup.lower))), unscored(3)

    def begin(self, scores: Scores) -> None:
        _rank_leaders(self.agents, scores, self.leaders, self.leader_scores)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.hunt, self.begin),)

    def hunt(self, clock: Clock) -> Matrix:
        _hunt(self.rng, self.agents, self.leaders, 2 - 2 * clock.elapsed)
        return self.agents


@kernel
def _rank_leaders(agents: Matrix, scores: Scores, leaders: Matrix, leader_scores: Scores) -> None:
    for i in range(len(agents)):
        for rank in range(3):
            if better(scores[i], leader_scores[rank]) and (rank == 0 or better(leader_scores[rank - 1], scores[i])):
                copy_point(agents[i], leaders[rank])
                leader_scores[rank] = scores[i]


@kernel
def _hunt(rng: Rng, agents: Matrix, leaders: Matrix, a: float) -> None:
    for i in range(len(agents)):
        for start in range(0, agents.shape[1], WIDTH):
            x, total = read(agents[i], start), splat(0.0)
            for rank in range(3):
                leader = read(leaders[rank], start)
                reach, pull = a * (2 * uniform_lanes(rng) - 1), 2 * uniform_lanes(rng)  # A and C
                total += leader - reach * abs(pull * leader - x)
            write(agents[i], start, total / 3)
