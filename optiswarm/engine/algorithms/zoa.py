"""The zebra optimization algorithm."""

from typing import TypeVar

from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import copy_point, one_or_two
from optiswarm.engine.core.scores import Scores, best_index
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.random import Rng, below, draw, fill_uniform


class HerdParameters(Parameters):
    escape_probability: float = Field(0.5, ge=0, le=1)
    """The threshold on Ps: the chance of the first defence, escape, rather than the second."""


class ZoaParameters(HerdParameters):
    escape_scale: float = Field(0.1, ge=0, le=10)
    """R: the size of an escape, relative to the zebra's position. The paper has 0.01."""


P = TypeVar("P", bound=HerdParameters)


class Herd(Algorithm[P]):
    """What ZOA and its descendants share: a pioneer, who is the best zebra as an iteration begins."""

    def prepare(self, setup: Setup) -> None:
        self.pioneer = self.agents[0].copy()

    def choose_pioneer(self) -> None:
        _copy_best(self.agents, self.scores, self.pioneer)


class Zoa(Herd[ZoaParameters]):
    about = About(
        name="zoa",
        title="Zebra optimization algorithm",
        summary="Zebras move towards the best one, then either flee or gather around one that is attacked.",
        reference="[@trojovska2022]",
        fidelity="faithful",
        parameters=ZoaParameters,
        evaluations_per_iteration="2N",
        departures=(
            "Follows the authors' program: R is 0.1, and one draw chooses the defence of the whole herd.",
            "We report an improvement made in the last iteration, which the program drops.",
        ),
    )

    def phases(self) -> tuple[Phase, ...]:
        return (self.forage, self.keep_unless_worse), (self.defend, self.keep_unless_worse)

    def draw_steps(self, steps: Matrix) -> None:
        fill_uniform(self.rng, steps)

    def forage(self, clock: Clock) -> Matrix:
        self.choose_pioneer()
        self.draw_steps(self.trials)
        approach(self.rng, self.agents, self.pioneer, self.trials)
        return self.trials

    def defend(self, clock: Clock) -> Matrix:
        self.draw_steps(self.trials)
        if draw(self.rng) < self.parameters.escape_probability:
            _escape_all(self.agents, self.parameters.escape_scale * (1 - clock.reached), self.trials)
        else:
            gather(self.rng, self.agents, self.trials)
        return self.trials


@kernel
def _copy_best(agents: Matrix, scores: Scores, out: Vector) -> None:
    copy_point(agents[best_index(scores)], out)


@kernel
def approach(rng: Rng, agents: Matrix, goal: Vector, trials: Matrix) -> None:
    """x + r (goal - I x). `trials` holds r on entry."""
    for i in range(len(agents)):
        intensity = one_or_two(rng)
        for j in range(len(goal)):
            trials[i, j] = agents[i, j] + trials[i, j] * (goal[j] - intensity * agents[i, j])


@kernel
def gather(rng: Rng, agents: Matrix, trials: Matrix) -> None:
    """Approach one attacked zebra, the same for all."""
    approach(rng, agents, agents[below(rng, len(agents))], trials)


@inline
def escape(x: Vector, scale: float, trial: Vector) -> None:
    """x + scale (2r - 1) x. `trial` holds r on entry."""
    for j in range(len(x)):
        trial[j] = x[j] + scale * (2 * trial[j] - 1) * x[j]


@kernel
def _escape_all(agents: Matrix, scale: float, trials: Matrix) -> None:
    for i in range(len(agents)):
        escape(agents[i], scale, trials[i])
