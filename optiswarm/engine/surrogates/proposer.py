"""Chooses the next point of an expensive search, by sharing the evaluations between a wide and a local view."""

import math

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.surrogates.base import BaseProposer
from optiswarm.engine.surrogates.belief import believed_best
from optiswarm.engine.surrogates.cube import squared_distances
from optiswarm.engine.surrogates.evidence import MOST_CONSTRAINTS, Observations
from optiswarm.engine.surrogates.gaussian_process import first_settings
from optiswarm.engine.surrogates.local_step import Region
from optiswarm.engine.surrogates.wide_step import Outlook

__all__ = ["Observations", "Proposer", "believed_best", "surrogate_evaluations"]

MOST_EVALUATIONS = 300
_FULL_UP_TO, _NONE_FROM = 40, 60  # dimensions
_WIDE, _STEP, _LEAP, _GAP = range(4)  # the kinds of proposal
_FIRST_RADIUS, _LARGEST_RADIUS, _LEAST_RADIUS = 0.15, 0.6, 1e-8
_MOST_OUT = 256  # proposals remembered while their results are awaited
_EARLY = 0.32  # of the budget; the wide view has all of it until then
_LATE = 0.85  # from then on the best point has most of it
_SMALL_SUCCESS = 0.4  # the reward for a gain that is slight beside the spread of the values
_LEAST_COVER = 0.15  # in radii; a surrogate that misses with less than this in some direction needs a point there


def surrogate_evaluations(budget: int, dimension: int) -> int:
    """How many of a run's evaluations the proposer should get."""
    whole, none = max(MOST_EVALUATIONS, 30 * dimension), 1000 * dimension
    by_budget = math.log(none / max(budget, whole)) / math.log(none / whole)
    by_dimension = min((_NONE_FROM - dimension) / (_NONE_FROM - _FULL_UP_TO), 1)
    return round(min(budget, MOST_EVALUATIONS) * max(by_budget, 0) * max(by_dimension, 0))


