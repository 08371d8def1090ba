"""Conditions and rounding as a caller means them: a number that is within round-off of a step's edge is on it.

So 19.9 * 3 >= 59.7 holds, 19.9 * 3 < 59.7 does not, and floor(0.29 * 100) is 29.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from optiswarm.engine.modelling.operations import elementwise as exact
from optiswarm.engine.modelling.operations.elementwise import (
    ABS,
    ADD,
    DIVIDE,
    FORGIVE,
    IF,
    MIN,
    MULTIPLY,
    SUBTRACT,
    Elementwise,
)
from optiswarm.engine.modelling.operations.round_off import allowance_of
from optiswarm.engine.modelling.targets.algebra import Algebra, Sum, Sums
from optiswarm.engine.modelling.targets.assembler import Rows
from optiswarm.engine.modelling.tree.node import (
    Link,
    Linker,
    Lowering,
    Node,
    Operation,
    Translating,
    in_order,
    magnitudes_of,
    numbers_of,
    roundings_of,
)
from optiswarm.engine.numerics.arrays import Numbers

Do = Callable[..., Any]  # applies an operation, to numbers or to rows of the machine's memory

_MOST_OF_A_STEP = 2.0**-10  # that is forgiven. Among huge numbers, round-off could otherwise span a whole step.
_UNLIMITED = 1e300

_is_exact = ContextVar("is_exact", default=False)


@contextmanager
def exactly() -> Iterator[None]:
    """For an operation's own rules, which must take the same side of an edge as the operation does."""
    token = _is_exact.set(True)
    try:
        yield
    finally:
        _is_exact.reset(token)


@dataclass(frozen=True, eq=False)
class Step(Operation):
    """Its allowance is no operand, and is made only when needed: a constraint never asks for its comparison's value."""

    plain: Elementwise
    allowance: Callable[..., Node]  # from its operands
    settle: Callable[..., Any]  # its value, from a `Do`, its operands and its allowance

    def __call__(self, *given: Node | float) -> Node:
        node = self.plain(*given)
        if not _is_exact.get() and self._is_rounded(*node.operands):
            node.operation = self
        return node

    def _is_rounded(self, *operands: Node) -> bool:
        first = operands[0]
        is_fraction = len(operands) == 1 and first.operation is DIVIDE and all(each.whole for each in first.operands)
        return not is_fraction and any(roundings_of(operands))  # dividing whole numbers never misses a whole one

    def compute(self, *operands_and_allowance: Numbers) -> Numbers:
        return np.asarray(self.settle(_on_numbers, *operands_and_allowance), float)

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return self.compute(*operands, numbers_of(self.allowance(*node.operands)))

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        def on_rows(operation: Elementwise, *given: Rows | float) -> Rows:
            rows = (program.number(each) if isinstance(each, float) else each for each in given)
            return program.apply(operation.opcode, *rows)

        allowance = self.allowance(*node.operands)
        return self.settle(on_rows, *operands, program.flat_rows([allowance]).reshape(allowance.shape))

    def is_whole(self, node: Node) -> bool:
        return self.plain.is_whole(node)

    def magnitude(self, node: Node, *operands: Node) -> Node:
        return self.plain.magnitude(node, *operands)

    def links(self, linker: Linker, node: Node) -> Iterator[Link]:
        return self.plain.links(linker, node)

    def is_smooth(self, node: Node) -> bool:
        return False

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        """A translation allows both sides of an edge, except where it lists the results for each value."""
        if not all(any(each.table or not each.terms for each in sums.ravel().tolist()) for sums in operands):
            return self.plain.translate(algebra, node, *operands)
        (allowance,) = algebra.translate([self.allowance(*node.operands)])
        return algebra.each(partial(self._translated, algebra), *operands, allowance)

    def _translated(self, algebra: Algebra, *operands_and_allowance: Sum) -> Sum:
        listed = algebra.apply(None, self.compute, *operands_and_allowance)
        if listed.table or not listed.terms:
            return listed
        return algebra.apply(self.plain.translation, self.plain.compute, *operands_and_allowance[:-1])


def has_steps(roots: Sequence[Node]) -> bool:
    return any(isinstance(node.operation, Step) and not node.is_constant for node in in_order(roots))


def _on_numbers(operation: Elementwise, *given: Numbers | float) -> Numbers:
    return np.asarray(operation.compute(*given), float)


def _for_comparing(a: Node, b: Node) -> Node:
    """As for a constraint, but never much of a fixed limit: x - y >= 0.1 must not hold wherever x and y are huge."""
    allowance = allowance_of(magnitudes_of([SUBTRACT(a, b)])[0], max(roundings_of([a, b])))
    if a.is_constant == b.is_constant:
        return allowance
    (limit,) = magnitudes_of([a if a.is_constant else b])
    return MIN(allowance, IF(limit, MULTIPLY(ABS(limit), _MOST_OF_A_STEP), _UNLIMITED))


def _for_sign(a: Node) -> Node:
    return allowance_of(magnitudes_of([a])[0], roundings_of([a])[0])


def _for_rounding(a: Node) -> Node:
    """As for comparing it with the number at the edge, which is as large again."""
    return MIN(allowance_of(magnitudes_of([a])[0], 2 * roundings_of([a])[0] + 1), _MOST_OF_A_STEP)


def _for_remainder(a: Node, b: Node) -> Node:
    return MULTIPLY(_for_rounding(DIVIDE(a, b)), ABS(b))


def _distance(do: Do, a: Any, b: Any, allowance: Any) -> Any:
    """0 if they are within round-off of each other."""
    return do(FORGIVE, do(ABS, do(SUBTRACT, a, b)), allowance)


def _snapped(do: Do, a: Any, edge: Any, allowance: Any) -> Any:
    return do(IF, _distance(do, a, edge, allowance), a, edge)


def _round(do: Do, a: Any, allowance: Any) -> Any:
    nearest_half = do(MULTIPLY, do(exact.ROUND, do(MULTIPLY, a, 2.0)), 0.5)
    return do(exact.ROUND, _snapped(do, a, nearest_half, allowance))


def _remainder(do: Do, a: Any, b: Any, allowance: Any) -> Any:
    rest = do(exact.MOD, a, b)
    return do(IF, _distance(do, rest, b, allowance), _snapped(do, rest, 0.0, allowance), 0.0)


LESS = Step(exact.LESS, _for_comparing, lambda do, a, b, t: do(exact.LESS, 0.0, do(FORGIVE, do(SUBTRACT, b, a), t)))
AT_MOST = Step(
    exact.AT_MOST, _for_comparing, lambda do, a, b, t: do(exact.AT_MOST, do(FORGIVE, do(SUBTRACT, a, b), t), 0.0)
)
EQUAL = Step(exact.EQUAL, _for_comparing, lambda do, a, b, t: do(exact.NOT, _distance(do, a, b, t)))
SIGN = Step(exact.SIGN, _for_sign, lambda do, a, t: do(exact.SIGN, _snapped(do, a, 0.0, t)))
FLOOR = Step(exact.FLOOR, _for_rounding, lambda do, a, t: do(exact.FLOOR, do(ADD, a, t)))
CEIL = Step(exact.CEIL, _for_rounding, lambda do, a, t: do(exact.CEIL, do(SUBTRACT, a, t)))
ROUND = Step(exact.ROUND, _for_rounding, _round)
MOD = Step(exact.MOD, _for_remainder, _remainder)
