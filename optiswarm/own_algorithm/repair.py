"""Moves points to the nearest that a problem allows."""

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import read, write
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.lanes import WIDTH, all_lanes, where

# The rows of the rules. A variable's column goes on with its listed values.
_LOWER, _UPPER, _KIND, _LISTED = range(4)
_REAL, _INTEGER = 0, -1  # any other kind is the number of listed values


def rules_of(space: Space) -> Matrix:
    rules = np.zeros((_LISTED + max(len(each.values) for each in space.variables), space.dimension))
    for j, each in enumerate(space.variables):
        kind = len(each.values) or (_INTEGER if each.integer else _REAL)
        rules[: _LISTED + len(each.values), j] = each.lower, each.upper, kind, *each.values
    return rules


@inline
def _nearest_listed(x: float, rules: Matrix, j: int) -> float:
    """A bisection that first tries the two places where evenly spaced values would be."""
    first, last = _LISTED, _LISTED + int(rules[_KIND, j]) - 1
    if first < last:
        guess = first + min(
            int((x - rules[first, j]) / (rules[last, j] - rules[first, j]) * (last - first)), last - first - 1
        )
        if rules[guess, j] <= x <= rules[guess + 1, j]:
            first, last = guess, guess + 1
    while first + 1 < last:
        middle = (first + last) // 2
        first, last = (middle, last) if rules[middle, j] <= x else (first, middle)
    return rules[last, j] if x - rules[first, j] >= rules[last, j] - x else rules[first, j]


@kernel
def repair(points: Matrix, rules: Matrix, out: Matrix) -> bool:
    """Returns whether a coordinate was NaN. The lower bound takes its place."""
    lower, upper, undefined = rules[_LOWER], rules[_UPPER], False
    for start in range(0, len(lower), WIDTH):
        low, high = read(lower, start), read(upper, start)
        for i in range(len(points)):
            x = read(points[i], start)
            undefined |= not all_lanes(x == x)
            write(out[i], start, where(x > high, high, where(x >= low, x, low)))
    for j in range(len(lower)):
        if rules[_KIND, j] == _INTEGER:
            for i in range(len(points)):
                out[i, j] = np.floor(out[i, j] + 0.5)
        elif rules[_KIND, j] != _REAL:
            for i in range(len(points)):
                out[i, j] = _nearest_listed(out[i, j], rules, j)
    return undefined
