"""A function's constants, arranged so that every component is a sum of base functions of rows of A (x - o).

constants.npz holds the shifts, matrices and permutations of Awad, Ali, Liang, Qu and Suganthan (2016).
scripts/pack_cec2017.py makes it.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.problems.cec2017.recipes import (
    LUNACEK,
    LUNACEK_RIPPLES,
    SCHAFFER_F7,
    Base,
    Hybrid,
    ingredients,
)

CONSTANTS = Path(__file__).with_name("constants.npz")


@dataclass(frozen=True)
class Component:
    shift: Vector
    matrix: Matrix
    terms: tuple[tuple[Base, int, int], ...]  # each base with the rows that it reads


@cache
def components(number: int, dimension: int) -> tuple[Component, ...]:
    with np.load(CONSTANTS) as constants:
        shifts, matrices = constants[f"shift_{number}"][:, :dimension].copy(), constants[f"matrix_{number}_{dimension}"]
        orders = constants.get(f"order_{number}_{dimension}")
    return tuple(
        _simple(each, shifts[k], matrices[k])
        if isinstance(each, Base)
        else _hybrid(each, shifts[k], matrices[k][orders[k]])
        for k, each in enumerate(ingredients(number))
    )


def _signs(shift: Vector) -> Vector:
    return np.where(shift < 0, -1.0, 1.0)


def _simple(base: Base, shift: Vector, matrix: Matrix) -> Component:
    size = len(shift)
    if base is LUNACEK:  # only its ripples are rotated
        rows = np.vstack((np.eye(size), matrix)) * _signs(shift)
        return Component(shift, rows, ((LUNACEK, 0, size), (LUNACEK_RIPPLES, size, 2 * size)))
    # The program rotates for Schaffer F7, and then reads the unrotated point.
    return Component(shift, np.eye(size) if base is SCHAFFER_F7 else matrix, ((base, 0, size),))


def _hybrid(hybrid: Hybrid, shift: Vector, permuted: Matrix) -> Component:
    terms, start = [], 0
    for base, tenths in hybrid:
        size = tenths * len(shift) // 10
        # Schaffer F7 reads the first rows, not its own.
        terms.append((base, 0, size) if base is SCHAFFER_F7 else (base, start, start + size))
        if base is LUNACEK:
            permuted[start : start + size] *= _signs(shift[:size])[:, None]
            terms.append((LUNACEK_RIPPLES, start, start + size))
        start += size
    return Component(shift, permuted, tuple(terms))