class Proposer(BaseProposer):
    _SAVED = (
        "asked",
        "learnt",
        "best",
        "centre",
        "radius",
        "missed",
        "settled",
        "credit",
        "owed",
        "settings",
        "curvature",
        "out",
    )

    def __init__(self, space: Space, constraints: int, seed: int, budget: int, noisy: bool = False) -> None:
        super().__init__(space, seed, budget)
        cube, self._noisy = self._cube, noisy
        self.opening = max(1, min(max(cube.dimension + 4, 12 * noisy), budget // 3))
        self._learnt = 0
        self._best = self._centre = -1  # rows of the observations
        self._radius = _FIRST_RADIUS  # 0 once the local search has converged
        self._missed = False  # whether the last local step failed
        self._settled = np.empty(0, dtype=np.int64)  # where local searches have converged
        self._credit = np.array([0.5, 0.5, 0.5])  # the recent success of wide steps, local steps and leaps
        self._owed = np.zeros(3)  # the evaluations that each is due
        self._settings = np.tile(
            first_settings(cube.dimension or 1, noisy), (2 + min(constraints, MOST_CONSTRAINTS), 1)
        )
        self._curvature = np.eye((~cube.unordered).sum())  # the objective's, as recent local surrogates had it
        self._out = np.empty((0, 4 + space.dimension))  # kind, centre, length, predicted fall, then the point

    def _choose(self, seen: Observations, count: int) -> Vector | None:
        cube, evidence = self._cube, self._evidence
        if self._noisy:
            return cube.points(Outlook(cube, evidence, self._settings, True, self._rng).candidates()[:1])[0]
        self._learn(seen.points)
        progress = count / self._budget
        kind = self._turn(progress)
        point = self._leap() if kind == _LEAP else None
        if point is None and kind != _WIDE:
            point = self._local(progress)
        if point is None:
            polished = self._radius < 0.003 or self._centre != self._best
            outlook = Outlook(cube, evidence, self._settings, False, self._rng)
            point = self._attempt(outlook.candidates(elsewhere=polished and self._asked % 3 > 0), _WIDE)
        return point

    def _attempt(self, units: Matrix, kind: int, length: float = 0, fall: float = 0) -> Vector | None:
        """The first new point, remembered until its result shows how this kind of step does."""
        if (point := self._first_new(units)) is not None:
            self._out = np.vstack((self._out[-_MOST_OUT:], [kind, self._centre, length, fall, *point]))
        return point

    def _turn(self, progress: float) -> int:
        if progress < _EARLY and len(self._evidence.units) < 9 * self._cube.dimension:
            return _WIDE
        credit = self._credit + 0.02
        local = np.clip(credit[_STEP] / (credit[_STEP] + credit[_WIDE]), 0.25, 0.85)
        if progress > _LATE:
            local = max(local, 0.8)
        leaps = (self._cube.stepped & ~self._cube.unordered).any() * min(0.1 + credit[_LEAP] / 2, 0.4)
        self._owed += (1 - local) * (1 - leaps), local * (1 - leaps), leaps
        kind = int(self._owed.argmax())
        self._owed[kind] -= 1
        return kind

    def _shape(self) -> Vector:
        """The trust region is longer where the wide view finds the objective slower to change."""
        logarithms = self._settings[0, :-1]
        return np.exp(0.5 * np.clip(logarithms - logarithms.mean(), -2, 2))

    def _length(self, unit: Vector, centre: int) -> float:
        return float(np.linalg.norm((unit - self._evidence.units[centre]) / self._shape()))

    def _learn(self, points: Matrix) -> None:
        """Credit each new result to the kind of step that proposed it, and move the trust region."""
        evidence = self._evidence
        for row in range(self._learnt, len(points)):
            match = np.flatnonzero((self._out[:, 4:] == points[row]).all(axis=1))
            kind, centre, length, fall = self._out[match[0], :4] if len(match) else (-1, -1, 0, 0)
            self._out = np.delete(self._out, match, axis=0)
            leads = evidence.valid[row] and (self._best < 0 or evidence.beats(row, self._best))
            if kind in (_WIDE, _STEP, _LEAP):
                reward = self._reward(row) if leads else 0.0
                if kind == _STEP and not leads and evidence.beats(row, int(centre)):
                    reward = _SMALL_SUCCESS
                self._credit[int(kind)] = 0.7 * self._credit[int(kind)] + 0.3 * reward
            if kind == _STEP and self._radius and self._length(evidence.units[int(centre)], self._centre) <= 2 * length:
                self._resize(row, int(centre), length, fall)
            if leads and kind not in (_STEP, _GAP) and self._centre >= 0:
                moved = self._length(evidence.units[row], self._centre)
                self._radius, self._missed = max(self._radius, min(moved / 2, _FIRST_RADIUS)), False
            if leads or (kind in (_STEP, _GAP) and evidence.beats(row, self._centre)):
                self._centre = row
            if leads:
                self._best = row
        self._learnt = len(points)

    def _fall(self, row: int, before: int) -> float:
        evidence = self._evidence
        if evidence.violations[before]:
            return evidence.violations[before] - evidence.violations[row]
        return -math.inf if evidence.violations[row] else evidence.values[before] - evidence.values[row]

    def _reward(self, row: int) -> float:
        evidence = self._evidence
        if self._best < 0 or evidence.violations[self._best]:
            return 1.0
        values = evidence.values[evidence.valid]
        spread = abs(np.quantile(values, 0.5, method="lower") - evidence.values[row])
        return 1.0 if self._fall(row, self._best) > 0.01 * spread else _SMALL_SUCCESS

    def _resize(self, row: int, centre: int, length: float, predicted: float) -> None:
        ratio = self._fall(row, centre) / predicted
        self._missed = not ratio > 0.1
        if ratio > 0.7:
            self._radius = min(max(0.5 * self._radius, 2 * length), _LARGEST_RADIUS)
        elif ratio > 0.1:
            self._radius = max(0.5 * self._radius, min(length, self._radius))
        else:
            self._radius = max(0.5 * min(self._radius, 2 * length), 0.2 * self._radius)

    def _local(self, progress: float) -> Vector | None:
        """A step, or a point that improves the surrogates; None if the local search has nothing to try now."""
        cube, evidence = self._cube, self._evidence
        if cube.unordered.all():
            return None
        if progress > _LATE and self._centre != self._best and self._best not in self._settled:
            self._centre, self._radius = self._best, 0.01
        if not self._radius and not self._restart():
            return None
        for _ in range(4):
            region = Region(cube, evidence, self._centre, self._radius, self._shape(), self._curvature)
            self._curvature = region.curvature()
            step, gap = region.step(), region.gap()
            if gap is None:
                break
            useful = step is not None and step[1] > self._negligible()
            busy = useful and step is not None and self._is_awaited(step[0])
            if busy or (gap[1] < _LEAST_COVER and (self._missed or not useful)) or step is None:
                self._missed = False
                point = self._attempt(gap[0][None], _GAP) if gap[1] < 1 else None
                if point is not None or busy:
                    return point
            if useful and step is not None:
                point = self._attempt(step[0][None], _STEP, self._length(step[0], self._centre), step[1])
                if point is not None:
                    return point
            if step is not None and not useful and self._radius < 1e-3:
                break
            self._radius *= 0.1 if not cube.stepped.all() else 0.5
            if self._radius < _LEAST_RADIUS:
                break
        else:
            return None
        self._radius, self._settled = 0.0, np.append(self._settled, self._centre)
        return None

    def _negligible(self) -> float:
        evidence = self._evidence
        if evidence.violations[self._centre]:
            return 0.0
        value = evidence.values[self._centre]
        spread = abs(np.quantile(evidence.values[evidence.valid], 0.5, method="lower") - value)
        return max(1e-10 * spread, 1e-14 * abs(value))

    def _is_awaited(self, unit: Vector) -> bool:
        near = 0.3 * self._length(unit, self._centre)
        return bool((np.linalg.norm((self._evidence.pending - unit) / self._shape(), axis=1) < near).any())

    def _restart(self) -> bool:
        """Go on from the best point that seems to lie in another basin: one that beats its nearest neighbours."""
        evidence, cube = self._evidence, self._cube
        units = evidence.units[evidence.order]
        squares = squared_distances(units, units, cube.unordered)
        settled = squared_distances(units, evidence.units[self._settled], cube.unordered).min(axis=1, initial=np.inf)
        better = np.where(np.tri(len(units), k=-1, dtype=bool), squares, np.inf).min(axis=1)
        apart = np.flatnonzero(np.minimum(settled, better) > 0.03 * cube.dimension)
        if len(apart):
            self._centre, self._radius, self._missed = int(evidence.order[apart[0]]), _FIRST_RADIUS, False
        return bool(len(apart))

    def _leap(self) -> Vector | None:
        cube = self._cube
        radius = min(max(self._radius, 2 * cube.steps[~cube.unordered].max(), 0.1), _LARGEST_RADIUS)
        leap = Region(cube, self._evidence, self._best, radius, self._shape(), self._curvature).leap(self._rng)
        return None if leap is None else self._attempt(leap[0][None], _LEAP)
