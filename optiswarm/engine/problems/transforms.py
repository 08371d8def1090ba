"""Repeatable shifts and rotations, each picked by an instance number."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.inputs.errors import InputError

_SHIFT_STREAM, _ROTATION_STREAM = 3, 4
_MARGIN = 0.1  # of the range, kept free between a moved optimum and each bound


def _uniform(stream: int, instance: int, *shape: int) -> Matrix:
    """Draws from (0, 1). NumPy promises that a bit generator's raw output never changes."""
    raw = np.random.PCG64([stream, instance]).random_raw(shape)
    return ((raw >> np.uint64(12)) + 0.5) * 2.0**-52


def moved_optimum(shift: int | Sequence[float], optimum: Vector, space: Space) -> Vector:
    if isinstance(shift, int):
        share = _MARGIN + (1 - 2 * _MARGIN) * _uniform(_SHIFT_STREAM, shift, len(optimum))
        return space.lower + share * (space.upper - space.lower)
    if len(shift) != len(optimum):
        raise InputError("/shift", f"Give {len(optimum)} offsets, one for each variable, not {len(shift)}.")
    moved = optimum + shift
    for j in np.flatnonzero((moved < space.lower) | (moved > space.upper)):
        least, most = space.lower[j] - optimum[j], space.upper[j] - optimum[j]
        detail = f"This moves the optimum out of the bounds; give an offset from {least:.10g} to {most:.10g}."
        raise InputError(f"/shift/{j}", detail)
    return moved


@lru_cache(maxsize=8)
def rotation(instance: int, dimension: int) -> Matrix:
    """An orthogonal matrix from the uniform (Haar) distribution."""
    radius, angle = _uniform(_ROTATION_STREAM, instance, 2, dimension, dimension)
    q, r = np.linalg.qr(np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle))
    return np.ascontiguousarray(q * np.sign(np.diag(r)))
