"""A run's non-dominated feasible points, in bounded memory."""

import math

import numpy as np

from optiswarm.engine.core.checkpoint import CheckpointError, State
from optiswarm.engine.fronts.indicators import LARGEST_VOLUME, area_of_front, hypervolume
from optiswarm.engine.fronts.thinning import thin_front
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel, routine
from optiswarm.engine.numerics.lanes import WIDTH, any_lane, maximum, minimum
from optiswarm.engine.numerics.memory import load_at

MOST_KEPT, _FEWEST_KEPT = 1000, 150
_MOST_NUMBERS = 200_000  # in the designs that are kept
_MOST_REMEMBERED, _MOST_REMEMBERED_NUMBERS = 10_000, 50_000


class Archive:
    """It grows to twice its capacity, and is then trimmed. Values are all to be minimised.

    The values of trimmed points are remembered, up to a limit, so that no point that they dominate gets in later.
    Both sets have a row for each objective, padded with NaN, so that eight points are compared at once.
    """

    def __init__(self, objectives: int, width: int, reference: Vector | None) -> None:
        """A design has `width` numbers. Trimming keeps hypervolume up to `reference`, or else over the whole front."""
        self.capacity = min(max(_MOST_NUMBERS // width, _FEWEST_KEPT), MOST_KEPT)
        self._reference = reference
        self._most_remembered = min(_MOST_REMEMBERED_NUMBERS // objectives, _MOST_REMEMBERED)
        self._designs = np.empty((2 * self.capacity, width))
        self._kept = np.full((objectives, 2 * self.capacity + WIDTH), np.nan)
        self._trimmed = np.full((objectives, self._most_remembered + WIDTH), np.nan)
        self._counts = np.zeros(2, np.int64)  # kept and trimmed
        self.was_trimmed = False  # since it was made or restored

    def __len__(self) -> int:
        return self._counts.item(0)

    @property
    def values(self) -> Matrix:
        return self._kept[:, : len(self)].T.copy()

    @property
    def designs(self) -> Matrix:
        """Each point and then its constraints. The next `add` overwrites it."""
        return self._designs[: len(self)]

    def add(self, points: Matrix, values: Matrix, constraints: Matrix, violations: Vector) -> Indices:
        """Offer a batch. Returns the places in it of the points that got in, if only for a while."""
        admitted, done = np.zeros(len(values), bool), 0
        stores = (self._kept, self._designs, self._trimmed, self._counts)
        while (done := _admit(points, values, constraints, violations, done, admitted, *stores)) < len(values):
            self.trim()
        return admitted.nonzero()[0]

    def trim(self) -> None:
        if len(self) <= self.capacity:
            return
        values, self.was_trimmed = self.values, True
        kept = thin_front(values, self.capacity, self._reference, quickly=True)
        trimmed = np.hstack([self._trimmed[:, : self._counts[1]], np.delete(values, kept, axis=0).T])
        self._fill(values[kept].T, self._designs[kept], trimmed[:, -self._most_remembered :])

    def replace(self, values: Matrix, designs: Matrix) -> None:
        self._fill(values.T, designs, self._trimmed[:, : self._counts[1]])

    def hypervolume(self, reference: Vector) -> float:
        if len(self._kept) == 2:
            area = area_of_front(self._kept[0, : len(self)], self._kept[1, : len(self)], reference)
            if area < LARGEST_VOLUME:
                return area
        return hypervolume(self.values, reference)

    def state(self) -> State:
        kept, trimmed = self._counts
        arrays = {"kept": self._kept[:, :kept], "designs": self.designs, "trimmed": self._trimmed[:, :trimmed]}
        return {name: array.copy() for name, array in arrays.items()}

    def restore(self, state: State) -> None:
        try:
            self._fill(state["kept"], state["designs"], state["trimmed"])
        except ValueError:
            raise CheckpointError("The checkpoint's front is of another problem.") from None

    def _fill(self, kept: Matrix, designs: Matrix, trimmed: Matrix) -> None:
        self._designs[: kept.shape[1]] = designs
        for k, (columns, new) in enumerate([(self._kept, kept), (self._trimmed, trimmed)]):
            count = new.shape[1]
            columns[:, :count], columns[:, count : self._counts[k]] = new, np.nan
            self._counts[k] = count


@routine
def _is_covered(columns: Matrix, count: int, values: Vector) -> bool:
    """Whether some point is as good in every objective. The newest are the likeliest, so they come first."""
    for start in range((count - 1) // WIDTH * WIDTH, -1, -WIDTH):
        worst = load_at(columns, start) - values[0]
        for j in range(1, len(values)):
            worst = maximum(worst, load_at(columns, j * columns.shape[1] + start) - values[j])
        if any_lane(worst <= 0.0):
            return True
    return False


@routine
def _evict(columns: Matrix, designs: Matrix, count: int, values: Vector) -> int:
    """Remove what `values` dominate, moving the last point into each gap. Returns how many are left."""
    for start in range((count - 1) // WIDTH * WIDTH, -1, -WIDTH):
        least = load_at(columns, start) - values[0]
        for j in range(1, len(values)):
            least = minimum(least, load_at(columns, j * columns.shape[1] + start) - values[j])
        if any_lane(least >= 0.0):
            for i in range(min(start + WIDTH, count) - 1, start - 1, -1):
                if _is_no_better(columns, i, values):
                    count -= 1
                    for j in range(len(values)):
                        columns[j, i] = columns[j, count]
                        columns[j, count] = math.nan
                    for j in range(designs.shape[1] if len(designs) else 0):
                        designs[i, j] = designs[count, j]
    return count


@inline
def _is_no_better(columns: Matrix, point: int, values: Vector) -> bool:
    holds = True
    for j in range(len(values)):
        holds &= columns[j, point] >= values[j]
    return holds


@kernel
def _admit(
    points: Matrix,
    values: Matrix,
    constraints: Matrix,
    violations: Vector,
    first: int,
    admitted: Flags,
    kept: Matrix,
    designs: Matrix,
    trimmed: Matrix,
    counts: Indices,
) -> int:
    """Offer the points from `first` on, for as long as there is room. Returns the first that was not offered."""
    dimension = points.shape[1]
    for i in range(first, len(values)):
        if counts[0] == len(designs):
            return i
        if violations[i] > 0 or _is_covered(kept, counts[0], values[i]) or _is_covered(trimmed, counts[1], values[i]):
            continue
        counts[1] = _evict(trimmed, designs[:0], counts[1], values[i])
        place = _evict(kept, designs, counts[0], values[i])
        for j in range(values.shape[1]):
            kept[j, place] = values[i, j]
        for j in range(dimension):
            designs[place, j] = points[i, j]
        for j in range(constraints.shape[1]):
            designs[place, dimension + j] = constraints[i, j]
        counts[0], admitted[i] = place + 1, True
    return len(values)
