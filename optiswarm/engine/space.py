"""A problem's variables, and the box in which algorithms search for them."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.lanes import WIDTH, all_lanes, where
from optiswarm.engine.numerics.random import Rng, uniform

LARGEST_BOUND = 1e100


@dataclass(frozen=True)
class Variable:
    lower: float
    upper: float
    name: str | None = None
    integer: bool = False
    values: tuple[float, ...] = ()  # of a discrete variable, ascending
    unit: str | None = None
    description: str | None = None
    logarithmic: bool = False
    element: int | None = None  # its place in the list that has its name

    def heading(self, index: int) -> str:
        """What a table calls it, where it is the problem's variable number `index`."""
        return (
            f"x{index + 1}" if not self.name else self.name if self.element is None else f"{self.name}[{self.element}]"
        )

    def objection(self, value: float) -> str | None:
        """Why the variable cannot take this value, if it cannot."""
        if not self.lower <= value <= self.upper:
            return f"{value!r} is outside the bounds; give a value from {self.lower!r} to {self.upper!r}."
        if self.integer and value != round(value):
            return f"This variable is an integer; give {math.floor(value)} or {math.ceil(value)}."
        above = bisect_left(self.values, value)
        if self.values and self.values[above] != value:
            nearest = min(self.values[above - 1 : above + 1], key=lambda allowed: abs(allowed - value))
            return f"{value!r} is not one of this variable's values; the nearest is {nearest!r}."
        return None


class Space:
    """Algorithms move freely in a box; `decode` turns their positions into values of the variables.

    An integer, or the index of a discrete value, owns the unit interval around it. So the box reaches
    half a step past the ends, and every value is equally likely. A logarithmic variable's position is its
    logarithm, for an integer stretched so that no two values are less than 1 apart.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.dimension = len(variables)
        self.stepped: Flags = np.array([v.integer or bool(v.values) for v in variables])
        self._least = np.array([0 if v.values else v.lower for v in variables], dtype=float)
        self._most = np.array([len(v.values) - 1 if v.values else v.upper for v in variables], dtype=float)
        margin = 0.5 * (self.stepped & (self._least < self._most))
        self.lower: Vector = self._least - margin
        self.upper: Vector = self._most + margin
        self._stretch = np.array([(v.upper + 1 if v.integer else 1.0) * v.logarithmic for v in variables])
        self.lower, self.upper = self._to_log(self.lower), self._to_log(self.upper)
        self.is_plain = not (self.stepped.any() or self._stretch.any())  # positions are points
        self._table = np.array([value for v in variables for value in v.values], dtype=float)
        ends = np.cumsum([len(v.values) for v in variables])
        self._table_start = np.array(
            [end - len(v.values) if v.values else -1 for v, end in zip(variables, ends, strict=True)]
        )

    def decode(self, positions: Matrix) -> Matrix:
        if self.is_plain:
            return positions
        points = np.empty_like(positions)
        _decode(positions, self.stepped, self._stretch, self._least, self._most, self._table, self._table_start, points)
        return points

    def encode(self, points: Matrix) -> Matrix:
        positions = self._to_log(points)
        for j, variable in enumerate(self.variables):
            if variable.values:
                positions[:, j] = np.searchsorted(variable.values, points[:, j])
        return positions

    def _to_log(self, values: Matrix) -> Matrix:
        logged, positions = self._stretch > 0, values.copy()
        positions[..., logged] = np.log(values[..., logged]) * self._stretch[logged]
        return positions

    @cached_property
    def places(self) -> dict[str, int | range]:
        """Where each named variable, or list of them, is in a point."""
        return {
            v.name: j if v.element is None else range(j - v.element, j + 1)
            for j, v in enumerate(self.variables)
            if v.name
        }

    def named(self, x: Sequence[float]) -> dict[str, Any] | None:
        """A point by variable name, where the variables have names."""
        typed = [int(value) if v.integer else value for v, value in zip(self.variables, x, strict=True)]
        return {
            name: typed[at] if isinstance(at, int) else typed[at.start : at.stop] for name, at in self.places.items()
        } or None


@kernel
def _decode(
    positions: Matrix,
    stepped: Flags,
    stretch: Vector,
    least: Vector,
    most: Vector,
    table: Vector,
    table_start: Indices,
    points: Matrix,
) -> None:
    for i in range(len(positions)):
        for j in range(len(least)):
            value = positions[i, j]
            value = math.exp(value / stretch[j]) if stretch[j] else value
            value = min(max(np.floor(value + 0.5) if stepped[j] else value, least[j]), most[j])
            points[i, j] = table[table_start[j] + int(value)] if table_start[j] >= 0 else value


@kernel
def confine(rng: Rng, positions: Matrix, lower: Vector, upper: Vector) -> None:
    """Clip to the box, in place. A coordinate that is NaN is drawn anew: any fixed place would be a bias."""
    undefined = False
    for i in range(len(positions)):
        for start in range(0, len(lower), WIDTH):
            x, low, high = read(positions[i], start), read(lower, start), read(upper, start)
            if not (all_lanes(low <= x) & all_lanes(x <= high)):
                undefined |= not all_lanes(x == x)
                write(positions[i], start, where(x < low, low, where(x > high, high, x)))
    if undefined:
        for i in range(len(positions)):
            for j in range(len(lower)):
                if math.isnan(positions[i, j]):
                    positions[i, j] = min(lower[j] + uniform(rng) * (upper[j] - lower[j]), upper[j])
