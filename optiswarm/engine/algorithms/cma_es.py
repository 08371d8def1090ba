"""CMA-ES with restarts. Equation numbers are those of Hansen's tutorial (2016), arXiv:1604.00772."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.epsilon import first_level, level_at, relaxed
from optiswarm.engine.algorithms.l_shade import affordable
from optiswarm.engine.algorithms.operators.unit_box import UnitBox, fold, unfold
from optiswarm.engine.core.scores import Scores, ranking, unscored
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.random import fill_normal, fill_uniform

_FULL_UP_TO = 200  # dimensions
_WIDEST = 1 / 3  # a standard deviation, as a share of the range
_WORST_CONDITION = 1e14
_LARGEST_POPULATION = 4096


class CmaEsParameters(Parameters):
    epsilon_until: float = Field(0.0, ge=0, le=0.95)
    """The progress by which a tolerated constraint violation has shrunk to 0. It helps only on some problems."""
    initial_step: float = Field(0.25, ge=1e-9, le=_WIDEST)
    """Sigma at each start, as a share of a variable's range."""
    covariance: Literal["auto", "full", "diagonal"] = "auto"
    """`auto` learns the full matrix up to 200 dimensions, and only its diagonal above."""
    population_growth: float = Field(2.0, ge=1, le=10)
    """The factor by which each restart enlarges the population."""
    tolerance: float = Field(1e-13, ge=0, le=0.1)
    """It restarts once its steps are below this share of the range."""


@dataclass(frozen=True)
class _Rates:
    weights: Vector
    parents: int
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float


@lru_cache(maxsize=64)
def _rates(n: int, population: int, diagonal: bool) -> _Rates:
    raw = math.log((population + 1) / 2) - np.log(np.arange(1, population + 1))  # Eq. 49
    parents = population // 2
    good, bad = raw[:parents], raw[parents:]
    mu_eff, mu_eff_bad = good.sum() ** 2 / (good**2).sum(), bad.sum() ** 2 / (bad**2).sum()
    speedup = (n + 2) / 3 if diagonal else 1  # a diagonal has fewer entries to learn
    c_1 = speedup * 2 / ((n + 1.3) ** 2 + mu_eff)  # Eq. 57
    c_mu = min(1 - c_1, speedup * 2 * (0.25 + mu_eff - 2 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))  # Eq. 58
    active = min(1 + c_1 / c_mu, 1 + 2 * mu_eff_bad / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu))  # Eqs. 50-52
    c_sigma = (mu_eff + 2) / (n + mu_eff + 3)
    return _Rates(
        weights=np.concatenate((good / good.sum(), -active * bad / bad.sum())),  # Eq. 53
        parents=parents,
        mu_eff=mu_eff,
        c_sigma=c_sigma,
        d_sigma=1 + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma,  # Eq. 55
        c_c=(4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n),  # Eq. 56
        c_1=c_1,
        c_mu=c_mu,
    )


