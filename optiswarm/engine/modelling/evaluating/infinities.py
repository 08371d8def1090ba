"""Finds the elements that the data alone make 0, infinite or undefined, whatever the variables are.

A dose of 0 makes k/d infinite at every point, and 1/(1 + k/d) is then 0, which is the curve's limit. So the machine
lets an infinity pass in just these elements. Any other infinity is a variable's doing, and makes its point invalid.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from optiswarm.engine.modelling.targets.opcodes import Op
from optiswarm.engine.modelling.tree.node import Node, Operation, in_order, numbers_of
from optiswarm.engine.numerics.arrays import Flags, Numbers

ZERO, INFINITE, OTHER = 1, 2, 4  # a 0 that only some values of the variables give is OTHER

_EXAMPLES = {ZERO: (0.0,), INFINITE: (np.inf, -np.inf), OTHER: (0.5, -0.5, 2.0, -2.0)}
# The operand that has the pole.
_POLES = {Op.DIVIDE: 1, Op.MOD: 1} | dict.fromkeys((Op.POWER, Op.LOG, Op.LOG10, Op.LOG2, Op.LOG1P, Op.ATANH), 0)


class Range(NamedTuple):
    """What each element of a node can come to."""

    kinds: Any  # a sum of ZERO, INFINITE and OTHER; 0 where it is undefined
    fixed: Numbers  # its value, or NaN unless the data alone decide it

    @property
    def may_be_infinite(self) -> Flags:
        return self.kinds & INFINITE != 0

    @property
    def is_never_finite(self) -> Flags:
        return self.kinds & (ZERO | OTHER) == 0


_ANYTHING = Range(np.array(OTHER), np.array(np.nan))  # for all elements of a node, in any shape


class Infinities:
    """Most formulas have no pole, and are looked at no further."""

    def __init__(self) -> None:
        self._ranges: dict[Node, Range] = {}
        self._infinite: set[Node] = set()
        self._is_doubted: dict[Node, bool] = {}

    def met_by(self, node: Node) -> Flags | None:
        """Its elements that may be infinite, or come from such elements. Ask of each node after its operands.

        None where the data bring it near no pole.
        """
        if self._infinite.isdisjoint(node.operands) and not self._is_at_a_pole(node):
            return None
        met = self.range_of(node).may_be_infinite
        if is_reduction(node):
            return met | self.range_of(node.operands[0]).may_be_infinite.any(axis=-1)
        for operand in node.operands if is_elementwise(node) and opcode_of(node) != Op.IF else ():
            met = met | self.range_of(operand).may_be_infinite
        return met

    def _is_at_a_pole(self, node: Node) -> bool:
        opcode = opcode_of(node)
        if opcode is None or opcode not in _POLES or (opcode == Op.POWER and (node.operands[1].known or 0) > 0):
            return False
        operand = node.operands[_POLES[opcode]]
        self._work_out(operand)
        found = self._ranges[operand]
        if found is _ANYTHING:
            return False
        return bool((np.abs(found.fixed) == 1 if opcode in (Op.LOG1P, Op.ATANH) else found.kinds & ZERO).any())

    def range_of(self, node: Node) -> Range:
        self._work_out(node)
        return _in_shape(self._ranges[node], node)

    def numbers_of(self, constant: Node) -> Numbers:
        """As the machine has them: exp(-1/t) is 0 where t is, and 1/t is then infinite."""
        doubted = self._is_doubted  # a comparison hides a NaN beneath it
        for node in in_order([constant], done=doubted):
            doubted[node] = any(doubted[each] for each in node.operands) or bool(np.isnan(numbers_of(node)).any())
        return self.range_of(constant).fixed if doubted[constant] else numbers_of(constant)

    def _work_out(self, root: Node) -> None:
        stack = [root]
        while root not in self._ranges:
            node = stack[-1]
            if waiting := [each for each in node.operands if each not in self._ranges]:
                stack += waiting
            elif stack.pop() not in self._ranges:
                with np.errstate(all="ignore"):
                    self._ranges[node] = found = _range(node, [self._ranges[each] for each in node.operands])
                if found is not _ANYTHING and found.may_be_infinite.any():
                    self._infinite.add(node)


def opcode_of(node: Node) -> Op | None:
    return getattr(_exact(node), "opcode", None)


def _exact(node: Node) -> Operation:
    """A step's allowance for round-off means nothing at an infinity."""
    return getattr(node.operation, "plain", node.operation)


def is_reduction(node: Node) -> bool:
    return opcode_of(node) in (Op.SUM, Op.PRODUCT, Op.LEAST, Op.GREATEST)


def is_elementwise(node: Node) -> bool:
    return opcode_of(node) is not None and not is_reduction(node)


