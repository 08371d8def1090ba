"""The coefficients of linear formulas, as a sparse matrix.

Weights flow from the outputs down to the variables, a whole node at a time. So time and memory follow the non-zeros.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from optiswarm.engine.modelling.evaluating.derivatives import TooLargeError
from optiswarm.engine.modelling.evaluating.infinities import Infinities
from optiswarm.engine.modelling.model import read_rule
from optiswarm.engine.modelling.operations.elementwise import DIVIDE, Elementwise
from optiswarm.engine.modelling.operations.reductions import RUNNING_SUM, SUM
from optiswarm.engine.modelling.tree.node import Node, in_order, numbers_of
from optiswarm.engine.modelling.tree.structure import JOIN, TAKE, VARIABLES, constant
from optiswarm.engine.numerics.arrays import Indices, Numbers, Vector

_MOST_ENTRIES = 20_000_000


class Block(NamedTuple):
    """A sparse matrix by its coordinates, of which repeated ones add up. Its columns are the elements of one node."""

    rows: Indices
    columns: Indices
    entries: Vector

    def where(self, kept: np.ndarray | slice) -> "Block":
        return Block(self.rows[kept], self.columns[kept], self.entries[kept])


def coefficients(outputs: Sequence[Node]) -> tuple[Block, Vector]:
    """A row for each element of each output, sorted by row and then by variable, and each row's constant."""
    nodes, firsts = in_order(outputs), np.cumsum([0, *(each.size for each in outputs)]).tolist()
    at_origin = _at_origin(nodes)
    arriving: dict[Node, list[Block]] = {}
    for output, first in zip(outputs, firsts, strict=False):
        places = np.arange(output.size)
        arriving.setdefault(output, []).append(Block(first + places, places, np.ones(output.size)))
    found: list[Block] = []
    for node in reversed(nodes):
        blocks = arriving.pop(node, None)
        if blocks is None or node.is_constant:
            continue
        if node.operation is VARIABLES:
            rows, places, entries = _joined(blocks)
            found.append(Block(rows, node.detail[0] + places, entries))
            continue
        # Merging keeps a shared node from doubling the entries, and a sum from multiplying repeated ones.
        block = _merged(blocks) if len(blocks) > 1 or node.operation in (SUM, RUNNING_SUM) else blocks[0]
        for operand, below in _passed_down(node, block, at_origin):
            arriving.setdefault(operand, []).append(below)
    return _merged(found), np.concatenate([np.empty(0), *(at_origin[each].ravel() for each in outputs)])


def _at_origin(nodes: Sequence[Node]) -> dict[Node, Numbers]:
    values: dict[Node, Numbers] = {}
    infinities = Infinities()
    with np.errstate(all="ignore"):
        for node in nodes:
            if node.is_constant:
                values[node] = infinities.numbers_of(node)
            elif node.operation is VARIABLES:
                values[node] = np.zeros(node.shape)
            else:
                values[node] = np.asarray(node.operation.value(node, *(values[each] for each in node.operands)))
    return values


def _passed_down(node: Node, block: Block, at_origin: dict[Node, Numbers]) -> Iterator[tuple[Node, Block]]:
    operation, first, places = node.operation, node.operands[0], block.columns
    if operation is TAKE:
        yield first, Block(block.rows, node.detail.flat[places], block.entries)
    elif operation is JOIN:
        block = block.where(np.argsort(places, kind="stable"))
        firsts = np.cumsum([0, *(each.size for each in node.operands)])
        cuts = np.searchsorted(block.columns, firsts)
        for k in np.flatnonzero(np.diff(cuts)).tolist():
            rows, own, entries = block.where(slice(cuts[k], cuts[k + 1]))
            yield node.operands[k], Block(rows, own - firsts[k], entries)
    elif operation is SUM:
        yield first, _spread(block, places * first.shape[-1], np.full(len(places), first.shape[-1]))
    elif operation is RUNNING_SUM:
        earlier = places % first.shape[-1]
        yield first, _spread(block, places - earlier, earlier + 1)
    else:
        assert isinstance(operation, Elementwise), operation
        for operand, formula in zip(node.operands, operation.slopes, strict=True):
            if not operand.is_constant:
                below = _times_slope(block, formula, node, at_origin)
                yield operand, below if operand.shape else Block(below.rows, 0 * below.columns, below.entries)


def _spread(block: Block, firsts: Indices, counts: Indices) -> Block:
    """Each entry over a run of columns."""
    ends, total = np.cumsum(counts), int(counts.sum())
    if total > _MOST_ENTRIES:
        raise TooLargeError
    columns = np.repeat(firsts - ends + counts, counts) + np.arange(total)
    return Block(np.repeat(block.rows, counts), columns, np.repeat(block.entries, counts))


def _times_slope(block: Block, formula: str, node: Node, at_origin: dict[Node, Numbers]) -> Block:
    if formula in ("1", "-1"):
        return block if formula == "1" else Block(block.rows, block.columns, -block.entries)
    operands = {name: at_origin[each] for name, each in zip("abc", node.operands, strict=False)}
    with np.errstate(divide="ignore"):  # a divisor may be infinite
        slopes = 1 / operands["b"] if node.operation is DIVIDE else operands.get(formula)
    if slopes is None:
        slopes = numbers_of(read_rule(formula, {name: constant(each) for name, each in operands.items()}))
    entries = block.entries * (slopes.flat[block.columns] if slopes.shape else slopes)
    below = Block(block.rows, block.columns, entries)
    return below if entries.all() else below.where(entries != 0)  # so the branch that is not taken may be undefined


def _joined(blocks: Sequence[Block]) -> Block:
    nothing = Block(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    return blocks[0] if len(blocks) == 1 else Block(*map(np.concatenate, zip(nothing, *blocks, strict=True)))


def _merged(blocks: Sequence[Block]) -> Block:
    """Sorted, with each place once and no zeros."""
    block = _joined(blocks)
    keys = block.rows * (block.columns.max(initial=0) + 1) + block.columns
    if (keys[1:] > keys[:-1]).all():
        return block
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    entries = np.add.reduceat(block.entries[order], starts)
    return Block(block.rows[order[starts]], block.columns[order[starts]], entries).where(entries != 0)
