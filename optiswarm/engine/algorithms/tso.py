"""Tuna swarm optimization."""

from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase
from optiswarm.engine.algorithms.operators.spirals import spiral_around, spiral_factor, tuna_spiral_shape
from optiswarm.engine.core.scores import Scores
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, fill_uniform, uniform


class TsoParameters(Parameters):
    following: float = Field(0.7, ge=0, le=1)
    """a: the weight of the spiral against the tuna ahead, at the start."""
    restart_probability: float = Field(0.05, ge=0, le=1)
    """z: the chance that a tuna starts anew."""


class Tso(Algorithm[TsoParameters]):
    about = About(
        name="tso",
        title="Tuna swarm optimization",
        summary="Tuna follow each other in a spiral, or close in on the best point along a parabola.",
        reference="[@xie2021]",
        fidelity="faithful",
        parameters=TsoParameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the authors' program: a tuna that got worse steps back, a restart lands on the box's "
            "diagonal, and each tuna follows the new place of the one ahead.",
            "The first tuna measures its own distance from a random point. At that place the program uses an index "
            "that is left over from an earlier loop.",
            "The last move is evaluated, so T iterations cost N more evaluations than in the program.",
        ),
    )

    def phases(self) -> tuple[Phase, ...]:
        return ((self.swim, self.select),)

    def swim(self, clock: Clock) -> Matrix:
        p, box = self.parameters, (self.lower, self.upper)
        shape = tuna_spiral_shape(clock.elapsed - clock.step)  # the program counts t from 0
        schedule = clock.elapsed, shape, p.following, p.restart_probability
        _swim(self.rng, self.agents, self.leader, *box, *schedule, self.trials)
        return self.trials

    def select(self, scores: Scores) -> None:
        self.follow(self.trials, scores)
        self.keep_unless_worse(scores)


@kernel
def _swim(
    rng: Rng,
    agents: Matrix,
    best: Vector,
    lower: Vector,
    upper: Vector,
    progress: float,
    shape: float,
    following: float,
    restart_probability: float,
    trials: Matrix,
) -> None:
    alpha1, alpha2 = following + (1 - following) * progress, (1 - following) * (1 - progress)
    p_squared = (1 - progress) ** (2 * progress)
    fill_uniform(rng, trials)
    for i in range(len(agents)):
        x, out = agents[i], trials[i]
        if uniform(rng) < restart_probability:
            share = uniform(rng)
            for j in range(len(x)):
                out[j] = lower[j] + share * (upper[j] - lower[j])
        elif uniform(rng) < 0.5:
            around_best = uniform(rng) < progress
            for j in range(len(x)):
                out[j] = best[j] if around_best else lower[j] + out[j] * (upper[j] - lower[j])
            spiral_around(out, x, spiral_factor(uniform(rng), shape), out)
            ahead = trials[i - 1] if i else x
            for j in range(len(x)):
                out[j] = alpha1 * out[j] + alpha2 * ahead[j]
        else:
            bend, towards_best = p_squared if uniform(rng) < 0.5 else -p_squared, uniform(rng) < 0.5
            for j in range(len(x)):
                out[j] = best[j] + (out[j] + bend) * (best[j] - x[j]) if towards_best else bend * x[j]
