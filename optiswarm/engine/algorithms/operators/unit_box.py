"""Coordinates in which every variable that is free to move runs from 0 to 1."""

import numpy as np

from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel

_BEND = 0.05  # how far inside each bound the fold starts to curve


class UnitBox:
    def __init__(self, lower: Vector, upper: Vector, movable: Flags) -> None:
        self.free = np.flatnonzero(movable & (lower < upper))
        self._lower, self.width = lower[self.free], (upper - lower)[self.free]

    def shrink(self, points: Matrix) -> Matrix:
        return np.ascontiguousarray((points[..., self.free] - self._lower) / self.width)

    def expand(self, unit: Matrix, rest: Vector) -> Matrix:
        """The other variables keep their values in `rest`."""
        if len(self.free) == len(rest):
            return self._lower + unit * self.width
        points = np.tile(rest, (len(unit), 1))
        points[:, self.free] = self._lower + unit * self.width
        return points


@kernel
def fold(points: Matrix) -> None:
    """All of space onto the unit box, in place: unchanged in the middle, mirrored at each bound, and smooth.

    An optimum on a bound becomes an ordinary smooth minimum, so no point needs repair or penalty.
    """
    period = 2 + 4 * _BEND
    for i in range(len(points)):
        for j in range(points.shape[1]):
            x = points[i, j]
            if x < -_BEND or x > 1 + _BEND:
                x = period / 2 - abs((x + _BEND) % period - period / 2) - _BEND
            if x < _BEND:
                x = (x + _BEND) ** 2 / (4 * _BEND)
            elif x > 1 - _BEND:
                x = 1 - (1 + _BEND - x) ** 2 / (4 * _BEND)
            points[i, j] = x


def unfold(unit: Vector) -> Vector:
    unit = unit.clip(0, 1)
    low, high = 2 * np.sqrt(_BEND * unit) - _BEND, 1 + _BEND - 2 * np.sqrt(_BEND * (1 - unit))
    return np.where(unit < _BEND, low, np.where(unit > 1 - _BEND, high, unit))
