"""A problem's variables, and the box in which algorithms search for them."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optiswarm.engine.core.axes import Axes, Axis, keyed, subscripts
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.lanes import WIDTH, all_lanes, where
from optiswarm.engine.numerics.random import Rng, uniform

LARGEST_BOUND = 1e100
LARGEST_INTEGER = 1e15  # half a step still shows in a double
REACH = 1e15  # how far from 0 a search looks where a variable has no bound
WIDE = 1e6


@dataclass(frozen=True)
class Variable:
    lower: float  # either may be infinite
    upper: float
    name: str | None = None
    integer: bool = False
    values: tuple[float, ...] = ()  # of a discrete variable, ascending
    unit: str | None = None
    description: str | None = None
    logarithmic: bool = False

    @property
    def is_whole(self) -> bool:
        return self.integer or (bool(self.values) and all(value == round(value) for value in self.values))

    @property
    def value_count(self) -> int:
        """Of a bounded variable that is discrete or fixed."""
        return len(self.values) or int(self.upper - self.lower) + 1

    def objection(self, value: float) -> str | None:
        """Why the variable cannot take this value, if it cannot."""
        if not self.lower <= value <= self.upper:
            return f"{value!r} is outside the bounds; give a value {self._range}."
        if self.integer and value != round(value):
            return f"This variable is an integer; give {math.floor(value)} or {math.ceil(value)}."
        above = bisect_left(self.values, value)
        if self.values and self.values[above] != value:
            nearest = min(self.values[above - 1 : above + 1], key=lambda allowed: abs(allowed - value))
            return f"{value!r} is not one of this variable's values; the nearest is {nearest!r}."
        return None

    @property
    def _range(self) -> str:
        if self.upper == math.inf:
            return f"of at least {self.lower!r}"
        return f"of at most {self.upper!r}" if self.lower == -math.inf else f"from {self.lower!r} to {self.upper!r}"


@dataclass(frozen=True)
class Group:
    """The variables that share a name: one, a list or a matrix. They follow each other in a point, row by row."""

    name: str
    first: int
    axes: Axes = ()
    choices: tuple[str, ...] = ()  # if they are text, which a point holds as its index here
    choice_rows: Axis | None = None  # if the choices are the labels of a table: its rows

    @property
    def places(self) -> slice:
        return slice(self.first, self.first + math.prod(axis.length for axis in self.axes))


class Space:
    """Algorithms move freely in a box; `decode` turns their positions into values of the variables.

    An integer, or the index of a discrete value, owns the unit interval around it. So the box reaches
    half a step past the ends, and every value is equally likely. A logarithmic variable's position is its
    logarithm, for an integer stretched so that no two values are less than 1 apart. For a variable that lacks a
    bound it is the inverse hyperbolic sine, which is the value near 0 and grows like a logarithm far from it.
    """

    def __init__(
        self, variables: Sequence[Variable], groups: Sequence[Group] | None = None, warps_wide: bool = False
    ) -> None:
        """With `warps_wide`, a variable with a very wide range is searched as if it lacked a bound."""
        self.variables = tuple(variables)
        self.groups = tuple(groups or (Group(v.name, j) for j, v in enumerate(variables) if v.name))
        self.dimension = len(variables)
        self.stepped: Flags = np.array([v.integer or bool(v.values) for v in variables], bool)
        least = np.array([0 if v.values else v.lower for v in variables], dtype=float)
        most = np.array([len(v.values) - 1 if v.values else v.upper for v in variables], dtype=float)
        self.unbounded: Flags = np.isinf(least) | np.isinf(most)
        self._least = np.where(np.isinf(least), -self._reach(most), least)
        self._most = np.where(np.isinf(most), self._reach(least), most)
        self._logged: Flags = np.array([v.logarithmic for v in variables], bool)
        steepest = np.where(self.stepped, np.maximum(-self._least, self._most) + 1, 1.0)
        self._bent: Flags = (self.unbounded | (warps_wide & (most - least > WIDE))) & ~self._logged
        self._stretch = np.where(self._logged | self._bent, steepest, 0.0)
        margin = np.where(self.stepped & (self._least < self._most), 0.5, 0.0)
        self.lower: Vector = self._warped(self._least - margin)
        self.upper: Vector = self._warped(self._most + margin)
        self.is_plain = not (self.stepped.any() or self._stretch.any())  # positions are points
        self._table = np.array([value for v in variables for value in v.values], dtype=float)
        ends = np.cumsum([len(v.values) for v in variables])
        self._table_start = np.array(
            [end - len(v.values) if v.values else -1 for v, end in zip(variables, ends, strict=True)]
        )

    def _reach(self, other_bound: Vector) -> Vector:
        far = np.where(np.isinf(other_bound), REACH, np.maximum(REACH, 1e3 * np.abs(other_bound)))
        return np.where(self.stepped, LARGEST_INTEGER, far)

    def decode(self, positions: Matrix) -> Matrix:
        if self.is_plain:
            return positions
        points = np.empty_like(positions)
        kinds = self.stepped, self._logged, self._stretch
        _decode(positions, *kinds, self._least, self._most, self._table, self._table_start, points)
        return points

    def encode(self, points: Matrix) -> Matrix:
        positions = self._warped(points)
        for j, variable in enumerate(self.variables):
            if variable.values:
                positions[:, j] = np.searchsorted(variable.values, points[:, j])
        return positions

    def _warped(self, values: Matrix) -> Matrix:
        positions = values.copy()
        for chosen, warp in ((self._logged, np.log), (self._bent, np.arcsinh)):
            positions[..., chosen] = warp(values[..., chosen]) * self._stretch[chosen]
        return positions

    @cached_property
    def headings(self) -> list[str]:
        """What a table calls each variable."""
        headings = [f"x{j + 1}" for j in range(self.dimension)]
        for group in self.groups:
            headings[group.places] = [group.name + each for each in subscripts(group.axes, as_keys=True)]
        return headings

    def typed(self, x: Sequence[float]) -> list[float | str]:
        """A point with its integers as such, and text in place of a choice's index."""
        typed: list[float | str] = [
            int(value) if v.integer else value for v, value in zip(self.variables, x, strict=True)
        ]
        for group in self.groups:
            if group.choices:
                typed[group.places] = [group.choices[int(code)] for code in x[group.places]]
        return typed

    def named(self, x: Sequence[float]) -> dict[str, Any] | None:
        """A point by variable name, where the variables have names."""
        if not self.groups:
            return None
        typed = self.typed(x)
        return {group.name: keyed(typed[group.places], group.axes) for group in self.groups}


@kernel
def _decode(
    positions: Matrix,
    stepped: Flags,
    logged: Flags,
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
            if stretch[j]:
                value = math.exp(value / stretch[j]) if logged[j] else math.sinh(value / stretch[j])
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
