"""IESOA: ESOA with a chaotic start, crayfish foraging, a roulette wheel and a fourth egret."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Setup
from optiswarm.engine.algorithms.esoa import EgretParameters, Egrets, Fill
from optiswarm.engine.algorithms.operators.chaos import ChaoticMap, fill_orbit
from optiswarm.engine.algorithms.operators.selection import copy_point, spin_roulette
from optiswarm.engine.algorithms.operators.spirals import spiral_around, spiral_factor
from optiswarm.engine.core.scores import ranking
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.blocks import write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.elementary import cos_pi, sin_pi
from optiswarm.engine.numerics.lanes import WIDTH
from optiswarm.engine.numerics.random import Rng, draw, fill_normal, uniform, uniform_lanes


class IesoaParameters(EgretParameters):
    map: ChaoticMap = "logistic"
    """The chaotic map that places the initial squads."""
    logistic_rate: float = Field(3.9, ge=3.57, le=4)
    """Mu of Eq. 11, for the logistic map only."""
    perception: float = Field(0.1, ge=0, le=10)
    """a of Eq. 12: the scale of the dynamic perception factor."""
    crayfish_probability: float = Field(0.5, ge=0, le=1)
    """The chance that egret B forages like a crayfish (Eqs. 13 to 16) rather than wanders."""
    food: Literal["squad", "swarm"] = "squad"
    """Whose best is the food: the squad's own, as Eq. 13's ibest has it, or the swarm's, as for crayfish."""
    food_factor: float = Field(3.0, gt=0, le=100)
    """c3 of Eq. 13. Food is too large above (c3 + 1) / 2."""
    roulette_probability: float = Field(0.5, ge=0, le=1)
    """The chance that egret C encircles a squad drawn by Eq. 18 rather than the best point."""
    estimation_probability: float = Field(0.5, ge=0, le=1)
    """The chance that egret D estimates a distribution (Eq. 22) rather than spirals (Eq. 23)."""
    spiral_shape: float = Field(1.0, ge=0, le=10)
    """b of Eq. 23."""
    draws_per: Literal["coordinate", "agent"] = "coordinate"
    """How often Eqs. 8 and 9 draw a random number. With one draw for an agent, egret B moves along the box's
    diagonal."""


class Iesoa(Egrets[IesoaParameters]):
    about = About(
        name="iesoa",
        title="Improved egret swarm optimization",
        summary="Extends the egret swarm algorithm (ESOA) with initial positions from a chaotic map, the crayfish "
        "algorithm's foraging, roulette-wheel selection and a fourth egret in each squad.",
        reference="[@wu2024]",
        fidelity="interpreted",
        parameters=IesoaParameters,
        evaluations_per_iteration="4N",
        departures=(
            "As printed, Eqs. 3 and 4 repeat Eq. 2, and Eq. 6 lacks the term hop * g. We take them from ESOA, and "
            "normalise vectors by their length. The paper does not give the a of Eq. 12.",
            "As in ESOA's program, the directions of the squads' bests and of the leader in Eq. 3 stay those "
            "of the initial population.",
            "We read Eqs. 13 to 16 as the crayfish algorithm's foraging: the food is a position, p is l, and each "
            "iteration has one temperature between 20 and 35. Each squad shreds the food anew; in that algorithm's "
            "program the shredding carries over to the next.",
            "As printed, Eq. 18 would favour the worst squads when minimising, so we weight a squad by how far its "
            "value is below the worst. The squad that is drawn takes the place of the best point in Eq. 9.",
            "Eq. 21 has x_j in both factors. In Eq. 22, rand is drawn for each coordinate.",
            "The paper does not say how often Eqs. 8 and 9 draw a random number. We draw one for each coordinate, as "
            "ESOA's program does.",
        ),
    )
    egrets = 4
    by_length = True

    def scatter(self, unit: Matrix) -> None:
        p = self.parameters
        fill_orbit(p.map, self.rng, unit, draw(self.rng), logistic_rate=p.logistic_rate)  # Eq. 11

    def draw_for_move(self, fill: Fill, out: Matrix) -> None:
        fill(self.rng, out)
        if self.parameters.draws_per == "agent":
            out[:] = out[:, :1]

    def prepare(self, setup: Setup) -> None:
        super().prepare(setup)
        half = setup.population // 2
        weights = math.log(half + 0.5) - np.log(np.arange(1, half + 1))
        self._rank_weights = weights / weights.sum()  # Eq. 19
        self._goals = np.empty_like(self.agents)
        self._normals = np.empty((1, half))

    def perception(self, progress: float) -> float:
        return self.parameters.perception * (1 - progress**2 if progress > 0.5 else (1 - progress) ** 2)  # Eq. 12

    def hunt(self, clock: Clock) -> Matrix:
        p, rng, agents, merit = self.parameters, self.rng, self.agents, self.merits()
        self.wait(clock, self.perception(clock.elapsed), merit)

        self.wander(clock)
        temperature = 20 + 15 * draw(rng)
        intake = 0.2 / (3 * math.sqrt(2 * math.pi)) * math.exp(-((temperature - 25) ** 2) / 18)  # Eq. 14
        foods, food_merit = (
            (self.bests, merit[len(agents) : -1]) if p.food == "squad" else (self.leader[None], merit[-1:])
        )
        _feed(rng, agents, merit, foods, food_merit, p.crayfish_probability, p.food_factor, intake, self.candidates(1))

        _spin_goals(rng, agents, self.leader, merit[: len(agents)].copy(), p.roulette_probability, self._goals)
        self.encircle(self._goals)

        elite = agents[ranking(self.scores)[: len(self._rank_weights)]]
        centre = self._rank_weights @ elite  # Eq. 20
        elite -= centre
        chances = p.estimation_probability, p.spiral_shape
        _explore(rng, agents, self.bests, self.leader, centre, elite, *chances, self._normals, self.candidates(3))
        return self.trials

    def may_worsen(self, improved: Flags, new_leader: bool) -> Flags:
        return np.ones_like(improved)  # Eq. 10


