"""The operations that run along an axis: sums and their like, running sums, and matrix products."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from optiswarm.engine.modelling.operations.elementwise import ABS, EQUAL, IF, MULTIPLY
from optiswarm.engine.modelling.pairing.alignment import order_of, without_codes
from optiswarm.engine.modelling.pairing.matching import shared_labels
from optiswarm.engine.modelling.pairing.ordering import in_variable_order
from optiswarm.engine.modelling.targets.algebra import Algebra, Sum, Sums
from optiswarm.engine.modelling.targets.assembler import Rows
from optiswarm.engine.modelling.targets.opcodes import Op
from optiswarm.engine.modelling.tree.node import Degree, Link, Linker, Lowering, Node, Operation, Translating
from optiswarm.engine.modelling.tree.reading import FormulaError
from optiswarm.engine.modelling.tree.structure import flat, places_of, take, transposed
from optiswarm.engine.numerics.arrays import Numbers

_CLEARLY = 0.15  # what `shared_labels` gives less for a saved index than for names


@dataclass(frozen=True, eq=False)
class Reduction(Operation):
    """Its node runs along the operand's last axis, from the first element to the last."""

    opcode: Op
    compute: np.ufunc
    slopes: Callable[[Linker, Node], Rows]  # against each element of the operand
    translation: Callable[..., Sum]  # of one line

    def __call__(self, values: Node, axis: int | None = None) -> Node:
        lines = _with_last(values, axis)
        return Node(self, (lines,), lines.axes[:-1])

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return self.compute.accumulate(operands[0], axis=-1)[..., -1]  # in the machine's order

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        return program.reduce(self.opcode, operands[0])

    def degree(self, node: Node) -> Degree:
        return node.operands[0].degree if self is SUM else super().degree(node)

    def is_whole(self, node: Node) -> bool:
        return node.operands[0].whole

    def magnitude(self, node: Node, *operands: Node) -> Node:
        return node.of(ABS(operands[0])) if self is SUM else node

    def roundings(self, node: Node, *operands: int) -> int:
        return operands[0] + (node.operands[0].shape[-1] - 1 if self.is_smooth(node) else 0)

    def links(self, linker: Linker, node: Node) -> Iterator[Link]:
        yield linker.rows(node)[..., None], linker.rows(node.operands[0]), self.slopes(linker, node)

    def is_smooth(self, node: Node) -> bool:
        return self in (SUM, PRODUCT)

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        lines = operands[0].reshape(node.size, -1)
        return algebra.arranged([algebra.apply(self.translation, self._of_all, *line) for line in lines], node.shape)

    def _of_all(self, *elements: Numbers) -> Numbers:
        return self.compute.accumulate(np.broadcast_arrays(*elements))[-1]

    def work(self, node: Node) -> int:
        return node.operands[0].size


class RunningSum(Operation):
    def __call__(self, values: Node, axis: int | None = None) -> Node:
        if axis is None and len(values.shape) == 2:
            raise FormulaError(
                "For a matrix, give cumsum an axis: axis=0 runs down its columns, axis=1 along its rows."
            )
        lines = _with_last(in_variable_order(values, axis or 0) if values.axes else values, axis)
        sums = Node(self, (lines,), lines.axes)
        return transposed(sums) if axis == 0 else sums

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return operands[0].cumsum(axis=-1)

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        out = program.allocate(node.shape)
        for sums, terms in zip(out.reshape(-1, node.shape[-1]), operands[0].reshape(-1, node.shape[-1]), strict=True):
            program.write(Op.COPY, sums[0], terms[0])
            if len(sums) > 1:  # an instruction works its elements out in turn, so each may use the one before
                program.write(Op.ADD, sums[1:], sums[:-1], terms[1:])
        return out

    def degree(self, node: Node) -> Degree:
        return node.operands[0].degree

    def is_whole(self, node: Node) -> bool:
        return node.operands[0].whole

    def magnitude(self, node: Node, *operands: Node) -> Node:
        return node.of(ABS(operands[0]))

    def roundings(self, node: Node, *operands: int) -> int:
        return operands[0] + node.shape[-1] - 1

    def links(self, linker: Linker, node: Node) -> Iterator[Link]:
        sums = linker.rows(node)
        yield sums, linker.rows(node.operands[0]), linker.one
        yield sums[..., 1:], sums[..., :-1], linker.one

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        def add(earlier: Sum, term: Sum) -> Sum:
            total = algebra.add(earlier, term)
            return algebra.shortened(total) if node in algebra.long_sums else total

        lines = operands[0].reshape(-1, node.shape[-1])
        return algebra.arranged([each for line in lines for each in accumulate(line, add)], node.shape)


def _beside_each(results: Node, lines: Node) -> Node:
    """Each line's result, repeated for each of its elements."""
    return take(results, places_of(results)[..., None], lines.axes)


def _product_of_the_others(linker: Linker, node: Node) -> Rows:
    lines = node.operands[0]
    is_zero = EQUAL(lines, 0)
    zeros, rest = (_beside_each(each, lines) for each in (SUM(is_zero, -1), PRODUCT(IF(is_zero, 1, lines), -1)))
    return linker.slope("if(a == 0, (b == 1) * c, (b == 0) * c / a)", lines, zeros, rest)


def _shared_among_ties(linker: Linker, node: Node) -> Rows:
    lines = node.operands[0]
    is_extreme = EQUAL(lines, _beside_each(node, lines))
    return linker.slope("a / b", is_extreme, _beside_each(SUM(is_extreme, -1), lines))


SUM = Reduction(Op.SUM, np.add, lambda linker, _: linker.one, Algebra.add)
PRODUCT = Reduction(Op.PRODUCT, np.multiply, _product_of_the_others, Algebra.multiply)
LEAST = Reduction(Op.LEAST, np.minimum, _shared_among_ties, Algebra.least)
GREATEST = Reduction(Op.GREATEST, np.maximum, _shared_among_ties, Algebra.greatest)
RUNNING_SUM = RunningSum()


def _with_last(values: Node, axis: int | None) -> Node:
    """Arranged so that `axis` is the last; for None, as one list."""
    return flat(values) if axis is None else transposed(values) if axis == 0 else values


def matrix_product(left: Node, right: Node) -> Node:
    if not (left.shape and right.shape):
        raise FormulaError(f"@ needs lists or matrices, not {left.described} and {right.described}. Write * instead.")
    given = f"{left.described} and {right.described}"
    left, right = without_codes(left, [right]), without_codes(right, [left])
    as_written = shared_labels(left.axes[-1], right.axes[0]) + _CLEARLY  # labels say which way round a table is meant
    if shared_labels(left.axes[0], right.axes[0]) > as_written:
        left = transposed(left)
    elif shared_labels(left.axes[-1], right.axes[-1]) > as_written:
        right = transposed(right)
    inner, other = left.axes[-1], right.axes[0]
    if inner.length != other.length and not (inner.labels and other.labels):
        raise FormulaError(
            f"The shapes do not fit for @: {given}. The left side's last size must be the right side's first."
        )
    order = order_of(other, inner, right, left)
    columns = (places_of(right) if order is None else places_of(right)[order]).T
    rows = places_of(left)[:, None] if len(left.shape) == len(right.shape) == 2 else places_of(left)
    axes = (*left.axes[:-1], *right.axes[1:], inner)
    products = Node(MULTIPLY, (take(left, rows, axes), take(right, columns, axes)), axes)
    return Node(SUM, (products,), axes[:-1])
