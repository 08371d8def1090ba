"""The point with the greatest expected gain in hypervolume (Emmerich, Giannakoglou and Naujoks 2006).

That gain is the integral, over all that the front does not yet dominate, of the chance that the point will dominate
it. With a surrogate for each objective and that region cut into boxes, each box gives a product of single integrals.
"""

import math

import numpy as np

from optiswarm.engine.fronts.indicators import nondominated
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module
from optiswarm.engine.surrogates.boxes import open_boxes
from optiswarm.engine.surrogates.cube import Cube
from optiswarm.engine.surrogates.evidence import MOST_CONSTRAINTS, Evidence
from optiswarm.engine.surrogates.gaussian_process import GaussianProcess
from optiswarm.engine.surrogates.warping import Bend
from optiswarm.engine.surrogates.wide_step import BaseOutlook

FIRST_OBJECTIVE_ROW = 2 + MOST_CONSTRAINTS  # of the settings
_MOST_TUNED = 3  # objectives, for one proposal
_MORE_MARKS = 8  # beside the front's own values, so that the warp is about straight from each mark to the next
_MARGINS = (0.1, 1.0)  # how far beyond the front the reference point lies, as a share of the front's extent
_EARLY = 20  # results, which show how far each objective ranges
_HAIR = 0.01
_STRAIGHTNESS = 2.0  # the log-likelihood by which a warp must beat the next straighter one
# Far from the results each surrogate falls back to its mean, and those means together often beat a concave front.
_CAUTION = 0.4  # standard deviations, added to each prediction
_WIDE_SHARE = 0.3  # of the proposals; the others stay near the front's points
_STEPS = (0.02, 0.15)  # from those points


def _faith_in_records(values: Matrix) -> Vector:
    """For each objective, the weight of a gain beyond its least value, from the feasible results.

    A surrogate cannot know that a mass ends at 0, and would try to get below it for ever. So the weight falls with each
    result that comes close to the least value.
    """
    near = 0.02 * values.std(axis=0)
    ties = (values <= values.min(axis=0) + near).sum(axis=0)
    return 1.0 / ties**2


