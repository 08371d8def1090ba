"""Many runs' histories as one curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from optiswarm.engine.core.history import History
from optiswarm.engine.numerics.arrays import Vector

Axis = Literal["evaluations", "iterations"]
Statistic = Literal["median", "mean"]

_GRID = 300


@dataclass(frozen=True)
class Curve:
    """NaN stands wherever too few runs have a feasible point for the figure to exist."""

    label: str
    x: Vector
    centre: Vector
    band: tuple[Vector, Vector] | None  # the quartiles


def curve_of(
    label: str,
    histories: Sequence[History],
    axis: Axis = "evaluations",
    statistic: Statistic = "median",
    maximize: bool = False,
    of_violation: bool = False,
) -> Curve:
    """A run that has ended keeps its last value. An infeasible run counts as worse than any feasible one."""
    histories = [history for history in histories if len(history)]
    if not histories:
        return Curve(label, np.empty(0), np.empty(0), None)
    first = min(getattr(history, axis)[0] for history in histories)
    last = max(getattr(history, axis)[-1] for history in histories)
    x = np.unique(np.r_[np.linspace(first, last, _GRID), np.geomspace(first + 1, last + 1, _GRID // 3) - 1].round())
    worst = -np.inf if maximize and not of_violation else np.inf
    table = np.empty((len(histories), len(x)))
    for row, history in zip(table, histories, strict=True):
        values = history.violation if of_violation else np.where(history.violation == 0, history.value, worst)
        row[:] = np.r_[worst, values][np.searchsorted(getattr(history, axis), x, side="right")]
    if statistic == "mean":
        return Curve(label, x, _finite((table / len(table)).sum(axis=0)), None)
    table.sort(axis=0)
    low, median, high = (_finite(_quantile(table, share)) for share in (0.25, 0.5, 0.75))
    return Curve(label, x, median, (low, high) if len(table) > 1 else None)


def _quantile(ordered: np.ndarray, share: float) -> Vector:
    """Linear interpolation that, unlike NumPy's, lets infinite rows be."""
    place = share * (len(ordered) - 1)
    below, weight = int(place), place % 1
    return ordered[below] if weight == 0 else (1 - weight) * ordered[below] + weight * ordered[below + 1]


def _finite(values: Vector) -> Vector:
    return np.where(np.isfinite(values), values, np.nan)
