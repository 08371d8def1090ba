"""The egret swarm optimization algorithm. Equation numbers are those of the IESOA paper, which restates it."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import copy_point, keep_better
from optiswarm.engine.core.scores import Scores, best_index, better, merits
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.random import Rng, fill_cauchy, fill_uniform, uniform

_EPSILON = 2.0**-52

Fill = Callable[[Rng, Matrix], None]


class EgretParameters(Parameters):
    wander_step: float = Field(0.5, ge=0, le=10)
    """step_b: the scale of egret B's random walk."""
    accept_worse_probability: float = Field(0.3, ge=0, le=1)
    """The chance that a squad moves to its best candidate although that is no better."""
    momentum: float = Field(0.9, ge=0, lt=1)
    """Beta 1: how slowly the mean of the gradient forgets."""
    variance_momentum: float = Field(0.99, ge=0, lt=1)
    """Beta 2: how slowly the mean of its square forgets."""


class EsoaParameters(EgretParameters):
    wait_step: float = Field(0.1, ge=0, le=10)
    """step_a: the scale of egret A's step along the estimated gradient."""


P = TypeVar("P", bound=EgretParameters)


class Egrets(Algorithm[P]):
    """What ESOA and IESOA share. Each agent is a squad, and each of its egrets proposes one candidate."""

    egrets = 3
    by_length = False  # whether vectors are normalised by their length, or by the sum of their coordinates

    def prepare(self, setup: Setup) -> None:
        count, dimension = self.agents.shape
        self.trials = np.zeros((self.egrets * count, dimension))
        self.bests, self.best_scores = self.agents.copy(), self.scores.copy()
        self.model = np.zeros((3, count, dimension))  # the linear model's weights, and their two moments
        fill_uniform(self.rng, self.model[0])
        self.model[0] = 2 * self.model[0] - 1
        self.first_directions = np.zeros((count + 1, dimension))  # of each squad, then of the best one
        self._draws = np.empty_like(self.agents)

    def begin(self, scores: Scores) -> None:
        super().begin(scores)
        self.bests, self.best_scores = self.agents.copy(), scores.copy()
        _model_directions(self.agents, merits(scores), self.model[0], self.first_directions)
        self.first_directions[-1] = self.first_directions[best_index(scores)]

    def phases(self) -> tuple[Phase, ...]:
        return ((self.hunt, self.select),)

    def hunt(self, clock: Clock) -> Matrix:
        raise NotImplementedError

    def may_worsen(self, improved: Flags, new_leader: bool) -> Flags:
        """Which squads may take a worse position, given which improved on their own best."""
        raise NotImplementedError

    def candidates(self, egret: int) -> Matrix:
        return self.trials[egret * len(self.agents) : (egret + 1) * len(self.agents)]

    def merits(self) -> Vector:
        """Of the positions, then of the squads' bests, then of the leader."""
        return merits(np.concatenate((self.scores, self.best_scores, self.leader_score)))

    def wait(self, clock: Clock, step: float, merit: Vector) -> None:
        p, out = self.parameters, self.candidates(0)
        known = self.agents, self.bests, self.leader, merit, self.first_directions
        _estimate_gradients(self.rng, *known, self.model[0], self.by_length, out)
        _adapt_model(self.model, out, p.momentum, p.variance_momentum)
        _step(self.agents, self.lower, self.upper, step * math.exp(-10 * clock.elapsed), out)  # Eq. 6

    def draw_for_move(self, fill: Fill, out: Matrix) -> None:
        """The random numbers of Eqs. 8 and 9, with a row for each squad."""
        fill(self.rng, out)

    def wander(self, clock: Clock) -> None:
        out = self.candidates(1)
        self.draw_for_move(fill_cauchy, out)
        _step(self.agents, self.lower, self.upper, self.parameters.wander_step / (1 + clock.iteration), out)  # Eq. 8

    def encircle(self, goals: Matrix) -> None:
        """`goals` has one row for all squads, or one for each."""
        out = self.candidates(2)
        self.draw_for_move(fill_uniform, self._draws)
        self.draw_for_move(fill_uniform, out)
        _encircle(self.agents, self.bests, goals, self._draws, out)

    def select(self, scores: Scores) -> None:
        chosen, chosen_scores = self._draws, np.empty_like(self.scores)
        improved = np.empty(len(chosen), dtype=bool)
        _choose(self.trials, scores, self.best_scores, chosen, chosen_scores, improved)
        keep_better(self.bests, self.best_scores, chosen, chosen_scores, False)
        may_worsen = self.may_worsen(improved, self.follow(chosen, chosen_scores))
        probability = self.parameters.accept_worse_probability
        _move(self.rng, self.agents, self.scores, chosen, chosen_scores, may_worsen, probability)


class Esoa(Egrets[EsoaParameters]):
    about = About(
        name="esoa",
        title="Egret swarm optimization algorithm",
        summary="Each agent is a squad of three egrets, which try a step along an estimated gradient, a random walk "
        "and an encircling move.",
        reference="[@chen2022]",
        fidelity="faithful",
        parameters=EsoaParameters,
        evaluations_per_iteration="3N",
        departures=(
            "Follows the authors' Python program, which normalises by the signed sum of coordinates where "
            "the paper has the length.",
            "Current positions are not evaluated again, so an iteration costs 3N where the program has 4N.",
            "A gradient that overflows counts as 0, so the model's weights never become NaN. The best "
            "squad's first direction is kept even when that squad is the first one.",
        ),
    )

    def hunt(self, clock: Clock) -> Matrix:
        self.wait(clock, self.parameters.wait_step, self.merits())
        self.wander(clock)
        self.encircle(self.leader[None])
        return self.trials

    def may_worsen(self, improved: Flags, new_leader: bool) -> Flags:
        return ~(improved | new_leader)


