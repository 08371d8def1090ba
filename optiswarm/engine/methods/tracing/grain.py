"""How finely the values of objectives can be told apart: the steps that they move in, and their round-off."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.fronts.indicators import nondominated
from optiswarm.engine.modelling.evaluating.derivatives import Derivatives
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.operations.round_off import UNIT_ROUND_OFF
from optiswarm.engine.modelling.tree.node import Degree, Node, in_order, magnitudes_of, roundings_of
from optiswarm.engine.modelling.tree.structure import VARIABLES
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.from_model import formula_problem

_FINEST, _COARSE = 1e-9, 1e-5  # steps, as shares of the largest coefficient
_LARGEST_DENOMINATOR = 10**7


class Grain(NamedTuple):
    """Of an objective that depends on discrete variables alone."""

    variables: Indices  # that it depends on
    step: float  # any two of its values differ by a whole number of these; 0 if no such step is known
    is_coarse: bool  # a solver's tolerances cannot hide a step


def grain_of(objective: Node, space: Space) -> Grain | None:
    """None if a real variable has a part in it."""
    is_used = np.zeros(space.dimension, bool)
    for node in in_order([objective]):
        if node.operation is VARIABLES:
            is_used[node.detail[0] : node.detail[0] + node.size] = True
    is_used &= [each.lower < each.upper for each in space.variables]
    step, is_coarse = float(objective.whole), objective.whole
    if objective.degree == Degree.LINEAR:
        slopes = Derivatives(space.dimension, [objective])
        sizes = np.abs(np.bincount(slopes.columns, slopes.entries(np.zeros(space.dimension)), space.dimension))
        is_used &= sizes > 0
        if is_used.any() and all(space.variables[j].is_whole for j in np.flatnonzero(is_used)):
            step = _common_step(np.unique(sizes[is_used]))
            is_coarse = step >= _COARSE * sizes[is_used].max()
    if not is_used.any():
        return Grain(np.flatnonzero(is_used), 1.0, True)
    return Grain(np.flatnonzero(is_used), step, is_coarse) if space.stepped[is_used].all() else None


def _common_step(ascending: Vector) -> float:
    """Their greatest common divisor, which for 0.25, 0.1 and 1/3 is 1/60."""
    ratios, parts = (ascending / ascending[0]).tolist(), 1
    if not math.isfinite(ratios[-1]):
        return 0.0
    for ratio in ratios:
        near = Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR)
        parts = math.lcm(parts, near.denominator)
        if abs(near - ratio) > 8 * UNIT_ROUND_OFF * ratio or parts * ratios[-1] * _FINEST > 1:
            return 0.0
    return float(ascending[0] / parts)


class RoundOff:
    """The most that round-off can have changed each objective at each point, by the rule for constraints."""

    def __init__(self, model: Model) -> None:
        sizes = replace(model, objectives=tuple(magnitudes_of(model.objectives)), constraints=())
        self._sizes = formula_problem(sizes, ()).evaluator()
        self._shares = UNIT_ROUND_OFF * np.array([count and count + 1 for count in roundings_of(model.objectives)])

    def __call__(self, points: Matrix) -> Matrix:
        sizes = self._sizes(np.ascontiguousarray(points), new_rng(0))[0]
        return np.where(np.isfinite(sizes), np.abs(sizes), 0.0) * self._shares


def clearly_nondominated(values: Matrix, round_off: Matrix) -> Flags:
    """0.1 + 0.2 counts as equal to 0.3, so that neither keeps a point on the front."""
    ranks = np.zeros(values.shape)
    for k, order in enumerate(values.argsort(axis=0).T):
        errors = round_off[order, k]
        ranks[order[1:], k] = np.cumsum(np.diff(values[order, k]) > errors[1:] + errors[:-1])
    return nondominated(ranks)
