"""Particle swarm optimization."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.core.scores import Scores, best_index
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.lanes import WIDTH, maximum, minimum, where
from optiswarm.engine.numerics.random import Rng, uniform_lanes


class PsoParameters(Parameters):
    inertia: float = Field(0.7298, ge=0, le=1.5)
    """w: the share of its velocity that a particle keeps."""
    personal_pull: float = Field(1.49618, ge=0, le=4)
    """c1: the pull towards the particle's own best."""
    social_pull: float = Field(1.49618, ge=0, le=4)
    """c2: the pull towards the swarm's best."""
    speed_limit: float = Field(0.5, gt=0, le=1)
    """The largest step, as a share of a variable's range."""


class Pso(Algorithm[PsoParameters]):
    """`agents` are the personal bests, and `trials` the positions."""

    about = About(
        name="pso",
        title="Particle swarm optimization",
        summary="Particles keep their momentum, and are pulled towards their own best and the swarm's.",
        reference="[@clerc2002]",
        fidelity="faithful",
        parameters=PsoParameters,
        evaluations_per_iteration="N",
        departures=(
            "The swarm's best is updated once an iteration. Particles start at rest, and stop when they reach a "
            "bound; the paper specifies neither.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self.velocities = np.zeros_like(self.agents)

    def begin(self, scores: Scores) -> None:
        self.scores, self.trials = scores, self.agents.copy()

    def current_positions(self) -> Matrix:
        return self.trials

    def phases(self) -> tuple[Phase, ...]:
        return ((self.fly, self.keep_if_better),)

    def fly(self, clock: Clock) -> Matrix:
        p, box = self.parameters, (self.lower, self.upper)
        weights = p.inertia, p.personal_pull, p.social_pull, p.speed_limit
        _fly(self.rng, self.agents, self.scores, *box, *weights, self.velocities, self.trials)
        return self.trials


@kernel
def _fly(
    rng: Rng,
    bests: Matrix,
    scores: Scores,
    lower: Vector,
    upper: Vector,
    inertia: float,
    personal: float,
    social: float,
    speed_limit: float,
    velocities: Matrix,
    positions: Matrix,
) -> None:
    leader = bests[best_index(scores)]
    for start in range(0, len(leader), WIDTH):
        low, high, goal = read(lower, start), read(upper, start), read(leader, start)
        limit = speed_limit * (high - low)
        for i in range(len(bests)):
            x = read(positions[i], start)
            velocity = inertia * read(velocities[i], start)
            velocity += personal * uniform_lanes(rng) * (read(bests[i], start) - x)
            velocity += social * uniform_lanes(rng) * (goal - x)
            velocity = minimum(maximum(velocity, -limit), limit)
            moved = x + velocity
            write(positions[i], start, moved)
            write(velocities[i], start, where(minimum(maximum(moved, low), high) == moved, velocity, 0.0))