@inline
def _measure(vector: Vector, by_length: bool) -> float:
    total = 0.0
    for value in vector:
        total += value * value if by_length else value
    return (math.sqrt(total) if by_length else total) + _EPSILON


@inline
def _normalise(vector: Vector, by_length: bool) -> None:
    factor = 1 / _measure(vector, by_length)
    for j in range(len(vector)):
        scaled = vector[j] * factor
        vector[j] = scaled if abs(scaled) < 1e150 else 0.0


@inline
def _model_gradient(x: Vector, merit: float, weights: Vector, out: Vector) -> None:
    error = -merit
    for j in range(len(x)):
        error += weights[j] * x[j]  # Eq. 1
    for j in range(len(x)):
        out[j] = error * x[j]  # Eq. 2


@kernel
def _model_directions(agents: Matrix, merit: Vector, weights: Matrix, out: Matrix) -> None:
    for i in range(len(agents)):
        _model_gradient(agents[i], merit[i], weights[i], out[i])
        _normalise(out[i], True)


@inline
def _distance(one: Vector, other: Vector, by_length: bool, scratch: Vector) -> float:
    for j in range(len(one)):
        scratch[j] = one[j] - other[j]
    return _measure(scratch, by_length)


@kernel
def _estimate_gradients(
    rng: Rng,
    agents: Matrix,
    bests: Matrix,
    leader: Vector,
    merit: Vector,
    first_directions: Matrix,
    weights: Matrix,
    by_length: bool,
    out: Matrix,
) -> None:
    count = len(agents)
    for i in range(count):
        x, gradient = agents[i], out[i]
        to_best = _distance(bests[i], x, by_length, gradient)
        to_leader = _distance(leader, x, by_length, gradient)
        best_slope = (merit[count + i] - merit[i]) / (to_best * to_best)
        # ESOA's program mixes the two distances here.
        leader_slope = (merit[-1] - merit[i]) / (to_leader * (to_leader if by_length else to_best))
        _model_gradient(x, merit[i], weights[i], gradient)
        if by_length:
            _normalise(gradient, True)
            personal, social = uniform(rng) / 2, uniform(rng) / 2
            own = 1 - personal - social
        else:
            own, personal, social = uniform(rng), uniform(rng), uniform(rng)
        for j in range(len(x)):
            by_best = (bests[i, j] - x[j]) * best_slope + first_directions[i, j]  # Eq. 3
            by_leader = (leader[j] - x[j]) * leader_slope + first_directions[count, j]
            gradient[j] = own * gradient[j] + personal * by_best + social * by_leader  # Eq. 5
        _normalise(gradient, by_length)


@kernel
def _adapt_model(model: Matrix, gradients: Matrix, beta1: float, beta2: float) -> None:
    weights, mean, variance = model[0], model[1], model[2]
    for i in range(len(gradients)):
        for j in range(gradients.shape[1]):
            g = gradients[i, j]
            mean[i, j] = beta1 * mean[i, j] + (1 - beta1) * g  # Eq. 4
            variance[i, j] = beta2 * variance[i, j] + (1 - beta2) * g * g
            weights[i, j] -= mean[i, j] / (math.sqrt(variance[i, j]) + _EPSILON)


@kernel
def _step(agents: Matrix, lower: Vector, upper: Vector, scale: float, directions: Matrix) -> None:
    for i in range(len(agents)):
        for j in range(len(lower)):
            directions[i, j] = agents[i, j] + scale * (upper[j] - lower[j]) * directions[i, j]


@kernel
def _encircle(agents: Matrix, bests: Matrix, goals: Matrix, draws: Matrix, out: Matrix) -> None:
    """`draws` and `out` hold uniform draws on entry."""
    for i in range(len(agents)):
        goal = goals[i % len(goals)]
        for j in range(len(goal)):
            x, personal, social = agents[i, j], draws[i, j] / 2, out[i, j] / 2
            out[i, j] = (1 - personal - social) * x + personal * (bests[i, j] - x) + social * (goal[j] - x)  # Eq. 9


@kernel
def _choose(
    trials: Matrix,
    scores: Scores,
    best_scores: Scores,
    chosen: Matrix,
    chosen_scores: Scores,
    improved: Flags,
) -> None:
    count = len(chosen)
    for i in range(count):
        pick = i
        for k in range(i + count, len(scores), count):
            if better(scores[k], scores[pick]):
                pick = k
        copy_point(trials[pick], chosen[i])
        chosen_scores[i] = scores[pick]
        improved[i] = better(scores[pick], best_scores[i])


@kernel
def _move(
    rng: Rng,
    agents: Matrix,
    scores: Scores,
    chosen: Matrix,
    chosen_scores: Scores,
    may_worsen: Flags,
    probability: float,
) -> None:
    for i in range(len(agents)):
        if better(chosen_scores[i], scores[i]) or (may_worsen[i] and uniform(rng) < probability):  # Eq. 10
            copy_point(chosen[i], agents[i])
            scores[i] = chosen_scores[i]