class CmaEs(Algorithm[CmaEsParameters]):
    about = About(
        name="cma-es",
        title="CMA-ES with restarts",
        summary="Samples a normal distribution and learns its shape; each restart doubles the population.",
        reference="[@hansen2016]",
        fidelity="faithful",
        parameters=CmaEsParameters,
        evaluations_per_iteration="N, growing with each restart",
        least_population=4,
        departures=(
            "It starts at the best of N uniform points, and restarts at a uniform one. Bad points update the "
            "covariance too (the active form).",
            "Space is folded smoothly onto the box. An integer variable's deviation is kept from falling so low "
            "that it never changes again.",
            "Restarts are decided by step size and by ranks, never by differences of value, so the objective's "
            "scale does not matter.",
        ),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 4 + int(3 * math.log(dimension))  # Eq. 48

    def prepare(self, setup: Setup) -> None:
        self._box = box = UnitBox(setup.lower, setup.upper, np.ones_like(setup.stepped))
        self._n = max(len(box.free), 1)
        kind = self.parameters.covariance
        self._diagonal = kind == "diagonal" or (kind == "auto" and self._n > _FULL_UP_TO)
        self._steps = setup.stepped[box.free] / box.width if setup.stepped[box.free].any() else None
        self.population, self.restarts = setup.population, 0
        self.first_level = self.level = 0.0
        self.start_at(np.zeros(self._n))

    def start_at(self, mean: Vector) -> None:
        n = self._n
        self.mean, self.sigma, self.generation = mean, self.parameters.initial_step, 0
        self.covariance = np.ones(n) if self._diagonal else np.eye(n)
        self.axes, self.lengths = np.eye(0 if self._diagonal else n), np.ones(n)  # B and D
        self.sigma_path, self.covariance_path = np.zeros(n), np.zeros(n)
        self.stretch = np.ones(n)  # keeps integer variables moving
        self.normals = self.moves = np.zeros((0, n))
        self.record, self.record_at = unscored(2), 0  # the best and the best median since this start

    def begin(self, scores: Scores) -> None:
        self.follow(self.agents, scores)
        self.first_level = first_level(scores)
        self.agents, self.trials = self.agents[:0], self.trials[:0]  # they would only swell the checkpoints
        if len(self._box.free):
            self.start_at(unfold(self._box.shrink(self.leader)))

    def current_positions(self) -> None:
        return None

    def phases(self) -> tuple[Phase, ...]:
        return ((self.sample, self.adapt),)

    def sample(self, clock: Clock) -> Matrix:
        if self.first_level:
            spread = (self.sigma * self.lengths.max() / _WIDEST) ** 2
            self.level = level_at(self.first_level, clock.elapsed, self.parameters.epsilon_until, spread)
        self.normals, self.moves = self.draw(self.population)
        unit = self.mean + self.moves * (self.sigma * self.stretch)  # Eq. 40
        fold(unit)
        return self._box.expand(unit[:, : len(self._box.free)], self.lower)

    def draw(self, count: int) -> tuple[Matrix, Matrix]:
        """Standard normal vectors, and the moves that they stand for."""
        normals = np.empty((count, self._n))
        fill_normal(self.rng, normals)  # Eq. 38
        scaled = normals * self.lengths
        return normals, scaled if self._diagonal else scaled @ self.axes.T  # Eq. 39

    def adapt(self, scores: Scores) -> None:
        n, rates = self._n, _rates(self._n, self.population, self._diagonal)
        order = ranking(relaxed(scores, self.level))
        moves, normals = self.moves.take(order, axis=0), self.normals.take(order, axis=0)
        self.normals = self.moves = np.zeros((0, n))
        good = rates.weights[: rates.parents]
        move, whitened = good @ moves[: rates.parents], good @ normals[: rates.parents]  # Eq. 41
        self.mean = self.mean + self.sigma * self.stretch * move  # Eq. 42
        self.generation += 1

        c = rates.c_sigma
        whitened = whitened if self._diagonal else self.axes @ whitened
        self.sigma_path = (1 - c) * self.sigma_path + math.sqrt(c * (2 - c) * rates.mu_eff) * whitened  # Eq. 43
        length = math.sqrt(self.sigma_path @ self.sigma_path) / (math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n)))
        self.sigma *= math.exp(min(1.0, c / rates.d_sigma * (length - 1)))  # Eq. 44
        steady = length / math.sqrt(1 - (1 - c) ** (2 * self.generation)) < 1.4 + 2 / (n + 1)  # h_sigma
        self._adapt_covariance(rates, moves, normals, move, steady)

        deviations = np.sqrt(self.covariance if self._diagonal else self.covariance.diagonal())
        widest = float(deviations.max())
        self.sigma = min(self.sigma, _WIDEST / widest)
        if self._steps is not None:
            self.stretch = np.maximum(1, min(0.2, rates.mu_eff / n) * self._steps / (self.sigma * deviations))
        if self._is_spent(scores[order], self.sigma * widest):
            self._restart()

    def _adapt_covariance(self, rates: _Rates, moves: Matrix, normals: Matrix, move: Vector, steady: bool) -> None:
        c = rates.c_c
        gain = math.sqrt(c * (2 - c) * rates.mu_eff) if steady else 0.0
        path = (1 - c) * self.covariance_path + gain * move  # Eq. 45
        weights, bad = rates.weights.copy(), normals[rates.parents :]
        weights[rates.parents :] *= self._n / ((bad * bad).sum(axis=1) + 1e-300)  # Eq. 46
        stalled = 0.0 if steady else c * (2 - c)
        kept = 1 + rates.c_1 * (stalled - 1) - rates.c_mu * rates.weights.sum()
        if self._diagonal:
            news = rates.c_1 * path * path + rates.c_mu * weights @ (moves * moves)
        else:
            news = (rates.c_1 * path)[:, None] * path + (moves.T * (rates.c_mu * weights)) @ moves
        self.covariance, self.covariance_path = kept * self.covariance + news, path  # Eq. 47
        if self._diagonal:
            self.covariance = np.maximum(self.covariance, self.covariance.max() / _WORST_CONDITION / 2)
            self.lengths = np.sqrt(self.covariance)
        elif self.generation % max(1, int(0.5 / (self._n * (rates.c_1 + rates.c_mu)))) == 0:  # it changes slowly
            variances, axes = np.linalg.eigh(self.covariance)
            self.axes = np.ascontiguousarray(axes)
            self.lengths = np.sqrt(np.maximum(variances, variances[-1] / _WORST_CONDITION / 2))

    def _is_spent(self, ranked: Scores, widest: float) -> bool:
        standing = ranked[[0, len(ranked) // 2]]
        if (standing < self.record).any():
            self.record, self.record_at = np.minimum(standing, self.record), self.generation
        flat = ranked[0] == ranked[len(ranked) // 2]
        patience = (10 if flat else 120) + 30 * self._n / self.population
        return bool(
            widest < max(self.parameters.tolerance, 1e-16)
            or self.generation - self.record_at > patience
            or (self.lengths.max() / self.lengths.min()) ** 2 > _WORST_CONDITION
        )

    def _restart(self) -> None:
        grown = round(self.population * self.parameters.population_growth)
        self.population = max(self.population, affordable(min(grown, _LARGEST_POPULATION), self._n))
        self.restarts += 1
        mean = np.empty((1, self._n))
        fill_uniform(self.rng, mean)
        self.start_at(mean[0])
