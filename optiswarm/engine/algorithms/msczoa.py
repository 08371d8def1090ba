"""MSCZOA: ZOA with a chaotic step, a rare perturbation and a defence that remembers."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Phase, Setup
from optiswarm.engine.algorithms.operators.chaos import ChaoticMap, fill_orbit
from optiswarm.engine.algorithms.operators.selection import one_or_two
from optiswarm.engine.algorithms.zoa import Herd, HerdParameters, approach, escape, gather
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, draw, fill_uniform, uniform


class MsczoaParameters(HerdParameters):
    chaotic_step: bool = True
    """Forage with the shrinking logistic factor a of Eqs. 4 and 5, rather than a uniform draw."""
    perturbation: bool = True
    """Now and then multiply a forager's new position by omega (Eq. 8)."""
    memory: bool = True
    """Gather by Eq. 9, with a pull towards the zebra's own best."""
    map: ChaoticMap = "logistic"
    """The chaotic map of the sequence l in Eq. 4. It is used only with `chaotic_step`."""
    logistic_rate: float = Field(4.0, ge=3.57, le=4)
    """The rate of the logistic sequence l in Eq. 4. Other maps ignore it."""
    chaos_per: Literal["coordinate", "agent", "iteration"] = "coordinate"
    """How often l takes a new value. ZOA's r, which it replaces, is one for each coordinate."""
    perturbation_probability: float = Field(0.01, ge=0, le=1)
    """The chance of that perturbation, which is the threshold on r in Eq. 8."""
    perturbation_step: float = Field(0.1, ge=0, le=10)
    """The share of a variable's range that is `step` in Eq. 7."""
    perturbation_decay: float = Field(300.0, ge=0, le=10_000)
    """The rate at which omega decays: Eq. 6's exp(-30 t/T)^10 is exp(-300 t/T)."""
    memory_weight: float = Field(1.0, ge=0, le=10)
    """c1 of Eq. 9."""
    learning_weight: float = Field(1.0, ge=0, le=10)
    """c2 of Eq. 9."""
    draws_per: Literal["coordinate", "agent", "agent-at-start"] = "coordinate"
    """`agent` draws one number for all of a zebra's coordinates, so the herd searches only the box's diagonal.
    `agent-at-start` does so only for the initial positions."""


class Msczoa(Herd[MsczoaParameters]):
    about = About(
        name="msczoa",
        title="Multi-strategy combined zebra optimization",
        summary="Extends the zebra algorithm (ZOA) with a chaotic step that shrinks over the run, a rare perturbation "
        "of position, and a pull towards each zebra's own best point.",
        reference="[@huang2024]",
        fidelity="interpreted",
        parameters=MsczoaParameters,
        evaluations_per_iteration="2N",
        departures=(
            "Eq. 4 as printed reduces to a = l (1 - sqrt(t/T)). The paper does not define l, so we take it from one "
            "logistic sequence with a random start.",
            "A zebra moves only if it improves, so its own best point, Pbest in Eq. 9, is always its position x.",
            "As in ZOA's program, one draw chooses the defence of the whole herd. In Eq. 10, r1 is drawn once for "
            "each zebra. Its r2, and the random numbers of Eq. 9, are drawn for each coordinate.",
            "The paper's mean on Rosenbrock is 0.026; ours is 28 unless `draws_per` is `agent`.",
        ),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 50

    def scatter(self, unit: Matrix) -> None:
        super().scatter(unit)  # Eq. 1
        if self.parameters.draws_per != "coordinate":
            unit[:] = unit[:, :1]

    def draw_steps(self, steps: Matrix) -> None:
        fill_uniform(self.rng, steps)
        self.share_among_coordinates(steps)

    def share_among_coordinates(self, steps: Matrix) -> None:
        if self.parameters.draws_per == "agent":
            steps[:] = steps[:, :1]

    def prepare(self, setup: Setup) -> None:
        super().prepare(setup)
        self.chaos = draw(self.rng)
        shapes = {"coordinate": self.agents.shape, "agent": (setup.population, 1), "iteration": (1, 1)}
        self._sequence = np.empty(shapes[self.parameters.chaos_per])
        self._draws = np.empty_like(self.agents)

    def phases(self) -> tuple[Phase, ...]:
        return (self.forage, self.keep_unless_worse), (self.defend, self.keep_unless_worse)

    def forage(self, clock: Clock) -> Matrix:
        p = self.parameters
        self.choose_pioneer()
        if p.chaotic_step:
            self.chaos = fill_orbit(p.map, self.rng, self._sequence, self.chaos, logistic_rate=p.logistic_rate)
            np.multiply(self._sequence, 1 - math.sqrt(clock.reached), out=self.trials)  # Eq. 4
            self.share_among_coordinates(self.trials)
        else:
            self.draw_steps(self.trials)
        approach(self.rng, self.agents, self.pioneer, self.trials)  # Eq. 5
        if p.perturbation:
            share = p.perturbation_step * math.exp(-p.perturbation_decay * clock.reached)  # Eqs. 6 and 7
            _perturb(self.rng, self.lower, self.upper, share, p.perturbation_probability, self.trials)
        return self.trials

    def defend(self, clock: Clock) -> Matrix:
        p = self.parameters
        self.draw_steps(self.trials)
        if draw(self.rng) < p.escape_probability:
            _escape_all(self.rng, self.agents, 1 - clock.reached, self.trials)
        elif p.memory:
            self.draw_steps(self._draws)
            _remember(self.rng, self.agents, p.memory_weight, p.learning_weight, self._draws, self.trials)
        else:
            gather(self.rng, self.agents, self.trials)
        return self.trials


@kernel
def _perturb(rng: Rng, lower: Vector, upper: Vector, share: float, probability: float, trials: Matrix) -> None:
    for i in range(len(trials)):
        if uniform(rng) < probability:
            for j in range(len(lower)):
                trials[i, j] *= share * (upper[j] - lower[j])  # Eq. 8


@kernel
def _escape_all(rng: Rng, agents: Matrix, remaining: float, trials: Matrix) -> None:
    for i in range(len(agents)):
        escape(agents[i], uniform(rng) * remaining, trials[i])  # Eq. 10, S1


@kernel
def _remember(rng: Rng, agents: Matrix, c1: float, c2: float, draws: Matrix, trials: Matrix) -> None:
    attacked = agents[below(rng, len(agents))]
    for i in range(len(agents)):
        intensity = one_or_two(rng)
        for j in range(len(attacked)):
            x = agents[i, j]
            own = c1 * (2 * draws[i, j] - 1) * (x - intensity * x)
            trials[i, j] = x + own + c2 * trials[i, j] * (attacked[j] - intensity * x)  # Eq. 9
