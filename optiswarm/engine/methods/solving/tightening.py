"""With the discrete variables fixed, many linear constraints are only bounds, or fix their variables outright.

A local method does far better once it is told so: such constraints are degenerate, and they must hold to the last bit.
"""

from typing import NamedTuple

import numpy as np

from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.modelling.tree.node import Degree
from optiswarm.engine.numerics.arrays import Flags, Vector

_PASSES = 10


class Box(NamedTuple):
    lower: Vector
    upper: Vector
    rows: Flags  # the constraints that still say more than the box does


def box_at(functions: Functions, x: Vector) -> Box:
    lower, upper = (np.where(functions.is_real, each, x) for each in (functions.lower, functions.upper))
    derivatives, roots = functions.derivatives, functions.model.roots
    is_plain = np.repeat([each.degree == Degree.LINEAR for each in roots], [each.size for each in roots])[1:]
    is_plain &= ~np.isin(functions.model.symbols, ("<", ">")) & ~functions.has_added
    entries, count = derivatives.entries(x), len(is_plain)
    kept = np.append(False, is_plain)[derivatives.rows] & (entries != 0)
    rows, columns, entries = derivatives.rows[kept] - 1, derivatives.columns[kept], entries[kept]
    constants = functions.at(np.zeros_like(x)).excess
    for _ in range(_PASSES):
        is_free = (lower < upper)[columns]
        rest = constants + np.bincount(rows, np.where(is_free, 0, entries * lower[columns]), count)
        is_single = is_free & (np.bincount(rows, is_free, count) == 1)[rows]
        limits, is_equality = -rest[rows] / entries + 0.0, functions.is_equality[rows]
        tighter_lower, tighter_upper = lower.copy(), upper.copy()
        caps, floors = is_single & ((entries > 0) | is_equality), is_single & ((entries < 0) | is_equality)
        np.minimum.at(tighter_upper, columns[caps], limits[caps])
        np.maximum.at(tighter_lower, columns[floors], limits[floors])
        ends = np.where(entries > 0, lower[columns], upper[columns])
        is_forced = is_free & (rest + np.bincount(rows, np.where(is_free, entries * ends, 0), count) == 0)[rows]
        tighter_lower[columns[is_forced]] = tighter_upper[columns[is_forced]] = ends[is_forced]
        is_crossed = tighter_lower > tighter_upper  # by round-off, or because these integers leave no point
        tighter_lower, tighter_upper = np.minimum(tighter_lower, upper), np.maximum(tighter_upper, lower)
        tighter_upper[is_crossed] = tighter_lower[is_crossed]
        fixed_more = (tighter_lower == tighter_upper).sum() > (lower == upper).sum()
        lower, upper = tighter_lower, tighter_upper
        if not fixed_more:
            break
    is_bound = np.bincount(rows, is_single, count) > 0
    return Box(lower, upper, functions.rows_with(lower < upper) & ~is_bound)
