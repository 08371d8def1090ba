"""The epsilon level (Takahama and Sakai 2006): small violations count as none, by a margin that shrinks to 0.

A population can then approach a thin feasible region from all sides, rather than stick where it first touched it.
It changes only what an algorithm prefers, never what is reported.
"""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import Parameters
from optiswarm.engine.core.scores import Scores
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import inline

_FIRST_QUANTILE = 0.2
_DECAY = 5


class EpsilonParameters(Parameters):
    epsilon_until: float = Field(0.6, ge=0, le=0.95)
    """The progress by which the tolerated constraint violation has shrunk to 0. At 0, none is ever tolerated."""


def first_level(scores: Scores) -> float:
    """0 where a fifth of the initial points are feasible anyway."""
    violations = np.sort(scores.real[scores.real < np.inf])
    return float(violations[int(_FIRST_QUANTILE * len(violations))]) if len(violations) else 0.0


def level_at(first: float, progress: float, until: float, spread: float) -> float:
    """It also shrinks with the search's `spread`: a population that settled outside could not follow it in."""
    return first * min((1 - progress / until) ** _DECAY, spread) if progress < until else 0.0


def population_level(first: float, progress: float, until: float, agents: Matrix, widths: Vector) -> float:
    if not first or progress >= until:
        return 0.0
    return level_at(first, progress, until, float((np.ptp(agents, axis=0) / np.where(widths, widths, 1)).max()) ** 2)


@inline
def tolerated(score: complex, level: float) -> complex:
    return complex(0.0, score.imag) if score.real <= level else score


def relaxed(scores: Scores, level: float) -> Scores:
    """Each score as `tolerated`."""
    if not level:
        return scores
    tolerant = scores.copy()
    tolerant.real[scores.real <= level] = 0
    return tolerant
