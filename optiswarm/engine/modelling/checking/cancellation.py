"""Finds where a point's value, or its feasibility, is only round-off.

Terms that cancel can leave nothing but their errors, as (r + 0.01)^3 - r^3 does for a huge r, and a search is drawn to
such points. A quick estimate of the error clears nearly every point. The others are worked out with more digits.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.modelling.checking.more_digits import is_given, with_more_digits
from optiswarm.engine.modelling.evaluating.derivatives import Derivatives, TooLargeError
from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.model import Model, read_rule
from optiswarm.engine.modelling.operations.elementwise import ADD_SIZES, DIVIDE, MULTIPLY, Elementwise
from optiswarm.engine.modelling.operations.round_off import UNIT_ROUND_OFF
from optiswarm.engine.modelling.tree.node import Degree, Node, in_order, magnitudes_of, work_of
from optiswarm.engine.modelling.tree.structure import number
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector

_MATTERS = 1e-9  # an error, as a share of a value or of what moving the variables by their own size changes
_NEGLIGIBLE = 1e-12  # of the terms at ordinary points
_FAR = 1e9
_MOST_WORK = 10_000  # more digits take a step in Python for each number


class Truth(NamedTuple):
    value: float | None  # of the objective, if round-off has changed it
    broken: list[int]  # the constraints that only round-off can make hold


class Cancellation:
    """Linear formulas need no look: their round-off is the same as that of a variable's last digit."""

    def __init__(self, model: Model) -> None:
        self._model, roots = model, model.roots
        curved = [root.degree == Degree.NONLINEAR for root in roots]
        self._roots = [root for root, is_curved in zip(roots, curved, strict=True) if is_curved]
        self._is_checked = bool(self._roots) and work_of(self._roots) <= _MOST_WORK
        # For each element: the constraint that it is, or less than 0 for an objective.
        self._rows = np.flatnonzero(np.repeat(curved, [root.size for root in roots])) - len(model.objectives)

    def truth_at(self, x: Vector) -> Truth:
        if not self._is_checked:
            return Truth(None, [])
        with np.errstate(all="ignore"):
            computed, _, sizes = np.split(self._machine(x[None])[1][0], 3)
            errors, is_objective = 4 * UNIT_ROUND_OFF * np.abs(sizes), self._rows < 0
            # Far out, sqrt(x + 1) - sqrt(x) is negligible too, and yet it is above 0.
            is_far = (np.abs(x) > _FAR * np.maximum(np.abs(self._ordinary[0]), 1)).any()
            allowed = np.where(is_objective, self._negligible + _MATTERS * np.abs(computed), self._negligible * ~is_far)
            if not self._is_in_doubt(computed, errors, allowed):
                return Truth(None, [])
            allowed += _MATTERS * self._steepness(x)
            if not self._is_in_doubt(computed, errors, allowed):
                return Truth(None, [])
            true = np.concatenate(with_more_digits(x.tolist(), self._roots))
            is_off = np.isfinite(true) & (np.abs(true - computed) > allowed)
        value = float(true[0]) if is_off[0] and self._rows[0] == -len(self._model.objectives) else None
        return Truth(value, self._rows[~is_objective & (self._misses(true) > allowed)].tolist())

    def _is_in_doubt(self, computed: Vector, errors: Vector, allowed: Vector) -> bool:
        room = np.where(self._rows < 0, 0, np.maximum(-self._misses(computed), 0))
        return bool((errors > allowed + room).any())

    def _misses(self, excess: Vector) -> Vector:
        return np.where(self._is_equality, np.abs(excess) - self._model.tolerance, excess)

    def _steepness(self, x: Vector) -> Vector:
        """A constraint may miss by what a change in its variables' last digits would mend."""
        try:
            derivatives = self._derivatives
        except TooLargeError:
            return np.full(len(self._rows), np.inf)
        changes = np.abs(derivatives.entries(x) * x[derivatives.columns])
        return np.where(self._rows < 0, 0, np.bincount(derivatives.rows, changes, len(self._rows)))

    @cached_property
    def _is_equality(self) -> Flags:
        return np.isin(self._rows, np.flatnonzero(self._model.is_equality))

    @cached_property
    def _ordinary(self) -> Matrix:
        return ordinary_points(self._model.space)

    @cached_property
    def _negligible(self) -> Vector:
        terms = np.split(self._machine(self._ordinary)[1], 3, axis=1)[1]
        return _NEGLIGIBLE * np.nan_to_num(np.fmin.reduce(np.abs(terms)), posinf=0)

    @cached_property
    def _derivatives(self) -> Derivatives:
        return Derivatives(self._model.space.dimension, self._roots)

    @cached_property
    def _machine(self) -> Machine:
        program, roots = Program(self._model.space.dimension), self._roots
        outputs = program.flat_rows([number(0), *roots, *magnitudes_of(roots), *_error_sizes(roots)])
        return Machine(program.code(), outputs)


def ordinary_points(space: Space) -> Matrix:
    """A few within the bounds, with no special numbers and none larger than need be."""
    lower, upper = np.array([(each.lower, each.upper) for each in space.variables], float).T
    nearest = np.clip(0, lower, upper)
    reach = np.maximum(np.abs(nearest), 1)
    lower, upper = np.maximum(lower, nearest - reach), np.minimum(upper, nearest + reach)
    return lower + (upper - lower) * np.random.default_rng(0).uniform(0.55, 0.95, (4, space.dimension))


def _error_sizes(roots: Sequence[Node]) -> list[Node]:
    """As `magnitudes_of`, but each function also passes on its operands' round-off, at the rate of its slopes."""
    found: dict[Node, Node] = {}
    for node in in_order(roots):
        operation, sizes = node.operation, [found[each] for each in node.operands]
        if is_given(node):
            found[node] = node
        elif isinstance(operation, Elementwise) and (operation is DIVIDE or not operation.size):
            found[node], names = node, dict(zip("abc", node.operands, strict=False)) | {"y": node}
            for operand, size, slope in zip(node.operands, sizes, operation.slopes, strict=True):
                if slope and not is_given(operand):
                    found[node] = ADD_SIZES(found[node], MULTIPLY(size, read_rule(slope, names)))
        elif sizes == magnitudes_of(node.operands):  # no function beneath it has anything to pass on
            (found[node],) = magnitudes_of([node])
        else:
            found[node] = operation.magnitude(node, *sizes)
    return [found[root] for root in roots]
