"""Lowers a tree to the machine's instructions."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from optiswarm.engine.modelling.evaluating.infinities import OTHER, Infinities, arranged, is_reduction, opcode_of
from optiswarm.engine.modelling.targets.assembler import Rows
from optiswarm.engine.modelling.targets.opcodes import FIRST_MAY_BE_EXTREME, SECOND_MAY_BE_EXTREME, Op
from optiswarm.engine.modelling.tree.node import Lowering, Node, in_order
from optiswarm.engine.numerics.arrays import Flags


class Program(Lowering):
    def __init__(self, dimension: int) -> None:
        super().__init__(dimension)
        self.rows: dict[Node, Rows] = {}
        self.near_infinity: list[Rows] = []  # those that the data may make infinite, or that come from such rows
        self._infinities = Infinities()

    def flat_rows(self, nodes: Sequence[Node]) -> Rows:
        self.lower(nodes)
        return np.concatenate([np.empty(0, np.int64), *(self.rows[node].ravel() for node in nodes)])

    def lower(self, roots: Iterable[Node]) -> None:
        """Afterwards `rows` has these nodes and all beneath them."""
        for node in in_order(roots, done=self.rows):
            self._out = self._setup if node.is_constant else self._steps
            self.rows[node] = node.operation.lower(self, node, *(self.rows[each] for each in node.operands))
            if (met := self._infinities.met_by(node)) is not None and met.any():
                self._let_infinities_pass(node, met)

    def _let_infinities_pass(self, node: Node, met: Flags) -> None:
        """Works these elements out again, each with instructions of its own."""
        op, out, operands = opcode_of(node), self.rows[node][met], [self.rows[each] for each in node.operands]
        extreme = [self._infinities.range_of(each).kinds != OTHER for each in node.operands]
        self.near_infinity.append(out)
        if op is None and (source := arranged(node, *operands)) is not None:
            is_a_copy = source[met] != out
            self._emit_marked(Op.COPY, out[is_a_copy], *[(source[met][is_a_copy], True)] * 2)
        elif op and is_reduction(node):
            lines, marks = operands[0][met], extreme[0][met]
            self._emit_marked(Op.COPY, out, *[(lines[:, 0], marks[:, 0])] * 2)
            self._emit_marked(op, out[:, None], (out[:, None], True), (lines[:, 1:], marks[:, 1:]))
        elif op and op != Op.IF:  # which passes its branch on as it is
            a, b = ([np.broadcast_to(each[k], node.shape)[met] for each in (operands, extreme)] for k in (0, -1))
            self._emit_marked(op, out, a, b)

    def _emit_marked(self, op: int, out: Rows, a: Sequence[Any], b: Sequence[Any]) -> None:
        """Each operand is its rows, and whether they may be extreme."""
        marked = op + FIRST_MAY_BE_EXTREME * a[1] + SECOND_MAY_BE_EXTREME * b[1]
        ops, out, first, second = (each.ravel() for each in np.broadcast_arrays(marked, out, a[0], b[0]))
        self._emit(ops, out, 1, first[:, None], second[:, None], first[:, None])
