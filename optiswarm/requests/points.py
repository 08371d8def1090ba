"""Points that a caller supplies."""

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.space import Space
from optiswarm.errors import InputError


def as_matrix(points: list[list[float]], space: Space) -> Matrix:
    for i, point in enumerate(points):
        if len(point) != space.dimension:
            detail = f"The problem has {space.dimension} variables, and this point has {len(point)} numbers."
            raise InputError(f"/{i}", detail)
    return np.array(points, dtype=float).reshape(-1, space.dimension)


def objections(points: list[list[float]], space: Space) -> list[InputError]:
    """For each point that the variables cannot take, the first reason."""
    found = []
    for i, point in enumerate(points):
        for j, (variable, value) in enumerate(zip(space.variables, point, strict=True)):
            if objection := variable.objection(value):
                found.append(InputError(f"/{i}/{j}", objection))
                break
    return found
