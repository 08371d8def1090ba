"""The rule that a run's stored best point, history and progress never step back.

A run repeats work when it has lost a solver's state, or cannot read its checkpoint. What is stored stands until the run
has caught up. As a rule it retraces its steps, and then it ends with the numbers of an undisturbed run. If it takes
another way, as it may under a time limit, the better point stands and the history goes on from its last stored row.
"""

import math
from dataclasses import replace

import numpy as np

from optiswarm.engine.core.history import History, attachment_of
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.kinds.stored_run import StoredRun

_FROM_BEFORE = (
    "The run was interrupted, and then took another way and found nothing better. "
    "Its result is from before the interruption, and may not repeat from its seed."
)


def without_stepping_back(stored: StoredRun, fresh: StoredRun, maximize: bool) -> StoredRun:
    """What to store of a run in place of `stored`."""
    if stored.value is None or _status(fresh) in ("infeasible", "unbounded"):  # which says more than any point
        return fresh
    sign = -1.0 if maximize else 1.0
    further = stored if stored.evaluations > fresh.evaluations else fresh
    better = fresh if _takes_over(stored, fresh, sign) else stored
    if better.design is None:
        return fresh
    design = better.design.copy()
    if further.design and "used" in further.design:
        design["used"] = further.design["used"]
    if better is stored and fresh.stop_reason:
        warnings = [*design.get("warnings", []), *(fresh.design.get("warnings", []) if fresh.design else [])]
        design["warnings"] = [*dict.fromkeys(warnings), _FROM_BEFORE]
    joined = replace(
        better,
        stop_reason=fresh.stop_reason,
        design=design,
        evaluations=further.evaluations,
        iterations=max(stored.iterations, fresh.iterations),
        seconds=max(stored.seconds, fresh.seconds),
        fraction=max(stored.fraction, fresh.fraction),
    )
    rows, fresh_rows = (History.from_bytes(report.history).rows for report in (stored, fresh))
    if better is fresh and further is fresh and np.array_equal(fresh_rows[: len(rows)], rows):
        return replace(joined, history=fresh.history)
    if better is fresh and len(rows):
        rows = _spliced(rows, fresh_rows, joined, sign)
    if joined.stop_reason:
        last = np.array([joined.evaluations, joined.iterations, joined.value, joined.violation])
        rows = np.vstack((rows[rows[:, 0] < joined.evaluations], last))
    return replace(joined, history=History(rows).to_bytes(attachment_of(further.history)))


def _takes_over(stored: StoredRun, fresh: StoredRun, sign: float) -> bool:
    old, new = _score(stored, sign), _score(fresh, sign)
    if new == old:
        return bool(fresh.stop_reason) or fresh.evaluations >= stored.evaluations
    # A run may correct a point that it knows, such as one that only the tolerance made feasible.
    if new < old or (stored.violation, stored.value) in fresh.scores_seen:
        return True
    # A last bit is not worth a proof.
    return _status(fresh) in ("proven", "local") and new[0] == old[0] and math.isclose(new[1], old[1], rel_tol=1e-12)


def _spliced(earlier: Matrix, later: Matrix, report: StoredRun, sign: float) -> Matrix:
    """The earlier rows, which a stream may have sent, and then the later ones that go beyond them."""
    earlier, best = earlier.copy(), _score(report, sign)
    corrected = [(violation, sign * value) < best for _, _, value, violation in earlier]
    earlier[corrected, 2:] = report.value, report.violation
    evaluations, iterations, value, violation = earlier[-1]
    later = later[[row[0] > evaluations and (row[3], sign * row[2]) <= (violation, sign * value) for row in later]]
    later[:, 1] = later[:, 1].clip(min=iterations)
    return np.vstack((earlier, later))


def _score(report: StoredRun, sign: float) -> tuple[float, float]:
    if report.value is None or report.violation is None:
        return math.inf, math.inf
    return report.violation, sign * report.value


def _status(report: StoredRun) -> str | None:
    return report.design["optimality"]["status"] if report.design and "optimality" in report.design else None
