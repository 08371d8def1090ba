"""Scores, and the feasibility rules that order them.

A score is the pair (violation, value), held as the real and imaginary part of one complex number.
So a kernel moves it in one assignment, and NumPy's sort, which orders complex numbers by real part and then
by imaginary part, ranks by the feasibility rules. The value is always one to minimise.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel

Scores = NDArray[np.complex128]

INVALID = complex(math.inf, math.inf)  # of a point with a value or a constraint that is not finite
_LARGEST_MERIT = 1e300


def unscored(count: int) -> Scores:
    return np.full(count, INVALID)


def ranking(scores: Scores) -> Indices:
    """Indices from the best score to the worst; ties keep their order."""
    return scores.argsort(kind="stable")


@inline
def better(one: complex, other: complex) -> bool:
    return (one.real < other.real) | ((one.real == other.real) & (one.imag < other.imag))


@kernel
def best_index(scores: Scores) -> int:
    best = 0
    for i in range(1, len(scores)):
        if better(scores[i], scores[best]):
            best = i
    return best


@kernel
def worst_index(scores: Scores) -> int:
    worst = 0
    for i in range(1, len(scores)):
        if better(scores[worst], scores[i]):
            worst = i
    return worst


@inline
def violation_of(constraints: Matrix, point: int) -> float:
    """The sum of a point's constraint values above 0; infinite if any is not finite."""
    total = 0.0
    for k in range(constraints.shape[1]):
        excess = constraints[point, k]
        total += max(excess, 0.0) if math.isfinite(excess) else math.inf
    return total


@kernel
def score_batch(values: Vector, constraints: Matrix, sign: float, best: complex, out: Scores) -> int:
    """Score a batch. Returns the index of its best point if that beats `best`, else -1."""
    winner = -1
    for i in range(len(values)):
        violation = violation_of(constraints, i)
        valid = math.isfinite(values[i]) and violation < math.inf
        out[i] = complex(violation, sign * values[i]) if valid else INVALID
        if better(out[i], best):
            best, winner = out[i], i
    return winner


@kernel
def fill_merits(scores: Scores, out: Vector) -> None:
    worst_feasible = -math.inf
    for score in scores:
        if score.real == 0:
            worst_feasible = max(worst_feasible, score.imag)
    base = worst_feasible if worst_feasible > -math.inf else 0.0
    highest = base
    for i, score in enumerate(scores):
        merit = score.imag if score.real == 0 else base + score.real
        out[i] = min(max(merit, -_LARGEST_MERIT), _LARGEST_MERIT)
        if score.real < math.inf:
            highest = max(highest, out[i])
    for i, score in enumerate(scores):
        if score.real == math.inf:
            out[i] = min(max(highest + abs(highest) + 1, -_LARGEST_MERIT), _LARGEST_MERIT)


def merits(scores: Scores) -> Vector:
    """One finite number for each score, for formulas that need one: a gradient, a weight, a gain.

    It is the value if feasible, else the worst feasible value at hand plus the violation.
    Invalid points come last.
    """
    out = np.empty(len(scores))
    fill_merits(scores, out)
    return out


def scores_of(values: ArrayLike, violations: ArrayLike, maximize: bool) -> Scores:
    """Of results that were reported earlier. A value of NaN stands for none."""
    values, excess = np.array(values, float), np.array(violations, float).reshape(-1, 1)
    scores = np.empty(len(values), np.complex128)
    score_batch(values, excess, -1.0 if maximize else 1.0, INVALID, scores)
    return scores


def violations(constraints: Matrix) -> Vector:
    """Each point's violation, exactly as a search computes it."""
    scores = np.empty(len(constraints), np.complex128)
    score_batch(np.zeros(len(constraints)), constraints, 1.0, INVALID, scores)
    return scores.real.copy()