def arranged(node: Node, *operands: np.ndarray) -> np.ndarray | None:
    """What stands for the operands' elements in the node's order, if it only picks or joins them."""
    arrange = getattr(node.operation, "arrange", None)
    return arrange and arrange(node, *operands)


def _range(node: Node, operands: list[Range]) -> Range:
    if node.known is not None:
        return Range(np.array(OTHER if node.known else ZERO), np.array(node.known))
    pairs = list(zip(operands, node.operands, strict=True))
    if not node.is_constant and all(each is _ANYTHING or operand.known for each, operand in pairs):
        return _ANYTHING
    if opcode_of(node) == Op.IF:
        return _chosen(*operands)
    if is_elementwise(node) and (
        _exact(node) is node.operation or any(each.may_be_infinite.any() for each in operands)
    ):
        return _combined(node, operands)
    operands = [_in_shape(*pair) for pair in pairs]
    if is_reduction(node):
        return _reduced(node, operands[0])
    if (kinds := arranged(node, *(each.kinds for each in operands))) is not None:
        return Range(kinds, node.operation.value(node, *(each.fixed for each in operands)))
    if not node.is_constant:
        return _ANYTHING
    value = node.operation.value(node, *(each.fixed + each.fixed * 0 for each in operands))
    return Range(_kinds_of(value + value * 0), value + value * 0)


def _in_shape(found: Range, node: Node) -> Range:
    return Range(np.broadcast_to(found.kinds, node.shape), np.broadcast_to(found.fixed, node.shape))


def _kinds_of(numbers: Numbers) -> Any:
    return np.where(np.isfinite(numbers), np.where(numbers == 0, ZERO, OTHER), np.isinf(numbers) * INFINITE)


def _settled(kinds: Any, fixed: Numbers) -> Range:
    kinds = np.where(kinds & OTHER, kinds & ~ZERO, kinds)
    return Range(kinds, np.where(kinds == ZERO, 0.0, np.where(kinds, fixed, np.nan)))


def _cases(operand: Range) -> Iterator[tuple[Any, Flags]]:
    """Numbers that stand for all that it can come to, each with the elements that it stands for."""
    varies = np.isnan(operand.fixed)
    if not varies.all():
        yield operand.fixed, ~varies
    for kind, examples in _EXAMPLES.items():
        if (applies := varies & (operand.kinds & kind != 0)).any():
            yield from ((np.float64(each), applies) for each in examples)


def _combined(node: Node, operands: list[Range]) -> Range:
    is_fixed = reduce(np.logical_and, (~np.isnan(each.fixed) for each in operands))
    kinds, opcode = np.zeros((), int), opcode_of(node) or 0
    for case in product(*map(_cases, operands)):
        numbers, applies = zip(*case, strict=True)
        found = _kinds_of(_exact(node).value(node, *numbers))
        is_extreme = reduce(np.logical_or, ((each == 0) | np.isinf(each) for each in numbers))
        if opcode not in (Op.LOG1P, Op.ATANH):  # whose poles are at 1 and -1
            found = np.where(is_extreme, found, found & ~INFINITE)  # an overflow is no limit
        is_sure = is_fixed | (is_extreme & (not Op.FLOOR <= opcode <= Op.NOT))  # no example shows where a step is
        kinds = kinds | np.where(is_sure, found, OTHER) * reduce(np.logical_and, applies)
    fixed = _exact(node).value(node, *(each.fixed for each in operands))
    if node.is_constant and _exact(node) is not node.operation:  # its other elements do allow for round-off
        is_met = reduce(np.logical_or, (each.may_be_infinite for each in operands))
        fixed = np.where(is_met, fixed, node.operation.value(node, *(each.fixed for each in operands)))
        kinds = _kinds_of(fixed) * is_fixed
    return _settled(kinds, np.where(is_fixed, fixed, np.nan))


def _chosen(test: Range, a: Range, b: Range) -> Range:
    is_true, is_false = np.isfinite(test.fixed) & (test.fixed != 0), test.fixed == 0
    kinds = np.where(test.is_never_finite, 0, a.kinds * ~is_false | b.kinds * ~is_true)
    return _settled(kinds, np.where(is_true, a.fixed, np.where(is_false, b.fixed, np.nan)))


def _reduced(node: Node, lines: Range) -> Range:
    fixed, infinite = node.operation.value(node, lines.fixed), INFINITE * lines.may_be_infinite.any(axis=-1)
    is_finite_somewhere = ~lines.is_never_finite.any(axis=-1) | (opcode_of(node) in (Op.LEAST, Op.GREATEST))
    kinds = infinite | OTHER * is_finite_somewhere
    kinds = np.where(np.isnan(lines.fixed).any(axis=-1), kinds, _kinds_of(fixed) & (ZERO | OTHER | infinite))
    return _settled(kinds * lines.kinds.all(axis=-1), fixed)
