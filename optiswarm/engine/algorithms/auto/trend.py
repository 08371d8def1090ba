"""Looks past ripples: fits a quadratic to a wide sample around a local minimum, and finds where that is lowest.

Some points come in mirrored pairs. Ripples tend to be symmetric about a local minimum, and then they cancel in a
pair's difference, which gives the slope of the trend far better than scattered points do. Those give its curvature.
"""

import numpy as np

from optiswarm.engine.algorithms.base import Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.unit_box import UnitBox
from optiswarm.engine.core.scores import Scores, merits
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.random import draw, fill_normal, new_rng

_BATCH = 500
_FULL_UP_TO = 32  # variables; with more, a term for each pair of them takes too long to fit
_LONGEST_STEP = 3.0  # in widths of the sample, along each axis of the quadratic
_LEAST_ROOM = 0.1  # in widths: nearer to a bound, a pair is no longer kept symmetric


def term_count(n: int) -> int:
    return 1 + n + (n * (n + 1) // 2 if n <= _FULL_UP_TO else n)


class TrendParameters(Parameters):
    width: float
    """The sample's standard deviation, as a share of each range."""
    size: int
    """At least four times the number of terms."""


class Trend(Algorithm[TrendParameters]):
    """It keeps only the values, and draws their points again for the fit, so that its checkpoint is small."""

    def prepare(self, setup: Setup) -> None:
        self._box = UnitBox(setup.lower, setup.upper, ~setup.stepped)
        n, size = len(self._box.free), self.parameters.size
        self._pairs = min(max(size // 8, n + 2), _BATCH)  # they are the first batch
        self._rows, self._columns = np.triu_indices(n) if n <= _FULL_UP_TO else np.diag_indices(n)
        self.seed, self.sampled = int(draw(self.rng) * 2**53), np.zeros(0, np.complex128)
        self.found: Matrix = np.zeros((0, len(setup.lower)))  # the quadratic's lowest point, if it has a new one
        self.done = False

    def phases(self) -> tuple[Phase, ...]:
        return ((self.sample, self.note),)

    def _moves(self, first: int) -> Matrix:
        """Of the batch that begins with this point of the sample, from the centre and in widths."""
        centre, width = self._box.shrink(self.agents[0]), self.parameters.width
        moves = np.empty((min(_BATCH, self.parameters.size - first) if first else self._pairs, len(centre)))
        fill_normal(new_rng(first, self.seed), moves)
        if not first:
            room = np.maximum(np.minimum(centre, 1 - centre) / width, _LEAST_ROOM)
            moves = np.vstack((moves, -moves)).clip(-room, room)
        return moves.clip(-centre / width, (1 - centre) / width)

    def _points(self, moves: Matrix) -> Matrix:
        return self._box.expand(self._box.shrink(self.agents[0]) + self.parameters.width * moves, self.agents[0])

    def sample(self, clock: Clock) -> Matrix:
        return self._points(self._moves(len(self.sampled)))

    def note(self, scores: Scores) -> None:
        self.sampled = np.append(self.sampled, scores)
        self.done = len(self.sampled) >= self.parameters.size
        if self.done and np.abs(step := self._step()).max() > 1e-3:
            self.found = self._points(step[None]).clip(self.lower, self.upper)

    def _step(self) -> Vector:
        slope, curvature = self._fit()
        bends, axes = np.linalg.eigh(curvature)
        along = axes.T @ slope
        return -axes @ (along / np.maximum(np.maximum(bends, np.abs(along) / _LONGEST_STEP), 1e-300))

    def _terms(self, first: int) -> Matrix:
        moves = np.ascontiguousarray(self._moves(first).T)
        return np.vstack((np.ones(moves.shape[1]), moves, moves[self._rows] * moves[self._columns]))

    def _fit(self) -> tuple[Vector, Matrix]:
        """The gradient and the Hessian at the centre, by weighted least squares."""
        n, pairs, values = len(self._box.free), self._pairs, merits(self.sampled)
        values -= values.min()
        values /= values.max() or 1
        gram, moments = 1e-9 * np.eye(term_count(n)), np.zeros(term_count(n))
        for first in (0, *range(2 * pairs, len(values), _BATCH)):
            terms = self._terms(first)
            gram += terms @ terms.T
            moments += terms @ values[first : first + terms.shape[1]]
        unexplained = float(values @ values - moments @ np.linalg.solve(gram, moments))
        noise = max(unexplained / (len(values) - len(gram)), 1e-30)

        # The differences count for more, by as much as they scatter less than the rest.
        terms, rises = np.subtract(*np.hsplit(self._terms(0), 2)), values[:pairs] - values[pairs : 2 * pairs]
        linear = terms[1 : n + 1].T
        misses = rises - linear @ np.linalg.lstsq(linear, rises)[0]
        scatter = max(float(misses @ misses) / max(pairs - n, 1), 1e-30)
        extra = np.clip(noise / scatter - 0.5, 0, 1e4)
        inverse = np.linalg.inv(gram + extra * terms @ terms.T)
        weights = inverse @ (moments + extra * terms @ rises)
        return weights[1 : n + 1], self._curvature(weights[n + 1 :], noise * inverse.diagonal()[n + 1 :])

    def _curvature(self, weights: Vector, variances: Vector) -> Matrix:
        """It is drawn towards that of a round bowl, by as much of the difference as noise explains."""
        is_square = self._rows == self._columns
        bowl = is_square * np.average(weights[is_square], weights=1 / variances[is_square])
        signal = max(((weights - bowl) ** 2 - variances).mean(), 0.0)
        half = np.zeros((len(self._box.free),) * 2)
        half[self._rows, self._columns] = bowl + (weights - bowl) * signal / (signal + variances)
        return half + half.T
