"""Works formulas out at one point with many digits, for where doubles lose all of theirs to cancellation."""

import decimal
import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optiswarm.engine.modelling.evaluating.report import values_at
from optiswarm.engine.modelling.model import read_rule
from optiswarm.engine.modelling.operations import elementwise as ops
from optiswarm.engine.modelling.operations.elementwise import Elementwise
from optiswarm.engine.modelling.operations.steps import Step
from optiswarm.engine.modelling.tree.node import Node, in_order, work_of
from optiswarm.engine.modelling.tree.structure import LOOKUP, VARIABLES, variables
from optiswarm.engine.numerics.arrays import Numbers

Decimals = NDArray[np.object_]  # in a node's shape

_DIGITS = 80  # beside those that span the point's own numbers
_MOST_DIGITS = 4000  # for one operation
_LARGEST_ANGLE = 50  # that is worth a series


def with_more_digits(x: Sequence[float], roots: Sequence[Node]) -> list[Numbers]:
    """The elements of each root, or NaN. Constants, conditions and rounding stay as the machine has them."""
    given = [node for node in in_order(roots) if is_given(node)]
    found = {node: _decimals(row.reshape(node.shape)) for node, row in zip(given, values_at(x, given), strict=True)}
    decades = max((abs(math.log10(abs(each))) for each in x if each), default=0)
    affordable = max(_MOST_DIGITS / math.sqrt(max(work_of(roots), 1)), _DIGITS / 2)  # time grows with their square
    context = decimal.Context(int(min(_DIGITS + 2 * decades, affordable)), traps=[])
    with decimal.localcontext(context), np.errstate(all="ignore"):
        return [each.astype(float).ravel() for each in _worked_out(roots, found)]


def is_given(node: Node) -> bool:
    operation = node.operation
    is_step = isinstance(operation, Step) or (isinstance(operation, Elementwise) and operation.whole == "always")
    return node.is_constant or is_step or operation in (VARIABLES, LOOKUP, ops.MOD)


def _worked_out(roots: Sequence[Node], found: dict[Node, Decimals]) -> list[Decimals]:
    for node in in_order(roots, done=found):
        operation, operands = node.operation, [found[each] for each in node.operands]
        if isinstance(operation, Elementwise):
            found[node] = np.asarray(_applied(operation, operands), object)
        else:  # these only add, multiply, compare and rearrange, which NumPy does with any numbers
            arguments: Any = operands
            value = operation.value(node, *arguments)
            found[node] = np.asarray(value, object) if operands else _decimals(value)
    return [found[root] for root in roots]


def _applied(operation: Elementwise, operands: list[Decimals]) -> Any:
    if operation in _ON_DECIMALS:
        return np.frompyfunc(_ON_DECIMALS[operation], len(operands), 1)(*operands)
    if isinstance(operation.translation, str):
        names = {name: variables(0, (), False) for name in "abc"[: len(operands)]}
        return _worked_out([read_rule(operation.translation, names)], dict(zip(names.values(), operands, strict=True)))[
            0
        ]
    return _decimals(operation.compute(*(each.astype(float) for each in operands)))


def _decimals(numbers: Numbers) -> Decimals:
    return np.asarray(np.frompyfunc(Decimal, 1, 1)(np.asarray(numbers, float)), object)


def _wave(first_power: int, angle: Decimal) -> Decimal:
    """The sine or the cosine, by its series."""
    if not abs(angle) < _LARGEST_ANGLE:
        return Decimal(float((np.sin if first_power else np.cos)(float(angle))))
    total = term = angle if first_power else Decimal(1)
    powers = count(first_power + 2, 2)
    while total + term != total:
        power = next(powers)
        term *= -angle * angle / (power * (power - 1))
        total += term
    return total


_ON_DECIMALS: dict[Elementwise, Callable[..., Decimal]] = {
    **{each: each.compute for each in (ops.ADD, ops.SUBTRACT, ops.NEGATE, ops.MULTIPLY)},
    ops.DIVIDE: Decimal.__truediv__,
    ops.POWER: Decimal.__pow__,
    ops.ABS: Decimal.__abs__,
    ops.MIN: min,
    ops.MAX: max,
    ops.SQRT: Decimal.sqrt,
    ops.EXP: Decimal.exp,
    ops.LOG: Decimal.ln,
    ops.SIN: partial(_wave, 1),
    ops.COS: partial(_wave, 0),
    ops.IF: lambda test, then, otherwise: then if test else otherwise,
}
