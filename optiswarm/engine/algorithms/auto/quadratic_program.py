"""The step of sequential quadratic programming."""

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module


def step_in_box(
    root: Matrix, gradient: Vector, normals: Matrix, room: Vector, x: Vector
) -> tuple[Vector, Vector] | None:
    """`_constrained_step` with x + d in the unit box. A bound joins the problem only once a step crosses it."""
    count, held = len(room), np.zeros((2, len(x)), dtype=bool)
    while solved := _constrained_step(root, gradient, normals, room):
        step, multipliers = solved
        if not np.isfinite(step).all():
            break
        crossed = np.array([x + step > 1, x + step < 0]) & ~held
        if not crossed.any():
            return step, multipliers[:count]
        held |= crossed
        normals = np.vstack((normals, np.eye(len(x))[crossed[0]], -np.eye(len(x))[crossed[1]]))
        room = np.concatenate((room, 1 - x[crossed[0]], x[crossed[1]]))
    return None


def _constrained_step(root: Matrix, gradient: Vector, normals: Matrix, room: Vector) -> tuple[Vector, Vector] | None:
    """Minimise g d + d B d / 2 subject to `normals` d <= `room`, where B's inverse is `root` `root`'.

    Returns d and the multipliers, or None if the constraints cannot all hold. It is solved as a least-distance
    problem, through non-negative least squares (Lawson and Hanson 1974, chapter 23).
    """
    free = -root @ (root.T @ gradient)
    excess = normals @ free - room
    if not (excess > 0).any():
        return free, np.zeros(len(room))
    rows = normals @ root
    lengths = np.sqrt((rows * rows).sum(axis=1))
    if ((lengths == 0) & (excess > 0)).any():
        return None
    lengths[lengths == 0] = 1
    scale = (excess / lengths).max()
    system = np.vstack((-rows.T / lengths, np.maximum(excess / lengths / scale, -1e12)))
    target = np.zeros(len(system))
    target[-1] = 1
    solution = _non_negative_least_squares(system, target)
    slack = 1 - system[-1] @ solution if solution is not None else 0
    if solution is None or slack < 1e-13:
        return None
    multipliers = solution * (scale / slack) / lengths
    return free - root @ (rows.T @ multipliers), multipliers


def _non_negative_least_squares(system: Matrix, target: Vector) -> Vector | None:
    try:
        return scipy_module("optimize").nnls(system, target, maxiter=10 * system.shape[1])[0]
    except (RuntimeError, ValueError):
        return None
