"""Keeps evaluations from being spent twice on one point, as rounding, clipping and plain copying would."""

import numpy as np
from numpy.typing import NDArray

from optiswarm.engine.algorithms.several.variation import mutated
from optiswarm.engine.core.space import Space, confine
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, uniform

Memory = NDArray[np.uint32]  # marks of points, in sets of `_WAYS`; a full set forgets its oldest

_WAYS = 8
_MOST_MARKS, _MOST_MARKS_OF_REALS = 2**15, 2**12
_ATTEMPTS = 20
_NEAR_ATTEMPTS = 6  # after these a coordinate is drawn anew
_INDEX = 20.0
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def new_memory(space: Space, budget: int | None) -> Memory:
    most = _MOST_MARKS if space.stepped.any() else _MOST_MARKS_OF_REALS
    return np.zeros((min(4 * (budget or most), most) // _WAYS + 1, _WAYS), np.uint32)


def renew_repeats(rng: Rng, space: Space, kinds: Indices, memory: Memory, positions: Matrix, kept: int) -> None:
    confine(rng, positions, space.lower, space.upper)
    unsettled = np.ones(len(positions), np.bool_)
    for attempt in range(_ATTEMPTS):
        if not _remember((space.decode(positions) + 0.0).view(np.uint64), memory, kept, unsettled):  # -0 + 0 is 0
            return
        _move(rng, unsettled, kinds, space.lower, space.upper, attempt >= _NEAR_ATTEMPTS, positions)


@kernel
def _remember(bits: NDArray[np.uint64], memory: Memory, kept: int, unsettled: Flags) -> int:
    """Settles the points that are new, and returns how many are not."""
    repeats = 0
    for i in range(len(bits)):
        if not unsettled[i]:
            continue
        digest = _MIXER
        for word in bits[i]:
            digest = (digest ^ word ^ (word >> np.uint64(32))) * _MIXER
            digest ^= digest >> np.uint64(29)
        marks, mark = memory[digest % np.uint64(len(memory))], np.uint32(digest >> np.uint64(32))
        seen = False
        for k in range(_WAYS):
            seen |= marks[k] == mark
        if seen and i >= kept:
            repeats += 1
            continue
        unsettled[i] = False
        for k in range(_WAYS - 1):
            marks[k] = marks[k + 1]
        marks[_WAYS - 1] = mark
    return repeats


@kernel
def _move(rng: Rng, chosen: Flags, kinds: Indices, lower: Vector, upper: Vector, far: bool, positions: Matrix) -> None:
    for i in range(len(positions)):
        if chosen[i]:
            j = below(rng, len(lower))
            if far:
                positions[i, j] = min(lower[j] + uniform(rng) * (upper[j] - lower[j]), upper[j])
            else:
                positions[i, j] = mutated(rng, positions[i, j], kinds[j], lower[j], upper[j], _INDEX)
