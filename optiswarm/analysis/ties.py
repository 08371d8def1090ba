"""Round-off is no difference: values within a relative 1e-12 of each other are tied."""

import numpy as np

from optiswarm.engine.core.scores import Scores
from optiswarm.engine.numerics.arrays import Flags, Indices, Vector

TIED_WITHIN = 1e-12


def places_of(scores: Scores) -> Indices:
    """Each score's place among the distinct ones, from 0. Scores that are tied share a place.

    A tie passes on from neighbour to neighbour, since only so is every close pair sure to be tied.
    """
    by_violation = np.argsort(scores.real)
    levels = np.empty(len(scores), np.int64)
    levels[by_violation] = np.cumsum(_steps(scores.real[by_violation]))
    order = np.lexsort((scores.imag, levels))
    places = np.empty(len(scores), np.int64)
    places[order] = np.cumsum(_steps(scores.imag[order]) | _steps(levels[order].astype(float)))
    return places


def _steps(values: Vector) -> Flags:
    """Whether each value differs from the one before it."""
    before, after = values[:-1], values[1:]
    with np.errstate(invalid="ignore", over="ignore", under="ignore"):
        gaps = np.abs(after - before)
        close = np.isfinite(gaps) & (gaps <= TIED_WITHIN * np.maximum(np.abs(before), np.abs(after)))
    steps = np.zeros(len(values), bool)
    steps[1:] = ~close & (before != after)
    return steps
