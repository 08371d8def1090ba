"""Coordinates in which every variable that is free to move runs from 0 to 1."""

import numpy as np

from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector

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


def fold(free: Matrix) -> Matrix:
    """All of space onto the unit box: unchanged in the middle, mirrored at each bound, and smooth throughout.

    An optimum on a bound becomes an ordinary smooth minimum, so no point needs repair or penalty.
    """
    if free.min() >= _BEND and free.max() <= 1 - _BEND:
        return free
    period = 2 + 4 * _BEND
    x = np.where(
        (free < -_BEND) | (free > 1 + _BEND), period / 2 - np.abs((free + _BEND) % period - period / 2) - _BEND, free
    )
    low, high = (x + _BEND) ** 2 / (4 * _BEND), 1 - (1 + _BEND - x) ** 2 / (4 * _BEND)
    return np.where(x < _BEND, low, np.where(x > 1 - _BEND, high, x))


def unfold(unit: Vector) -> Vector:
    unit = unit.clip(0, 1)
    low, high = 2 * np.sqrt(_BEND * unit) - _BEND, 1 + _BEND - 2 * np.sqrt(_BEND * (1 - unit))
    return np.where(unit < _BEND, low, np.where(unit > 1 - _BEND, high, unit))
