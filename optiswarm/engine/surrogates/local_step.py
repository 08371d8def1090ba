"""The last digits: steps by quadratic surrogates, within a trust region around one point."""

import itertools
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module
from optiswarm.engine.surrogates.cube import Cube
from optiswarm.engine.surrogates.evidence import Evidence
from optiswarm.engine.surrogates.quadratic import Quadratics

_MOST_POINTS = 130
_CAUTION = 0.7  # standard deviations by which a step keeps clear of a constraint
_NEAR = 3.0  # radii
_MOST_CALLS = 40


class _Stalled(Exception):
    pass


class Region:
    """Offsets from the centre are measured in radii. Text choices stay as the centre has them."""

    def __init__(
        self, cube: Cube, evidence: Evidence, centre: int, radius: float, shape: Vector, curvature: Matrix
    ) -> None:
        self._cube, self._centre = cube, evidence.units[centre]
        self._axes = axes = ~cube.unordered
        self._widths = radius * shape[axes]
        self._stepped = cube.stepped[axes]
        self._held = cube.steps[axes] > 2 * self._widths
        self._lower, self._upper = self.offsets(np.zeros(cube.dimension)), self.offsets(np.ones(cube.dimension))
        self._taken = self.offsets(self._alike(np.vstack((evidence.units, evidence.pending))))

        alike = evidence.valid & (evidence.units[:, ~axes] == self._centre[~axes]).all(axis=1)
        offsets = self.offsets(evidence.units)
        distances = np.linalg.norm(offsets, axis=1)
        rows = np.flatnonzero(alike & (distances > 1e-7))
        size = axes.sum()
        most = (size + 1) * (size + 2) * 3 // 4 + 4  # half as many again as a quadratic needs
        rows = rows[np.argsort(distances[rows], kind="stable")[: min(most, _MOST_POINTS)]]
        rises = evidence.values[rows] - evidence.values[centre]
        if len(rows):  # a cliff says nothing of the slope at its foot
            steepness = np.abs(rises) / distances[rows] ** 2
            usual = np.median(steepness)
            gentle = (np.abs(rises) <= 1e3 * np.median(np.abs(rises))) | (steepness <= 1e3 * usual) | (usual == 0)
            rows, rises = rows[gentle], rises[gentle]
        self._size = max(np.abs(rises).max(initial=0), 1e-300)
        self._limits = evidence.constraints[centre]
        changes = np.column_stack((rises / self._size, evidence.constraints[rows] - self._limits))
        self._curvature, self._quadratics = curvature, None
        # In the second frame a narrow valley is round, which spares the points that would find its shape again.
        bends, directions = np.linalg.eigh(curvature * np.outer(shape[axes], shape[axes]))
        frames = [np.eye(size), (directions * np.sqrt(np.maximum(bends / bends[-1], 1e-3))) @ directions.T]
        if len(rows) > size:
            with suppress(np.linalg.LinAlgError):
                self._quadratics = Quadratics(offsets[rows], changes, frames)

    def curvature(self) -> Matrix:
        """The one that it was given, moved towards its own surrogate's."""
        if self._quadratics is None:
            return self._curvature
        hessian = self._quadratics.hessians[0] / np.outer(self._widths, self._widths)
        if not (np.isfinite(hessian).all() and hessian.any()):
            return self._curvature
        bends, directions = np.linalg.eigh(hessian / np.abs(hessian).max())
        own = (directions * np.abs(bends) / np.abs(bends).mean()) @ directions.T
        return 0.7 * self._curvature + 0.3 * own

    def _alike(self, units: Matrix) -> Matrix:
        return units[(units[:, ~self._axes] == self._centre[~self._axes]).all(axis=1)]

    def offsets(self, units: Matrix) -> Matrix:
        return (units - self._centre)[..., self._axes] / self._widths

    def _unit(self, offset: Vector) -> Vector:
        unit = self._centre.copy()
        unit[self._axes] += offset * self._widths
        return self._cube.snapped(unit[None])[0]

    def step(self) -> tuple[Vector, float] | None:
        """The surrogates' best point, and the fall that they predict: of the violation, while the centre has one."""
        if self._quadratics is None:
            return None
        offset = self._solved(np.zeros(len(self._widths)), ~self._held, self._limits)
        if (self._stepped & ~self._held).any():
            offset = self._rounded(offset)
        return self._finished(offset)

    def leap(self, rng: np.random.Generator) -> tuple[Vector, float] | None:
        """As `step`, but to other integers than the centre's, with the real variables following them."""
        if self._quadratics is None:
            return None
        steps, free = self._cube.steps[self._axes] / self._widths, np.ones(len(self._widths), dtype=bool)
        moves = np.array([(j, sign) for j in np.flatnonzero(self._stepped) for sign in (-1, 1)])
        found = []
        for j, sign in rng.permutation(moves)[:6]:
            start = np.zeros(len(steps))
            start[j] = sign * steps[j]
            start = self.offsets(self._unit(start))
            if start[j]:
                offset = self._rounded(self._solved(start, free & (np.arange(len(free)) != j), self._limits), 1)
                tried = (np.abs(self._taken - offset)[:, self._stepped] < 1e-9).all(axis=1)
                if tried.sum() < 4 and not (np.linalg.norm(self._taken[tried] - offset, axis=1) < 0.01).any():
                    found.append(offset)
        return self._finished(min(found, key=self._standing)) if found else None

    def _standing(self, offset: Vector) -> tuple[float, float]:
        assert self._quadratics is not None
        changes = self._quadratics.predict(offset)[0]
        return np.maximum(self._limits + changes[1:] - 1e-7, 0).sum(), changes[0]

    def _rounded(self, offset: Vector, tries: int = 3) -> Vector:
        """The best of the nearest integers and a few others around them, each with its best real values."""
        nearest = self.offsets(self._unit(offset))
        steps = self._cube.steps[self._axes] / self._widths
        starts = [nearest]
        for j in np.argsort(-np.abs(offset - nearest) / np.where(self._stepped, steps, np.inf))[: tries - 1]:
            other = nearest.copy()
            other[j] += np.sign(offset[j] - nearest[j]) * steps[j] * ~self._held[j]
            starts.append(self.offsets(self._unit(other)))
        return min((self._solved(start, ~self._stepped, self._limits) for start in starts), key=self._standing)

    def _finished(self, offset: Vector) -> tuple[Vector, float]:
        assert self._quadratics is not None
        for _ in range(2 if len(self._limits) else 0):
            margins = _CAUTION * self._quadratics.deviations(offset)[1:] + 1e-12
            offset = self._solved(offset, ~self._stepped, self._limits + margins)
        violation, change = self._standing(offset)
        before = np.maximum(self._limits, 0).sum()
        return self._unit(offset), float(before - violation if before else -change * self._size)

    def _solved(self, start: Vector, free: Flags, limits: Vector) -> Vector:
        """The best offset that differs from `start` only where it is free, or else the least infeasible."""
        fits = self._quadratics
        if fits is None or not free.any():
            return start
        sizes = np.linalg.norm(fits.gradients[:, free], axis=1) + 1e-6 * np.abs(fits.hessians).max(axis=(1, 2))
        sizes = np.maximum(sizes, 1e-30)
        offset, levels = start.copy(), np.append(0, limits)
        known: dict[bytes, tuple[Vector, Matrix]] = {}

        def predicted(x: Vector) -> tuple[Vector, Matrix]:
            """The objective, the constraints, and the trust region as one more."""
            if (key := x.tobytes()) not in known:
                offset[free] = x
                changes, slopes = fits.predict(offset)
                values = np.append((levels + changes) / sizes, x @ x - 1)
                known[key] = values, np.vstack((slopes[:, free] / sizes[:, None], 2 * x))
            return known[key]

        def objective(x: Vector) -> tuple[float, Vector]:
            values, slopes = predicted(x)
            return values[0], slopes[0].copy()  # SLSQP misreads a strided array

        def violation(x: Vector) -> tuple[float, Vector]:
            values, slopes = predicted(x)
            excess = np.maximum(values[1:-1], 0)
            norm = float(np.linalg.norm(excess)) + 1e-300
            return norm, excess @ slopes[1:-1] / norm

        def minimum(function: Callable[[Vector], tuple[float, Vector]], x: Vector, first: int) -> Vector:
            calls, reached = itertools.count(), [x]

            def counted(x: Vector) -> tuple[float, Vector]:
                if next(calls) > _MOST_CALLS:  # SLSQP's own limit counts iterations, of up to ten calls each
                    raise _Stalled
                return function(x)

            held = {
                "type": "ineq",
                "fun": lambda x: -predicted(x)[0][first:],
                "jac": lambda x: -predicted(x)[1][first:],
            }
            with suppress(_Stalled):
                found = scipy_module("optimize").minimize(
                    counted,
                    x,
                    jac=True,
                    method="SLSQP",
                    bounds=bounds,
                    constraints=held,
                    tol=1e-10,
                    callback=lambda x: reached.append(x),
                )
                reached.append(found.x)
            inside = np.clip(reached[-1] / max(1.0, float(np.linalg.norm(reached[-1]))), bounds.lb, bounds.ub)
            return inside if np.isfinite(inside).all() else x

        bounds = scipy_module("optimize").Bounds(np.maximum(self._lower[free], -1), np.minimum(self._upper[free], 1))
        first = np.clip(start[free], bounds.lb, bounds.ub)
        x = minimum(objective, first, 1)
        if violation(x)[0] > 1e-6:
            x = minimum(violation, first, -1)
        offset[free] = x
        return offset

    def gap(self) -> tuple[Vector, float] | None:
        """A point in the direction that the near points cover least, and how well they cover it."""
        free = ~self._held
        if not free.any():
            return None
        same = self._taken[(np.abs(self._taken[:, ~free]) < 1e-9).all(axis=1)][:, free]
        near = same / np.maximum(np.linalg.norm(same, axis=1, keepdims=True) / _NEAR, 1) ** 3
        covers, directions = np.linalg.eigh(near.T @ near)
        offset = np.zeros(len(free))
        offset[free] = directions[:, 0]
        sides = [self.offsets(self._unit(sign * offset)) for sign in (1, -1)]
        room = [np.linalg.norm(self._taken - side, axis=1).min() for side in sides]
        if self._quadratics is not None and min(room) > 0.6 * max(room):
            return self._unit(min(sides, key=self._standing)), float(np.sqrt(abs(covers[0])))
        return self._unit(sides[int(np.argmax(room))]), float(np.sqrt(abs(covers[0])))
