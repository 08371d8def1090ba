"""The sine cosine algorithm."""

from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.elementary import sin_pi
from optiswarm.engine.numerics.lanes import WIDTH, where
from optiswarm.engine.numerics.random import Rng, uniform_lanes


class ScaParameters(Parameters):
    amplitude: float = Field(2.0, gt=0, le=10)
    """a: the largest step at the start, relative to an agent's distance. It falls to 0 by the end."""


class Sca(Algorithm[ScaParameters]):
    about = About(
        name="sca",
        title="Sine cosine algorithm",
        summary="Each coordinate moves by its distance from the best point times a random sine or cosine. The steps "
        "shrink over the run.",
        reference="[@mirjalili2016sca]",
        fidelity="faithful",
        parameters=ScaParameters,
        evaluations_per_iteration="N",
        departures=("The author's program counts the initial agents as an iteration, so it makes one move fewer.",),
    )

    def phases(self) -> tuple[Phase, ...]:
        return ((self.swing, self.keep_all),)

    def swing(self, clock: Clock) -> Matrix:
        _swing(self.rng, self.agents, self.leader, self.parameters.amplitude * (1 - clock.reached))  # (3.4)
        return self.agents


@kernel
def _swing(rng: Rng, agents: Matrix, leader: Vector, r1: float) -> None:
    for i in range(len(agents)):
        for start in range(0, len(leader), WIDTH):
            x, half_turns, r3 = read(agents[i], start), 2 * uniform_lanes(rng), 2 * uniform_lanes(rng)
            wave = sin_pi(where(uniform_lanes(rng) < 0.5, half_turns, half_turns + 0.5))  # the sine or cosine of r2
            write(agents[i], start, x + r1 * wave * abs(r3 * read(leader, start) - x))  # (3.3)
