"""The search of one box of the search region: it gives a point that no known one dominates, or a proof of none."""

from typing import NamedTuple

import numpy as np

from optiswarm.engine.methods.tracing import subproblems
from optiswarm.engine.methods.tracing.grain import Grain
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.problems.base import Problem

_MOST_TIES = 8  # on one side of a box
_CLEAR_GAIN = 1e-5  # of a range


class Known(NamedTuple):
    """The feasible points so far. Values are to be minimised."""

    points: Matrix
    values: Matrix
    round_off: Matrix
    ranges: Vector


def box_problem(model: Model, signs: Vector, grains: list[Grain], corner: Vector, known: Known) -> tuple[Problem, bool]:
    """With whether it leaves out no point of the box, so that it can prove the box empty.

    A solver cannot keep a value strictly below the corner, but it can keep it half a step below. Where there is no
    step, or its tolerances would hide one, the points that are known to lie on that side of the box are ruled out.
    """
    limits, is_all = [], True
    for k in np.flatnonzero(np.isfinite(corner)).tolist():
        grain, level = grains[k], corner[k] - grains[k].step / 2
        if not grain.is_coarse:
            is_tied = np.abs(known.values[:, k] - corner[k]) <= 2 * known.round_off[:, k]
            ties = np.unique(known.points[is_tied][:, grain.variables], axis=0)
            if len(ties) > _MOST_TIES and not grain.step:
                level, is_all = level - _CLEAR_GAIN * known.ranges[k], False
            limits += [subproblems.other_than(model.space, grain.variables, each) for each in ties[:_MOST_TIES]]
        unit = grain.step if grain.is_coarse else known.ranges[k]
        limits.append(subproblems.at_most(model.objectives[k], signs[k], level, unit))
    # Weights whose ratios are no fractions keep coefficients from cancelling and leaving only their round-off.
    weights = np.exp(0.01 * np.arange(len(signs))) * signs / known.ranges
    return subproblems.weighted(model, weights, limits), is_all
