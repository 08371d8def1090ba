"""An uploaded run's convergence history."""

import numpy as np

from optiswarm.engine.core.history import SPACING
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.inputs.base import Input, ListOf, Real
from optiswarm.inputs.errors import InputError
from optiswarm.requests.uploads.numbers import Tally, Violation

MOST_POINTS = 2000  # a longer history is thinned


class UploadedHistory(Input):
    """The best point so far, in columns of equal length. One of more than 2,000 points is thinned."""

    evaluations: ListOf[Tally]
    """In rising order."""
    value: ListOf[Real | None]
    """A point whose value is null is left out."""
    violation: ListOf[Violation | None] | None = None
    """0 by default."""
    iterations: ListOf[Tally] | None = None

    def rows(self, maximize: bool) -> Matrix:
        """As `History` holds them."""
        count = len(self.evaluations)
        columns = {name: getattr(self, name) for name in ("evaluations", "iterations", "value", "violation")}
        for name, column in columns.items():
            if column is not None and len(column) != count:
                raise InputError(f"/{name}", f"Give as many entries as `evaluations` has: {count}, not {len(column)}.")
        rows = np.array([[0] * count if column is None else column for column in columns.values()], float).T
        places = np.flatnonzero(np.isfinite(rows).all(axis=1))
        rows = rows[places]
        before, after = rows[:-1].T, rows[1:].T
        is_worse = after[2] < before[2] if maximize else after[2] > before[2]
        goal = "maximised" if maximize else "minimised"
        faults = (
            ("evaluations", after[0] < before[0], "Give the points in rising order of evaluations."),
            ("iterations", after[1] < before[1], "Give the points in rising order of iterations."),
            ("violation", after[3] > before[3], "A history holds the best point so far, so its violation cannot rise."),
            (
                "value",
                is_worse & (before[3] == 0),
                f"A history holds the best value so far, and this one is worse than the last for a {goal} problem.",
            ),
        )
        for name, is_faulty, detail in faults:
            if is_faulty.any():
                raise InputError(f"/{name}/{places[is_faulty.argmax() + 1]}", detail)
        return _thinned(rows) if len(rows) > MOST_POINTS else rows


def _thinned(rows: Matrix) -> Matrix:
    """The last point of each stretch of 1/64 of the evaluations, so that no gain shows much later than it came."""
    stretches = np.floor(np.log1p(rows[:, 0]) / np.log1p(1 / SPACING))
    return rows[np.r_[stretches[1:] != stretches[:-1], True]]
