"""Many runs' diversity as one curve."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from optiswarm.analysis.convergence import Axis, Curve, Statistic
from optiswarm.engine.core.diversity import DiversityRecord
from optiswarm.engine.numerics.arrays import Vector

_GRID = 1025


def diversity_curve(
    label: str,
    records: Sequence[DiversityRecord],
    measure: Literal["diversity", "exploration"],
    axis: Axis,
    statistic: Statistic,
) -> Curve:
    """Straight lines join a run's records, and a run that has ended keeps its last value."""
    records = [record for record in records if len(record)]
    if not records:
        return Curve(label, np.empty(0), np.empty(0), None)
    x = np.unique(np.concatenate([getattr(record, axis) for record in records]))
    if len(x) > _GRID:
        x = np.linspace(x[0], x[-1], _GRID)
    table = np.array([np.interp(x, getattr(record, axis), getattr(record, measure)) for record in records])
    if statistic == "mean":
        return Curve(label, x, table.mean(axis=0), None)
    low, median, high = np.quantile(table, (0.25, 0.5, 0.75), axis=0)
    return Curve(label, x, median, (low, high) if len(table) > 1 else None)


def average_along(x: Vector, y: Vector) -> float:
    """The mean height of a curve, however unevenly its points are spaced."""
    return float(np.trapezoid(y, x) / (x[-1] - x[0]) if x[-1] > x[0] else y.mean())
