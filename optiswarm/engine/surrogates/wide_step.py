"""The wide view: the point with the greatest expected improvement, by Gaussian processes."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module
from optiswarm.engine.surrogates.cube import Cube, squared_distances
from optiswarm.engine.surrogates.evidence import Evidence
from optiswarm.engine.surrogates.gaussian_process import GaussianProcess, tuned
from optiswarm.engine.surrogates.warping import Knee, warped_constraint, warped_values

_MOST_POINTS, _MOST_NOISY_POINTS = 200, 300
_MOST_EXPECTED = 100  # pending or failed points that a surrogate takes in
_CROWDED = 0.01  # a point as near as this to a better one tells the wide view nothing
_CLEARANCE = 0.1
_ROUNDS = (0.1, 0.05, 0.02, 0.008)  # the steps by which the best candidates are improved


class BaseOutlook:
    """Surrogates of each constraint and of failure. It tunes their `settings`, a row each, in place."""

    def __init__(self, cube: Cube, evidence: Evidence, settings: Matrix, noisy: bool, rng: np.random.Generator) -> None:
        self._cube, self._settings, self._noisy, self._rng = cube, settings, noisy, rng
        self._rows = _telling_rows(cube, evidence, noisy, rng)
        self._haste = 3 if len(self._rows) > 150 else 1  # by then the settings change little from call to call
        self._units = evidence.units[self._rows]
        self._pending = evidence.pending[-_MOST_EXPECTED:]
        self._failed = evidence.units[~evidence.valid][-_MOST_EXPECTED:]
        self._limits: list[GaussianProcess] = []

    def _fitted(self, row: int, at: Matrix, targets: Vector, steps: int) -> GaussianProcess:
        settings, unordered = self._settings, self._cube.unordered
        if steps:
            settings[row] = tuned(at, targets, unordered, settings[row], self._noisy, steps // self._haste)
        return GaussianProcess(at, targets, unordered, settings[row])

    def _fit_constraints(self, evidence: Evidence) -> None:
        constraints = evidence.constraints[self._rows]
        broken = np.flatnonzero((constraints > 0).any(axis=0)).tolist()
        due = self._rng.permutation(broken)[: 3 // self._haste]
        for k in broken:
            self._limits.append(self._fitted(2 + k, self._units, warped_constraint(constraints[:, k]), 6 * (k in due)))

    def _fit_failure(self) -> None:
        if len(self._failed):
            signs = np.append(-np.ones(len(self._units)), np.ones(len(self._failed)))
            self._limits.append(self._fitted(1, np.vstack((self._units, self._failed)), signs, 6))

    def _expect(self, objectives: list[GaussianProcess]) -> None:
        """Pending points count as tried, and failed ones as having nothing more to teach of the objectives."""
        for each in objectives:
            each.expect(np.vstack((self._pending, self._failed)))
        for each in self._limits:
            each.expect(self._pending)

    def _log_chance(self, units: Matrix) -> Vector:
        """Of a feasible result."""
        total = np.zeros(len(units))
        for limit in self._limits:
            mean, deviation = limit.predict(units)
            total += scipy_module("special").log_ndtr(-mean / deviation)
        return total

    def _refined(self, units: Matrix, rated: Callable[[Matrix], Vector], steps: Sequence[float] = _ROUNDS) -> Matrix:
        """These points and better ones near the best of them, the most promising first."""
        cube = self._cube
        units = cube.snapped(units)
        promise = rated(units)
        for step in steps:
            best = units[np.argsort(-promise)[:6]]
            more = cube.snapped(self._moved(np.vstack((np.repeat(best, 12, axis=0), np.tile(best[0], (24, 1)))), step))
            units, promise = np.vstack((units, more)), np.append(promise, rated(more))
        return units[np.argsort(-promise, kind="stable")]

    def _moved(self, units: Matrix, step: float) -> Matrix:
        """Some coordinates of each point take a step; a text choice is drawn anew."""
        cube, rng, (count, dimension) = self._cube, self._rng, units.shape
        chosen = rng.random(units.shape) < rng.random((count, 1)) ** 2
        chosen[np.arange(count), rng.integers(dimension, size=count)] = True
        sizes = np.maximum(step * np.exp(rng.normal(-0.3, 0.7, (count, 1))), 0.8 * cube.steps)
        moved = np.where(cube.unordered, rng.random(units.shape), units + sizes * rng.normal(size=units.shape))
        return np.where(chosen, moved, units)


class Outlook(BaseOutlook):
    """With a surrogate of the one objective."""

    def __init__(self, cube: Cube, evidence: Evidence, settings: Matrix, noisy: bool, rng: np.random.Generator) -> None:
        super().__init__(cube, evidence, settings, noisy, rng)
        rows, units, values, pending = self._rows, self._units, evidence.values[self._rows], self._pending
        warped = Knee.of(values).warped(values) if noisy else warped_values(values)
        self._objective = self._fitted(0, units, warped, 8)
        self._fit_constraints(evidence)
        feasible = evidence.violations[rows] == 0
        if noisy:
            warped = self._objective.predict(units)[0]
            feasible = np.all([np.ones(len(rows)), *(each.predict(units)[0] <= 0 for each in self._limits)], axis=0)
        self._leaders = units[np.lexsort((warped, np.where(feasible, 0, 1 + evidence.violations[rows])))[:5]]
        self._best = warped[feasible].min() if feasible.any() else None
        if len(pending) and self._best is not None:
            hoped = np.all([np.ones(len(pending)), *(each.predict(pending)[0] <= 0 for each in self._limits)], axis=0)
            self._best = self._objective.predict(pending)[0][hoped].min(initial=self._best)
        self._fit_failure()
        self._expect([self._objective])

    def promise(self, units: Matrix, boldness: float = 1) -> Vector:
        """The logarithm of the expected improvement times the chance of a feasible result."""
        special, total = scipy_module("special"), self._log_chance(units)
        mean, deviation = self._objective.predict(units)
        if self._best is None:
            return total + (np.log(deviation) if len(self._pending) else 0)
        deviation = deviation * boldness
        z = np.clip((self._best - mean) / deviation, -1e4, 25)
        ratio = math.sqrt(math.pi / 2) * special.erfcx(-z / math.sqrt(2))
        total += np.log(deviation) - z * z / 2 + np.log1p(z * ratio)
        if self._noisy:  # one more draw teaches little where the mean is well known (Huang and others 2006)
            noise = self._objective.noise
            total += 0.5 * np.log(1 - noise / np.hypot(noise, deviation) + 1e-12)
        return total

    def candidates(self, elsewhere: bool = False) -> Matrix:
        """The most promising first. To look `elsewhere` leaves the best point's surroundings to the local search."""
        cube, rng = self._cube, self._rng
        starts = self._leaders[np.minimum(rng.geometric(0.5, 250), len(self._leaders)) - 1]
        lines = np.tile(self._leaders[0], (100, 1))
        lines[np.arange(100), rng.integers(cube.dimension, size=100)] = rng.random(100)

        def rated(units: Matrix) -> Vector:
            if not elsewhere:
                return self.promise(units)
            offsets = units - self._leaders[0]
            near = (np.linalg.norm(offsets, axis=1) < _CLEARANCE) & ~offsets[:, cube.stepped].any(axis=1)
            return np.where(near, -np.inf, self.promise(units, boldness=2))

        return self._refined(np.vstack((rng.random((200, cube.dimension)), self._moved(starts, 0.15), lines)), rated)


def _telling_rows(cube: Cube, evidence: Evidence, noisy: bool, rng: np.random.Generator) -> Indices:
    rows = evidence.order
    if noisy:  # to choose by value would keep the lucky draws
        return np.sort(rng.permutation(np.sort(rows))[:_MOST_NOISY_POINTS])
    units = evidence.units[rows]
    crowded = np.triu(squared_distances(units, units, cube.unordered) < _CROWDED**2, 1)
    kept = np.ones(len(rows), dtype=bool)
    for i in np.flatnonzero(crowded.any(axis=1)):
        if kept[i]:
            kept &= ~crowded[i]
    rows, half = rows[kept], _MOST_POINTS // 2
    return np.append(rows[:half], rng.permutation(rows[half:])[:half])
