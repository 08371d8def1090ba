"""What is kept of a run that a researcher's function drives: the count, the best point and the history.

It stands in for the engine's bookkeeper inside a kernel. It all lies in one matrix, since each array that a kernel
is handed costs a tenth of a cheap batch's evaluation.
"""

import math

import numpy as np

from optiswarm.engine.core.history import SPACING, next_row_at
from optiswarm.engine.core.scores import better, violation_of
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.lanes import WIDTH, all_lanes
from optiswarm.engine.numerics.memory import load_at

# The rows. The bounds repeat WIDTH times, so that a batch can be checked without regard to where its points end.
_STATE, _LOWER, _UPPER, POINT, CONSTRAINTS, _EVALUATIONS, _VALUES, _VIOLATIONS = range(8)
# The places in the first row.
_SIGN, _BUDGET, USED, VIOLATION, VALUE, IMPROVED_AT, _RECORDED_AT, _HISTORY_ROWS = range(8)
# What comes of adding a batch: the budget has room for another such, or has not; or a point is outside the box.
ROOM_LEFT, NEAR_THE_END, OUTSIDE = range(3)

_next_row_at = inline(next_row_at)


def new_record(lower: Vector, upper: Vector, constraints: int, budget: int, maximize: bool) -> Matrix:
    most_rows = 2 * SPACING * (2 + math.ceil(math.log(budget)))
    record = np.zeros((8, max(WIDTH * len(lower), constraints, most_rows)))
    record[_LOWER : _UPPER + 1, : WIDTH * len(lower)] = np.tile([lower, upper], WIDTH)
    record[_STATE, [_SIGN, _BUDGET, VIOLATION, VALUE]] = -1 if maximize else 1, budget, math.inf, math.inf
    return record


def state_of(record: Matrix) -> Vector:
    """A view that follows the run. Its value is one to minimise."""
    return record[_STATE]


def history_of(record: Matrix) -> Matrix:
    """The evaluations, values and violations, as three rows that end where the run stands."""
    state = record[_STATE]
    history = record[_EVALUATIONS:, : int(state[_HISTORY_ROWS])]
    if state[IMPROVED_AT] and state[_RECORDED_AT] < state[USED]:
        history = np.c_[history, state[[USED, VALUE, VIOLATION]]]
    return history * [[1], [state[_SIGN]], [1]]


@inline
def _is_inside(points: Matrix, record: Matrix) -> bool:
    lower, upper, period = record[_LOWER], record[_UPPER], WIDTH * points.shape[1]
    whole, place, inside = points.size - points.size % WIDTH, 0, True
    for start in range(0, whole, WIDTH):
        x = load_at(points, start)
        inside &= all_lanes(load_at(lower, place) <= x) & all_lanes(x <= load_at(upper, place))
        place = place + WIDTH if place + WIDTH < period else 0
    for k in range(points.size - whole):
        inside &= lower[place + k] <= points.flat[whole + k] <= upper[place + k]
    return inside


@kernel
def add_batch(points: Matrix, values: Vector, constraints: Matrix, record: Matrix) -> int:
    """Count a batch, and make its values ones to minimise. If a point is outside the box, do nothing."""
    if not _is_inside(points, record):
        return OUTSIDE
    state = record[_STATE]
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
            record[POINT, j] = points[winner, j]
        for k in range(constraints.shape[1]):
            record[CONSTRAINTS, k] = constraints[winner, k]
    state[USED] += len(values)
    recorded_at, row = int(state[_RECORDED_AT]), int(state[_HISTORY_ROWS])
    if state[IMPROVED_AT] > recorded_at and state[USED] >= _next_row_at(recorded_at, SPACING):
        record[_EVALUATIONS, row] = state[_RECORDED_AT] = state[USED]
        record[_VALUES, row], record[_VIOLATIONS, row] = best.imag, best.real
        state[_HISTORY_ROWS] += 1
    return ROOM_LEFT if state[USED] + len(values) <= state[_BUDGET] else NEAR_THE_END
