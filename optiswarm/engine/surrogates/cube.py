"""The unit cube in which surrogates are fitted: one coordinate for each variable that is free to move."""

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module


class Cube:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._free = np.flatnonzero(space.upper > space.lower)
        self._lower, self._width = space.lower[self._free], (space.upper - space.lower)[self._free]
        text = np.zeros(space.dimension, dtype=bool)
        for group in space.groups:
            text[group.places] = bool(group.choices)
        self.dimension = len(self._free)
        self.unordered: Flags = text[self._free]
        self.stepped: Flags = space.stepped[self._free]
        self.steps: Vector = np.where(self.stepped, 1 / np.maximum(self._width, 1), 0.0)  # the least, on a log scale

    def units(self, points: Matrix) -> Matrix:
        positions = self._space.encode(np.array(points, dtype=float).reshape(-1, self._space.dimension))
        return np.clip((positions[:, self._free] - self._lower) / self._width, 0, 1)

    def points(self, units: Matrix) -> Matrix:
        """The nearest allowed points."""
        space = self._space
        positions = np.tile(space.lower, (len(units), 1))
        positions[:, self._free] = self._lower + units * self._width
        return space.decode(np.clip(positions, space.lower, space.upper))

    def snapped(self, units: Matrix) -> Matrix:
        inside = np.clip(units, 0, 1)
        return np.where(self.stepped, self.units(self.points(inside)), inside) if self.stepped.any() else inside


def squared_distances(one: Matrix, other: Matrix, unordered: Flags, lengths: Vector | None = None) -> Matrix:
    """Any two different text choices are 1 apart."""
    weights = np.ones(len(unordered)) if lengths is None else 1 / lengths
    ordered = weights * ~unordered
    squares = scipy_module("spatial.distance").cdist(one * ordered, other * ordered, "sqeuclidean")
    for j in np.flatnonzero(unordered):
        squares += (one[:, j, None] != other[:, j]) * weights[j] ** 2
    return squares
