"""Moves a nearly feasible point onto its constraints, as exactly as doubles allow, by Newton steps of least length."""

from typing import Any

import numpy as np

from optiswarm.engine.methods.solving.context import Candidate, SolveContext
from optiswarm.engine.methods.solving.functions import Functions, Standing, as_dense, row_lengths
from optiswarm.engine.methods.solving.passing_over import TOO_LARGE, passed_over
from optiswarm.engine.methods.solving.sparse_systems import augmented_factors
from optiswarm.engine.methods.solving.tightening import box_at
from optiswarm.engine.modelling.evaluating.derivatives import TooLargeError
from optiswarm.engine.modelling.operations.round_off import UNIT_ROUND_OFF
from optiswarm.engine.numerics.arrays import Flags, Vector

_MOST_STEPS = 60  # a double root only halves its error at each step
_PATIENCE = 3  # steps that do not halve the error
_AT_BOUND = 1e-9
_MOST_DENSE = 100_000


def offer(context: SolveContext, x: Vector) -> Candidate | None:
    """Every point from a solver or a local method comes this way. Returns what became of it."""
    if not np.isfinite(x).all():
        return None
    x = context.functions.allowed(x)
    context.spend()
    found = context.judge(x)
    if found is None or found.violation or context.functions.is_equality.any():
        try:
            for holds_bounds in (True, False):
                moved = context.judge(projected(context, x, holds_bounds))
                if moved and (found is None or moved.rank[:2] <= found.rank[:2]):
                    found = moved
                if found and found.exact:
                    break
        except TooLargeError:
            context.warn(passed_over("Points could not be moved onto the constraints", TOO_LARGE))
    context.keep(found)
    return found


def projected(context: SolveContext, x: Vector, holds_bounds: bool) -> Vector:
    if not context.functions.is_real.any() or not len(context.functions.is_equality):
        return x
    compact = context.functions.compact
    return _projected(context, compact, compact.extended(x), holds_bounds)[: len(x)]


def _projected(context: SolveContext, functions: Functions, x: Vector, holds_bounds: bool) -> Vector:
    free = functions.is_real
    if holds_bounds:
        lower, upper, _ = box_at(functions, x)
        near = _AT_BOUND * functions.usual
        x = np.where(upper - x <= near, upper, np.where(x - lower <= near, lower, x))
        free = (lower < x) & (x < upper)
    movable, active = functions.rows_with(functions.is_real), functions.is_equality.copy()
    closest, least, idle, inward = x, (np.inf, np.inf), 0, np.zeros(len(active))
    for _ in range(min(_MOST_STEPS, context.left)):  # so that the point is still kept when the budget ends
        context.spend()
        standing = functions.at(x)
        if not standing.is_defined:
            break
        broken = _broken(functions, standing) & movable
        if not broken.any():
            return x
        jacobian, sizes = functions.slopes(x)[1], functions.sizes(x)
        distances = np.abs(standing.excess[broken]) / row_lengths(jacobian[broken] * sizes)
        distance = float(distances.max())
        # Among points that round-off alone tells apart, an inequality that holds matters more.
        error = max(distance, 1e-14), float((broken & ~functions.is_equality).sum()) + distance
        idle = 0 if distance < 0.5 * least[0] and distance > 1e-15 else idle + 1
        if error < least:
            closest, least = x, error
        if idle > _PATIENCE or not free.any():
            break
        # What is still broken after it was aimed at is aimed a little further inside.
        again = broken & active & ~functions.is_equality
        inward[again] = np.maximum(4 * inward, UNIT_ROUND_OFF * standing.terms + 1e-300)[again]
        active |= broken | (standing.excess > -1e-12 * standing.terms)
        rows = active & movable
        x, free = _step(functions, x, free, jacobian[rows], -(standing.excess + inward)[rows])
    return closest


def _broken(functions: Functions, standing: Standing) -> Flags:
    excess = standing.excess
    return np.where(
        functions.is_equality, np.abs(excess) > UNIT_ROUND_OFF * standing.terms, excess > standing.allowance
    )


def _step(functions: Functions, x: Vector, free: Flags, jacobian: Any, change: Vector) -> tuple[Vector, Flags]:
    """A variable that the step takes to a bound stays there from now on."""
    weights = functions.sizes(x)[free]
    step = np.zeros_like(x)
    step[free] = weights * shortest_solution(jacobian[:, free] * weights, change)
    moved = x + step
    moved[np.abs(moved) < 1e-6 * np.abs(step)] = 0  # it was aimed at 0, which round-off would never let it reach
    inside = np.clip(moved, functions.lower, functions.upper)
    return inside, free & (inside == moved)


def shortest_solution(matrix: Any, wanted: Vector) -> Vector:
    """The shortest solution of equations that may repeat or contradict each other."""
    lengths = row_lengths(matrix)
    if matrix.shape[0] * matrix.shape[1] <= _MOST_DENSE:
        return np.linalg.lstsq(as_dense(matrix) / lengths[:, None], wanted / lengths, rcond=1e-12)[0].astype(float)
    columns = matrix.shape[1]
    return augmented_factors(matrix / lengths[:, None]).solve(np.append(np.zeros(columns), wanted / lengths))[:columns]
