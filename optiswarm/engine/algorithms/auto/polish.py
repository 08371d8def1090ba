"""A local search from one point: BFGS on finite differences, as SQP where bounds or constraints are in the way.

Integer and discrete variables stay as they are.
"""

import math

import numpy as np

from optiswarm.engine.algorithms.auto.quadratic_program import step_in_box
from optiswarm.engine.algorithms.base import Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.unit_box import UnitBox
from optiswarm.engine.core.checkpoint import State
from optiswarm.engine.core.scores import Scores
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector

# Lengths are shares of a variable's range.
_FORWARD, _CENTRAL = 1e-8, 1e-6  # the steps of the two kinds of difference
_FIRST_STEP = 0.02
_MARGIN = 1e-11  # it aims this far inside each constraint, so that rounding leaves it feasible
_USUAL_STEPS = np.array([0.25, 1.0, 3.0])
_SHORTER_STEPS: Vector = np.power(4.0, np.arange(-14, -1, 2))
_LONGER_STEPS: Vector = 3.0 * np.power(4.0, np.arange(1, 4))
_PATIENCE = 3  # iterations in a row that hardly move


class Polish(Algorithm[Parameters]):
    """An iteration measures the slopes, tries a few step sizes, more if the best is at an end, and interpolates."""

    def prepare(self, setup: Setup) -> None:
        self._box = UnitBox(setup.lower, setup.upper, ~setup.stepped)
        n = len(self._box.free)
        self.x = self._box.shrink(self.agents[0]).clip(0, 1)
        self.here = np.zeros(1)  # the value at x, then its constraints
        self.slopes = np.zeros((0, n))  # their gradients
        self.inverse = np.zeros((0, 0))  # of the Lagrangian's Hessian; empty until there is a first guess
        self.multipliers, self.penalties = np.zeros(0), np.zeros(0)
        self.direction, self.last_move, self.offsets = np.zeros(n), np.zeros(n), np.zeros((1, n))
        self.sizes, self.outcomes = np.zeros(0), np.zeros((0, 1))  # the line search so far
        self.central, self.fresh, self.idle, self.done = False, True, 0, n == 0
        self.roughness = math.inf  # the most by which the last probes changed the value: tiny at a smooth minimum

    def restore(self, state: State) -> None:
        super().restore({"roughness": math.inf} | state)  # which release 0.1.0 did not have

    def begin(self, scores: Scores) -> None:
        self.here = self._outcomes(scores)[0]
        self.multipliers, self.penalties = np.zeros((2, len(self.here) - 1))
        self.done |= not np.isfinite(self.here).all()

    def phases(self) -> tuple[Phase, ...]:
        return (
            (self.probe, self.aim),
            (lambda _: self._along(_USUAL_STEPS), self.note),
            (self.widen, self.note),
            (self.interpolate, self.advance),
        )

    def _outcomes(self, scores: Scores) -> Matrix:
        return np.column_stack((scores.imag, self._constraints)) if len(scores) else self.outcomes[:0]

    def _points(self, unit: Matrix) -> Matrix:
        return self._box.expand(unit, self.agents[0])

    def probe(self, clock: Clock) -> Matrix:
        step = _CENTRAL if self.central else _FORWARD
        ahead = np.where(self.x + 2 * step <= 1, step, -step)
        behind = np.where((self.x - ahead >= 0) & (self.x - ahead <= 1), -ahead, 2 * ahead)
        self.offsets = np.array([ahead, behind] if self.central else [ahead])
        return self._points(self.x + np.vstack([np.diag(row) for row in self.offsets]))

    @np.errstate(all="ignore")
    def aim(self, scores: Scores) -> None:
        rises = (self._outcomes(scores) - self.here).reshape(*self.offsets.shape, -1) / self.offsets[:, :, None]
        self.roughness = float(np.abs(scores.imag - self.here[0]).max(initial=0))
        if self.central:  # the slope at x of the parabola through all three points
            a, b = self.offsets[:, :, None]
            rises[0] = (b * rises[0] - a * rises[1]) / (b - a)
        slopes = np.ascontiguousarray(np.where(np.abs(rises[0]) < 1e150, rises[0], 0).T)
        if len(self.slopes) and self.last_move.any():
            self._learn_curvature((slopes - self.slopes).T @ np.append(1, self.multipliers))
        self.slopes = slopes
        if not len(self.inverse):
            self.inverse = np.eye(len(self.x)) * _FIRST_STEP / (math.sqrt(slopes[0] @ slopes[0]) or 1)
            self.fresh = True
        self.direction = self._direction()
        self.sizes, self.outcomes = np.zeros(1), self.here[None].copy()

    def _learn_curvature(self, change: Vector) -> None:
        move = self.last_move
        bend = move @ change
        if not bend > 1e-12 * math.sqrt((move @ move) * (change @ change)):
            return
        if self.fresh:
            self.inverse, self.fresh = np.eye(len(move)) * (move @ move) / bend, False
        pulled = self.inverse @ change
        mixed = np.outer(move, (1 + change @ pulled / bend) / 2 * move - pulled) / bend
        self.inverse = self.inverse + mixed + mixed.T

    def _direction(self) -> Vector:
        """Where the linearised constraints cannot all hold, it asks for less of their repair."""
        gradient, normals, values, n = self.slopes[0], self.slopes[1:], self.here[1:], len(self.x)
        step = -self.inverse @ gradient
        if not len(values) and (np.abs(self.x + step - 0.5) <= 0.5).all():
            return step
        try:
            root = np.linalg.cholesky(self.inverse).astype(float)
        except np.linalg.LinAlgError:
            return np.zeros(n)
        margin = _MARGIN * np.sqrt((normals * normals).sum(axis=1))
        for repair in (1, 0.5, 0.1, 0):
            room = -np.minimum(values, 0) - repair * (np.maximum(values, 0) + margin)
            if solved := step_in_box(root, gradient, normals, room, self.x):
                step, self.multipliers = solved
                self.penalties = np.maximum(2 * self.multipliers, (self.penalties + 2 * self.multipliers) / 2)
                return step
        return np.zeros(n)

    def _at(self, sizes: Vector) -> Matrix:
        return (self.x + sizes[:, None] * self.direction).clip(0, 1)

    def _along(self, sizes: Vector) -> Matrix:
        sizes = sizes if self.direction.any() and np.isfinite(self.direction).all() else sizes[:0]
        self.sizes = np.append(self.sizes, sizes)
        return self._points(self._at(sizes))

    def note(self, scores: Scores) -> None:
        order = np.argsort(self.sizes, kind="stable")
        self.sizes, self.outcomes = self.sizes[order], np.vstack((self.outcomes, self._outcomes(scores)))[order]

    @np.errstate(all="ignore")
    def _merits(self) -> Vector:
        merit = (self.outcomes[:, 0] - self.here[0]) + np.maximum(self.outcomes[:, 1:], 0) @ self.penalties
        return np.where(np.isfinite(merit), merit, np.inf)

    def widen(self, clock: Clock) -> Matrix:
        best = self._merits().argmin()
        if best == 0:
            return self._along(_SHORTER_STEPS)
        return self._along(_LONGER_STEPS if best == len(self.sizes) - 1 else np.zeros(0))

    @np.errstate(all="ignore")
    def interpolate(self, clock: Clock) -> Matrix:
        """The lowest point of the parabola through the best step size and its neighbours."""
        merit = self._merits()
        k = int(merit.argmin())
        if not 0 < k < len(merit) - 1:
            return self._along(np.zeros(0))
        (a, b, c), (fa, fb, fc) = self.sizes[k - 1 : k + 2], merit[k - 1 : k + 2]
        left, right = (fb - fa) / (b - a), (fc - fb) / (c - b)
        lowest = (a + b) / 2 - left * (c - a) / (2 * (right - left))
        return self._along(np.array([lowest] if a < lowest < c else []))

    def advance(self, scores: Scores) -> None:
        self.note(scores)
        best = int(self._merits().argmin())
        reached = self._at(self.sizes[best : best + 1])[0] if best else self.x.copy()
        self.last_move, self.x, self.here = reached - self.x, reached, self.outcomes[best].copy()
        distance = np.abs(self.last_move).max()
        if not self.central:
            if distance < 30 * _FORWARD:  # as small as the error of a forward difference
                self.central, self.last_move = True, np.zeros_like(self.x)
            return
        self.idle = self.idle + 1 if distance < 1e-11 else 0
        self.done = self.idle >= _PATIENCE or (self.fresh and not best)
        if not best:
            self.inverse = np.zeros((0, 0))
