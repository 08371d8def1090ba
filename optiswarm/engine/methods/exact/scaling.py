"""Scales a formulation's rows, columns and cost by powers of two, and judges whether its numbers suit a solver."""

from dataclasses import replace

import numpy as np

from optiswarm.backends.messages import Formulation
from optiswarm.engine.numerics.arrays import Flags, Indices, Vector

_FINE = 1e-2, 1e5  # numbers that solvers take best as they are
_WIDEST = 1e8  # between the entries of a row
_PASSES = 8


def balance(f: Formulation) -> tuple[Formulation, Vector, Vector, float]:
    """Returns it with each row's factor, each column's unit and the cost's factor.

    The logarithms of the entries and of the right-hand sides are made to average 0 (Curtis and Reid 1972).
    With curves, only the linear rows are scaled.
    """
    rows, columns, (m, n) = f.rows, f.columns, (len(f.least), len(f.cost))
    sides = np.where(np.isfinite(f.most), f.most, np.where(np.isfinite(f.least), f.least, 0.0))
    has_side = np.flatnonzero(sides)
    numbers = np.abs(np.append(f.entries, sides[has_side]))
    is_fine = (numbers >= _FINE[0]) & (numbers <= _FINE[1])
    row_logs, column_logs = np.zeros(m), np.zeros(n + 1)
    if not is_fine.all():
        all_rows, all_columns = np.append(rows, has_side), np.append(columns, np.full(len(has_side), n))
        logs = np.log2(numbers)
        may_scale = np.append(~f.integer & (not f.curves), False)
        for _ in range(1 if f.curves else _PASSES):
            row_logs = -means(all_rows, logs + column_logs[all_columns], m)
            column_logs = -means(all_columns, logs + row_logs[all_rows], n + 1) * may_scale
        column_logs = np.rint(column_logs)
        # A solver's tolerance on a row must not let a whole step of an integer through.
        smallest = _least(rows, np.log2(np.abs(f.entries)) + column_logs[columns], m)
        row_logs = np.rint(np.maximum(row_logs, np.where(np.isfinite(smallest), -smallest - 4, -np.inf)))
        if f.curves:
            row_logs[np.bincount(all_rows, ~is_fine, m) == 0] = 0
    row_logs[list(f.curves)] = 0
    row_scales, units = 2.0**row_logs, 2.0 ** column_logs[:n]
    cost = f.cost * units
    sizes = np.log2(np.abs(cost[cost != 0]))
    factor = 2.0 ** -np.rint(max(sizes.min(), sizes.max() - 23)) if len(sizes) and not f.curves else 1.0
    f = replace(f, entries=f.entries * row_scales[rows] * units[columns], cost=cost * factor)
    f = replace(f, lower=f.lower / units, upper=f.upper / units, least=f.least * row_scales, most=f.most * row_scales)
    return f, row_scales, units, float(factor)


def is_well_scaled(f: Formulation) -> bool:
    """Solvers drop tiny entries and round large ones, and then prove things of another model."""
    logs, rows, m = np.log10(np.abs(f.entries)), f.rows, len(f.least)
    spread = -_least(rows, -logs, m) - _least(rows, logs, m)
    costs = np.abs(f.cost[f.cost != 0])
    is_narrow: Flags = f.integer & (np.maximum(np.abs(f.lower), np.abs(f.upper)) > 1e9) & (f.lower * f.upper > 0)
    return bool(
        (spread <= np.log10(_WIDEST)).all()
        and ((logs >= -8) & (logs <= 10)).all()
        and ((costs >= 1e-5) & (costs <= 1e10)).all()
        and not is_narrow.any()
        and np.concatenate((f.least, -f.most, f.lower, -f.upper)).max() <= 1e12
    )


def means(groups: Indices, numbers: Vector, count: int) -> Vector:
    return np.bincount(groups, numbers, count) / np.maximum(np.bincount(groups, minlength=count), 1)


def _least(groups: Indices, numbers: Vector, count: int) -> Vector:
    least = np.full(count, np.inf)
    np.minimum.at(least, groups, numbers)
    return least