@kernel
def _feed(
    rng: Rng,
    agents: Matrix,
    merit: Vector,
    foods: Matrix,
    food_merit: Vector,
    probability: float,
    food_factor: float,
    intake: float,
    out: Matrix,
) -> None:
    for i in range(len(agents)):
        if uniform(rng) >= probability:
            continue
        x, food, trial = agents[i], foods[i % len(foods)], out[i]
        size = food_factor * uniform(rng) * merit[i] / food_merit[i % len(foods)]  # Eq. 13
        if size > (food_factor + 1) / 2:
            for start in range(0, len(x), WIDTH):
                write(trial, start, cos_pi(2 * uniform_lanes(rng)) - sin_pi(2 * uniform_lanes(rng)))
            shredded = math.exp(-1 / size)  # Eq. 14
            for j in range(len(x)):
                trial[j] = x[j] + shredded * food[j] * intake * trial[j]  # Eq. 15
        else:
            for j in range(len(x)):
                trial[j] = (x[j] - food[j]) * intake + intake * uniform(rng) * x[j]  # Eq. 16


@kernel
def _spin_goals(rng: Rng, agents: Matrix, leader: Vector, wheel: Vector, probability: float, goals: Matrix) -> None:
    """`wheel` holds the squads' merits on entry."""
    worst, total = wheel[0], 0.0
    for merit in wheel:
        worst = max(worst, merit)
    for i in range(len(wheel)):
        total += worst - wheel[i]  # Eq. 18
        wheel[i] = total
    for i in range(len(agents)):
        copy_point(agents[spin_roulette(rng, wheel)] if uniform(rng) < probability else leader, goals[i])


@kernel
def _explore(
    rng: Rng,
    agents: Matrix,
    bests: Matrix,
    leader: Vector,
    centre: Vector,
    deviations: Matrix,
    estimation_probability: float,
    spiral_shape: float,
    normals: Matrix,
    out: Matrix,
) -> None:
    for i in range(len(agents)):
        x, trial = agents[i], out[i]
        if uniform(rng) >= estimation_probability:
            spiral_around(leader, x, spiral_factor(2 * uniform(rng) - 1, spiral_shape), trial)  # Eq. 23
        elif uniform(rng) < 0.5:
            for j in range(len(x)):
                trial[j] = (bests[i, j] + centre[j] + x[j]) / 3  # Eq. 20
            # A normal mix of the deviations has Eq. 21's covariance, so no matrix needs factoring.
            fill_normal(rng, normals)
            for k in range(len(deviations)):
                weight = normals[0, k] / math.sqrt(len(deviations))
                for j in range(len(x)):
                    trial[j] += weight * deviations[k, j]  # Eq. 22
        else:
            for j in range(len(x)):
                trial[j] = centre[j] + uniform(rng) * (centre[j] - x[j])  # Eq. 22
