"""Points that have had no trial yet."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector

_DRAWS, _CHUNK = 16, 256


def value_counts(space: Space) -> list[int] | None:
    """How many values each variable has. None if any is a real number."""
    if any(each.lower < each.upper and not (each.integer or each.values) for each in space.variables):
        return None
    return [each.value_count for each in space.variables]


def point_count(space: Space) -> float:
    counts = value_counts(space)
    return math.inf if counts is None else math.prod(counts)


def unseen_point(
    space: Space, rng: np.random.Generator, good: Matrix, is_new: Callable[[Matrix], Flags], scanned: int
) -> tuple[Vector | None, int]:
    """Near the `good` points, best first, if it can be. Also returns how far a finite space has now been scanned."""
    for points in _draws(space, rng, good):
        if (new := is_new(points)).any():
            return points[new.argmax()], scanned
    counts, total = value_counts(space), point_count(space)
    while counts and scanned < total:
        points = np.array([_point_at(space, counts, k) for k in range(scanned, int(min(scanned + _CHUNK, total)))])
        if (new := is_new(points)).any():
            return points[new.argmax()], scanned + int(new.argmax())
        scanned += len(points)
    return None, scanned


def offspring(space: Space, rng: np.random.Generator, good: Matrix, count: int) -> Matrix:
    """Points bred from the `good` ones, which count alike; or random points, if those are too few."""
    shape, width = (count, space.dimension), space.upper - space.lower
    if len(good) < 4:
        return space.decode(space.lower + width * rng.random(shape))
    base, one, other = space.encode(good)[rng.integers(len(good), size=(3, count))]
    # Half take a step of differential evolution, which follows variables that interact. Half swap coordinates.
    stepped = base + rng.uniform(0.1, 0.7, (count, 1)) * (one - other)
    swapped = np.where(rng.random(shape) < 0.5, base, one) + rng.laplace(0, 0.05, shape) * (base - one)
    moved = np.where(rng.random((count, 1)) < 0.5, stepped, swapped)
    sizes = np.maximum(0.05 * width, space.stepped)
    moved += (rng.random(shape) < 1 / space.dimension) * sizes * rng.laplace(size=shape)
    return space.decode(moved.clip(space.lower, space.upper))


def _draws(space: Space, rng: np.random.Generator, good: Matrix) -> Iterator[Matrix]:
    shape, width = (_DRAWS, space.dimension), space.upper - space.lower
    if len(good) >= 4:  # a step of differential evolution, from one of the best few
        positions = space.encode(good)
        bases = positions[rng.integers(max(len(good) // 5, 2), size=_DRAWS)]
        one, other = positions[rng.integers(len(good), size=(2, _DRAWS))]
        moved = bases + rng.uniform(0.3, 0.9, (_DRAWS, 1)) * (one - other)
        yield space.decode(moved.clip(space.lower, space.upper))
        steps = rng.normal(size=shape) * np.where(space.stepped, 1.0, 0.01 * width)
        yield space.decode((bases + steps).clip(space.lower, space.upper))
    yield space.decode(space.lower + width * rng.random(shape))


def _point_at(space: Space, counts: list[int], index: int) -> list[float]:
    point = []
    for variable, count in zip(space.variables, counts, strict=True):
        index, place = divmod(index, count)
        point.append(variable.values[place] if variable.values else float(variable.lower + place))
    return point
