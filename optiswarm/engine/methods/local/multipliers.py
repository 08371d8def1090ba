"""Whether a point meets the Karush-Kuhn-Tucker conditions, and what relaxing each constraint would gain there."""

from typing import Any

import numpy as np

from optiswarm.engine.methods.solving.functions import Functions, as_dense, finite_slopes, row_lengths
from optiswarm.engine.methods.solving.sparse_systems import balancing_pulls
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module

_BINDS_WITHIN = 1e-9
_STATIONARY_WITHIN = 1e-6
_MOST_DENSE = 1500  # binding constraints
_MOST_PROGRAMS, _MOST_SPARE = 200, 60  # linear programs, and constraints that bind beyond those needed


def shadow_prices(functions: Functions, x: Vector) -> Vector | None:
    """None if the point is not stationary. A price that would take too long to settle is NaN."""
    standing, (gradient, jacobian), sizes = functions.at(x), functions.slopes(x), functions.sizes(x)
    if functions.model.is_linear:  # its answer is a vertex, to the last digits
        reach, near = 1e-3 * standing.terms, 1e-14 * np.abs(x)
    else:
        reach, near = standing.terms + 1e-3 * (abs(jacobian) @ sizes), 1e-11 * sizes
    binds = functions.is_equality | (standing.excess >= -_BINDS_WITHIN * reach)
    at_lower, at_upper = (np.abs(x - bound) <= near for bound in (functions.lower, functions.upper))
    if not _has_slopes(functions, np.where(at_lower, functions.lower, np.where(at_upper, functions.upper, x)), binds):
        return None
    lengths = row_lengths(jacobian[binds] * sizes)
    normals, gradient = jacobian[binds] * sizes / lengths[:, None], gradient * sizes
    normals = normals if isinstance(normals, np.ndarray) else normals.tocsc()
    free = ~(at_lower | at_upper)
    solved = _balancing(normals[:, free], -gradient[free])
    if solved is None:
        return None
    pulls, spare = solved
    terms = np.abs(gradient) + abs(normals).T @ np.abs(pulls)
    slack = (
        _STATIONARY_WITHIN * terms + 1e-12 * terms.max(initial=0) + 0.5 * _bend(functions, x, binds, pulls / lengths)
    )
    rest = gradient + normals.T @ pulls
    if (np.abs(rest) > slack)[free].any():
        return None
    # An inequality may only pull one way, and so may a bound. `spare` spans the other pulls that balance.
    one_way, side = ~functions.is_equality[binds], (at_lower.astype(float) - at_upper)
    held = side != 0
    limits = np.vstack((spare[one_way], side[held, None] * (normals[:, held].T @ spare)))
    room = np.concatenate((pulls[one_way], (side * rest)[held]))
    noise = np.concatenate((np.full(one_way.sum(), 1e-9 * np.abs(pulls).max(initial=0)), slack[held]))
    least = _least_pulls(pulls, spare, one_way, limits, np.where(room >= -noise, np.maximum(room, 0), room))
    if least is None:
        return None
    prices = np.zeros(len(binds))
    shares = abs(normals) @ (1 / np.where(terms > 0, terms, np.inf))  # of the balance on each of its variables
    prices[binds] = np.where(least * shares < 1e-11, 0, least) / lengths
    return prices


def _has_slopes(functions: Functions, x: Vector, binds: Flags) -> bool:
    """Not at a pole or a cusp, and not where the numbers overflow."""
    derivatives = functions.derivatives
    entries = derivatives.entries(x)[np.append(True, binds)[derivatives.rows] & functions.is_real[derivatives.columns]]
    return functions.at(x).is_defined and bool((finite_slopes(entries) == entries).all())


def _bend(functions: Functions, x: Vector, binds: Flags, multipliers: Vector) -> Vector:
    """How much the Lagrangian's slopes change over a tiny step. A slope below that is as good as 0."""
    if functions.model.is_linear:
        return np.zeros(len(x))
    sizes = functions.sizes(x)
    step = _STATIONARY_WITHIN * np.maximum(np.abs(x), 1e-2 * sizes)

    def slopes(at: Vector) -> Vector:
        gradient, jacobian = functions.slopes(np.clip(at, functions.lower, functions.upper))
        return (gradient + jacobian[binds].T @ multipliers) * sizes

    here, signs = slopes(x), np.random.default_rng(0).choice((-1.0, 1.0), (3, len(x)))
    return np.max([np.abs(slopes(x + each * step) - here) for each in signs], axis=0)


def _balancing(normals: Any, wanted: Vector) -> tuple[Vector, Matrix] | None:
    """Pulls along the normals that come closest to `wanted`, and a basis of the pulls that cancel."""
    m, n = normals.shape
    if m > _MOST_DENSE or m * n > _MOST_DENSE**2:
        return balancing_pulls(normals, wanted, _MOST_SPARE + 1)
    if not (m and n):
        return np.zeros(m), np.eye(m)
    dense = as_dense(normals)
    columns = row_lengths(dense.T)
    left, sizes, right = np.linalg.svd(dense / columns, full_matrices=m > n)
    rank = np.count_nonzero(sizes > 1e-10 * sizes[0])
    pulls = np.zeros(m)
    for _ in range(3):  # each pass makes up what round-off took from the small pulls
        pulls = pulls + left[:, :rank] @ (right[:rank] @ ((wanted - pulls @ dense) / columns) / sizes[:rank])
    return pulls, left[:, rank:]


def _least_pulls(pulls: Vector, spare: Matrix, one_way: Flags, limits: Matrix, room: Vector) -> Vector | None:
    """Where more constraints bind than are needed, relaxing one gains only the least pull that it could have.

    The pulls are `pulls + spare z`, for any z with `room + limits z >= 0`. None if there is no such z.
    """
    lengths = np.linalg.norm(limits, axis=1)
    matters = lengths > 1e-9
    if (room[~matters] < 0).any():
        return None
    moves = np.linalg.norm(spare, axis=1)
    least = np.where(moves > 1e-9, np.nan, np.abs(pulls))
    if not spare.shape[1] or spare.shape[1] > _MOST_SPARE:
        return least
    limits, room = _tightest(limits[matters] / lengths[matters, None], room[matters] / lengths[matters])
    unit, found = np.abs(pulls).max() or np.abs(room).max(initial=0) or 1.0, dict[bytes, float]()
    for i in np.flatnonzero(moves > 1e-9):
        ends = []
        for sign in (1.0,) if one_way[i] else (1.0, -1.0):
            direction = sign * spare[i] / moves[i]
            key = (direction.round(9) + 0.0).tobytes()
            if key not in found and len(found) < _MOST_PROGRAMS:
                found[key] = unit * _lowest(direction, limits, room / unit)
            ends.append(sign * pulls[i] + moves[i] * found.get(key, np.nan))
        if np.inf in ends:
            return None
        least[i] = np.max([0.0, *ends])
    return least


def _tightest(limits: Matrix, room: Vector) -> tuple[Matrix, Vector]:
    """Of limits that point the same way, one will do."""
    marks = (limits @ np.random.default_rng(0).uniform(1, 2, limits.shape[1])).round(10)
    order = np.lexsort((room, marks))
    kept = order[np.unique(marks[order], return_index=True)[1]]
    return limits[kept], room[kept]


def _lowest(direction: Vector, limits: Matrix, room: Vector) -> float:
    if not len(room):
        return -np.inf
    result = scipy_module("optimize").linprog(
        direction, -limits, room, bounds=(None, None), options={"presolve": False}
    )
    return {0: result.fun, 2: np.inf, 3: -np.inf}.get(result.status, np.nan)
