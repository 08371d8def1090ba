"""The salp swarm algorithm."""

import math

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.lanes import WIDTH, where
from optiswarm.engine.numerics.random import Rng, uniform_lanes


class SalpSwarm(Algorithm[Parameters]):
    about = About(
        name="salp-swarm",
        title="Salp swarm algorithm",
        summary="The front of a chain samples ever closer to the best point, and each other salp moves halfway to "
        "the one ahead.",
        reference="[@mirjalili2017]",
        fidelity="faithful",
        parameters=Parameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the authors' program: the front half of the chain leads, where the paper has one leader, and "
            "a leader steps either way with equal chance, where the paper's test c3 >= 0 always holds.",
            "The program counts the initial salps as an iteration, so it makes one move fewer.",
            "As published, a leader's step is a random point of the box, scaled down. In a box far from the origin "
            "the early steps therefore all end on a bound.",
        ),
    )

    def phases(self) -> tuple[Phase, ...]:
        return ((self.swim, self.keep_all),)

    def swim(self, clock: Clock) -> Matrix:
        c1 = 2 * math.exp(-((4 * clock.reached) ** 2))  # (3.2)
        _swim(self.rng, self.agents, self.leader, self.lower, self.upper, c1)
        return self.agents


@kernel
def _swim(rng: Rng, agents: Matrix, food: Vector, lower: Vector, upper: Vector, c1: float) -> None:
    leaders = len(agents) // 2
    for i in range(leaders):
        for start in range(0, len(food), WIDTH):
            low = read(lower, start)
            step = c1 * ((read(upper, start) - low) * uniform_lanes(rng) + low)
            write(agents[i], start, read(food, start) + where(uniform_lanes(rng) < 0.5, step, -step))  # (3.1)
    for i in range(leaders, len(agents)):
        for j in range(len(food)):
            agents[i, j] = (agents[i, j] + agents[i - 1, j]) / 2  # (3.4)