class FrontOutlook(BaseOutlook):
    def __init__(
        self,
        cube: Cube,
        evidence: Evidence,
        values: Matrix,
        reference: Vector | None,
        settings: Matrix,
        rng: np.random.Generator,
    ) -> None:
        """The evidence is ordered by the rank of each row of `values`. They and the `reference` are to minimise."""
        super().__init__(cube, evidence, settings, False, rng)
        due = rng.permutation(values.shape[1])[:_MOST_TUNED]
        fits = [self._fit(k, column, evidence.valid, 6 * (k in due)) for k, column in enumerate(values.T)]
        self._bends, self._objectives = [bend for bend, _ in fits], [surrogate for _, surrogate in fits]
        self._fit_constraints(evidence)
        self._fit_failure()

        leaders = np.flatnonzero(evidence.valid & (evidence.violations == 0) & (evidence.values == 0))
        self._leaders = evidence.units[leaders if len(leaders) else evidence.order[:5]]
        self._marks: Matrix | None = None
        if len(leaders):
            front, feasible = self._warped(values[leaders]), self._warped(values[evidence.violations == 0])
            corner = self._corner(values[leaders], values[evidence.valid][:_EARLY], reference)
            self._cut_into_boxes(np.vstack((front, self._hoped_for())), self._warped(corner[None])[0], feasible)
        self._expect(self._objectives)

    def _fit(self, objective: int, values: Vector, valid: Flags, steps: int) -> tuple[Bend, GaussianProcess]:
        """With the warp under which the values are most probable."""
        row, own = FIRST_OBJECTIVE_ROW + objective, values[self._rows]
        bends = Bend.choices(values[valid])
        bend = bends[-1]
        # Results that pile up at the least value would speak for a sharp bend, whatever the others say.
        if (apart := own - bend.least > 0.1 * bends[0].scale).sum() > 4:
            flat = self._fitted(row, self._units[apart], np.zeros(apart.sum()), 0)
            costs = [flat.improbability(each.warped(own[apart])) - each.log_slopes(own[apart]).sum() for each in bends]
            bend = bends[int(np.argmin(costs - _STRAIGHTNESS * np.arange(len(bends))))]
        return bend, self._fitted(row, self._units, bend.warped(own), steps)

    def _warped(self, values: Matrix) -> Matrix:
        return np.column_stack([bend.warped(column) for bend, column in zip(self._bends, values.T, strict=True)])

    def _unwarped(self, warped: Matrix) -> Matrix:
        """Up to a shift and a scale for each objective, which do not change what is best."""
        return np.column_stack([bend.excess(column) for bend, column in zip(self._bends, warped.T, strict=True)])

    def _corner(self, front: Matrix, early: Matrix, reference: Vector | None) -> Vector:
        """The caller's reference point, once a result is within it. Or else one beyond the front, near or far."""
        if reference is not None and (front < reference).all(axis=1).any():
            return reference
        # A point that is better by a hair in one objective and far worse in the others must not stretch the box.
        shares = (front - front.min(axis=0)) / np.maximum(np.ptp(front, axis=0), 1e-300)
        front = front[nondominated(shares + _HAIR * shares.sum(axis=1, keepdims=True))]
        usual = np.quantile(early, 0.75, axis=0, method="lower")
        extent = np.maximum(front.max(axis=0), usual) - front.min(axis=0)
        margin = math.exp(self._rng.uniform(*np.log(_MARGINS)))
        return front.max(axis=0) + margin * np.where(extent > 0, extent, 1)

    def _hoped_for(self) -> Matrix:
        """The predicted values of the pending points that should be feasible."""
        pending = self._pending
        for limit in self._limits:
            pending = pending[limit.predict(pending)[0] <= 0]
        return np.column_stack([surrogate.predict(pending)[0] for surrogate in self._objectives])

    def _cut_into_boxes(self, front: Matrix, corner: Vector, feasible: Matrix) -> None:
        least = np.minimum(front.min(axis=0), corner)
        front = front[nondominated(front) & (front < corner).all(axis=1)]
        between = np.linspace(least - 0.3 * (corner - least), corner, _MORE_MARKS)
        unsorted = np.vstack((front, between, feasible.min(axis=0).clip(max=corner)))
        self._marks = np.sort(unsorted, axis=0)
        places = unsorted.argsort(axis=0).argsort(axis=0)[: len(front)]
        lengths = self._unwarped(self._marks)
        lengths /= np.maximum(np.ptp(lengths, axis=0), 1e-300)
        self._boxes = open_boxes(places, lengths, self._rng)
        self._slopes = np.diff(lengths, axis=0) / np.maximum(np.diff(self._marks, axis=0), 1e-300)
        self._slopes *= np.where(self._marks[1:] <= feasible.min(axis=0), _faith_in_records(feasible), 1)

    def promise(self, units: Matrix) -> Vector:
        """The logarithm of the expected gain times the chance of a feasible result."""
        total = self._log_chance(units)
        if self._marks is None:
            return total + (np.log(self._objectives[0].predict(units)[1]) if len(self._pending) else 0)
        ndtr, (lower, upper, weights) = scipy_module("special").ndtr, self._boxes
        gains = np.ones((len(weights), len(units)))
        for k, surrogate in enumerate(self._objectives):
            mean, deviation = surrogate.predict(units)
            mean += _CAUTION * deviation
            z = (self._marks[:, k, None] - mean) / deviation
            shortfall = deviation * (z * ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))
            # The integral, up to each mark, of the chance to be below. The lowest boxes reach down without end.
            integral = np.zeros_like(z)
            integral[1:] = np.diff(shortfall, axis=0).clip(0) * self._slopes[:, k, None]
            integral[1] += shortfall[0] * self._slopes[0, k]
            integral = integral.cumsum(axis=0)
            gains *= integral[upper[:, k]] - integral[lower[:, k]]
        return total + np.log(np.maximum(weights @ gains, 1e-300))

    def candidates(self) -> Matrix:
        """The most promising first."""
        rng, dimension = self._rng, self._cube.dimension
        base, one, other = self._leaders[rng.integers(len(self._leaders), size=(3, 150))]
        blends = base[:60] + rng.uniform(0, 0.7, (60, 1)) * (one[:60] - other[:60])
        mixes = np.where(rng.random((40, dimension)) < 0.5, one[-40:], other[-40:])
        if self._marks is None or rng.random() < _WIDE_SHARE:
            anywhere = rng.random((100, dimension))
            return self._refined(np.vstack((anywhere, self._moved(base, 0.15), blends, mixes)), self.promise)
        step = math.exp(rng.uniform(*np.log(_STEPS)))
        return self._refined(np.vstack((self._moved(base, step), blends, mixes)), self.promise, (step / 2, step / 4))
