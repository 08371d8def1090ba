"""What is kept of a run that a researcher's function drives: the count, the best point and the history.

It all lies in one matrix, since each array that a kernel is handed costs a tenth of a cheap batch's evaluation.
"""

import math

import numpy as np

from optiswarm.engine.core.history import SPACING
from optiswarm.engine.core.scores import better, violation_of
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.lanes import WIDTH, all_lanes
from optiswarm.engine.numerics.memory import load_at

# The rows. The bounds repeat WIDTH times, so that a batch can be checked without regard to where its points end.
_STATE, _LOWER, _UPPER, POINT, CONSTRAINTS, _EVALUATIONS, _VALUES, _VIOLATIONS = range(8)
# The places in the first row.
_SIGN, _BUDGET, USED, VIOLATION, VALUE, IMPROVED_AT, _RECORDED_AT, _RECORDS = range(8)
# What comes of entering a batch: the budget has room for another such, or has not; or a point is outside the box.
ROOM_LEFT, NEAR_THE_END, OUTSIDE = range(3)


def new_ledger(lower: Vector, upper: Vector, constraints: int, budget: int, maximize: bool) -> Matrix:
    most_records = 2 * SPACING * (2 + math.ceil(math.log(budget)))
    ledger = np.zeros((8, max(WIDTH * len(lower), constraints, most_records)))
    ledger[_LOWER : _UPPER + 1, : WIDTH * len(lower)] = np.tile([lower, upper], WIDTH)
    ledger[_STATE, [_SIGN, _BUDGET, VIOLATION, VALUE]] = -1 if maximize else 1, budget, math.inf, math.inf
    return ledger


def state_of(ledger: Matrix) -> Vector:
    """A view that follows the run. Its value is one to minimise."""
    return ledger[_STATE]


def history_of(ledger: Matrix) -> Matrix:
    """The evaluations, values and violations, as three rows that end where the run stands."""
    state = ledger[_STATE]
    history = ledger[_EVALUATIONS:, : int(state[_RECORDS])]
    if state[IMPROVED_AT] and state[_RECORDED_AT] < state[USED]:
        history = np.c_[history, state[[USED, VALUE, VIOLATION]]]
    return history * [[1], [state[_SIGN]], [1]]


@inline
def _is_inside(points: Matrix, ledger: Matrix) -> bool:
    lower, upper, period = ledger[_LOWER], ledger[_UPPER], WIDTH * points.shape[1]
    whole, place, inside = points.size - points.size % WIDTH, 0, True
    for start in range(0, whole, WIDTH):
        x = load_at(points, start)
        inside &= all_lanes(load_at(lower, place) <= x) & all_lanes(x <= load_at(upper, place))
        place = place + WIDTH if place + WIDTH < period else 0
    for k in range(points.size - whole):
        inside &= lower[place + k] <= points.flat[whole + k] <= upper[place + k]
    return inside


@kernel
def enter(points: Matrix, values: Vector, constraints: Matrix, ledger: Matrix) -> int:
    """Count a batch, and make its values ones to minimise. If a point is outside the box, do nothing."""
    if not _is_inside(points, ledger):
        return OUTSIDE
    state = ledger[_STATE]
    sign, best, winner = state[_SIGN], complex(state[VIOLATION], state[VALUE]), -1
    for i in range(len(values)):
        value, violation = sign * values[i], violation_of(constraints, i)
        if not (math.isfinite(value) and violation < math.inf):
            value = violation = math.inf
        values[i] = value
        if better(complex(violation, value), best):
            best, winner = complex(violation, value), i
    if winner >= 0:
        state[VIOLATION], state[VALUE], state[IMPROVED_AT] = best.real, best.imag, state[USED] + winner + 1
        for j in range(points.shape[1]):
            ledger[POINT, j] = points[winner, j]
        for k in range(constraints.shape[1]):
            ledger[CONSTRAINTS, k] = constraints[winner, k]
    state[USED] += len(values)
    recorded_at, record = int(state[_RECORDED_AT]), int(state[_RECORDS])
    if state[IMPROVED_AT] > recorded_at and state[USED] >= recorded_at + recorded_at // SPACING:
        ledger[_EVALUATIONS, record] = state[_RECORDED_AT] = state[USED]
        ledger[_VALUES, record], ledger[_VIOLATIONS, record] = best.imag, best.real
        state[_RECORDS] += 1
    return ROOM_LEFT if state[USED] + len(values) <= state[_BUDGET] else NEAR_THE_END
