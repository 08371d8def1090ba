"""The operations that run along an axis: sums and their like, running sums, and matrix products."""

from dataclasses import dataclass

import numpy as np

from optiswarm.engine.formulas.alignment import order_of, shared_labels
from optiswarm.engine.formulas.elementwise import ABS, MULTIPLY
from optiswarm.engine.formulas.opcodes import Op
from optiswarm.engine.formulas.program import Program, Rows
from optiswarm.engine.formulas.reading import FormulaError
from optiswarm.engine.formulas.structure import flat, places_of, take, transposed
from optiswarm.engine.formulas.tree import Degree, Node, Numbers, Operation


@dataclass(frozen=True, eq=False)
class Reduction(Operation):
    """Its node runs along the operand's last axis, from the first element to the last."""

    opcode: Op
    compute: np.ufunc

    def __call__(self, values: Node, axis: int | None = None) -> Node:
        lines = _with_last(values, axis)
        return Node(self, (lines,), lines.axes[:-1])

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return self.compute.accumulate(operands[0], axis=-1)[..., -1]  # in the machine's order

    def lower(self, program: Program, node: Node, *operands: Rows) -> Rows:
        return program.reduce(self.opcode, operands[0])

    def degree(self, node: Node) -> Degree:
        return node.operands[0].degree if self is SUM else super().degree(node)

    def is_whole(self, node: Node) -> bool:
        return node.operands[0].whole

    def magnitude(self, node: Node, *operands: Node) -> Node:
        return node.of(ABS(operands[0])) if self is SUM else node

    def work(self, node: Node) -> int:
        return node.operands[0].size


class RunningSum(Operation):
    def __call__(self, values: Node, axis: int | None = None) -> Node:
        if axis is None and len(values.shape) == 2:
            raise FormulaError(
                "For a matrix, give cumsum an axis: axis=0 runs down its columns, axis=1 along its rows."
            )
        lines = _with_last(values, axis)
        sums = Node(self, (lines,), lines.axes)
        return transposed(sums) if axis == 0 else sums

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return operands[0].cumsum(axis=-1)

    def lower(self, program: Program, node: Node, *operands: Rows) -> Rows:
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


SUM = Reduction(Op.SUM, np.add)
PRODUCT = Reduction(Op.PRODUCT, np.multiply)
LEAST = Reduction(Op.LEAST, np.minimum)
GREATEST = Reduction(Op.GREATEST, np.maximum)
RUNNING_SUM = RunningSum()


def _with_last(values: Node, axis: int | None) -> Node:
    """Arranged so that `axis` is the last; for None, as one list."""
    return flat(values) if axis is None else transposed(values) if axis == 0 else values


def matrix_product(left: Node, right: Node) -> Node:
    if not (left.shape and right.shape):
        raise FormulaError(f"@ needs lists or matrices, not {left.described} and {right.described}. Write * instead.")
    given = f"{left.described} and {right.described}"
    if not shared_labels(left.axes[-1], right.axes[0]):  # labels say which way round a table is meant
        if shared_labels(left.axes[0], right.axes[0]):
            left = transposed(left)
        elif shared_labels(left.axes[-1], right.axes[-1]):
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
