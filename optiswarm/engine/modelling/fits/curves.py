"""A fitted curve as a function of its one list of inputs, so that it can be drawn between the data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optiswarm.engine.modelling.checking.undefined_rows import named_lists
from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.evaluating.report import values_at
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.tree.node import Node, in_order, numbers_of
from optiswarm.engine.modelling.tree.structure import TAKE, number, variables
from optiswarm.engine.numerics.arrays import Indices, Vector

_STEPS = 500  # of each of the two grids


class Input(NamedTuple):
    name: str
    node: Node
    places: Indices  # in the list, for each element of the curve

    @property
    def values(self) -> Vector:
        return numbers_of(self.node)[self.places]


def input_of(model: Model, fitted: Node) -> Input | None:
    """None unless just one named list has an element for each of the curve's."""
    if len(fitted.shape) != 1:
        return None
    nodes, inputs = in_order([fitted]), []
    used, takes = set(nodes), [each for each in nodes if each.operation is TAKE and each.shape == fitted.shape]
    for name, node in named_lists(model):
        if node in used and len(node.shape) == 1:
            # A filter, or pairing by label, may have picked its elements.
            picks = [each.detail for each in takes if each.operands[0].axes == node.axes]
            if picks and all(np.array_equal(each, picks[0]) for each in picks):
                inputs.append(Input(name, node, picks[0]))
            elif node.shape == fitted.shape and not picks:
                inputs.append(Input(name, node, np.arange(node.size)))
    return inputs[0] if len(inputs) == 1 else None


def on_fine_grid(fitted: Node, source: Input, rows: Indices, best: Sequence[float]) -> tuple[Vector, Vector] | None:
    """From the least input of these rows to the greatest. None if a row's value also depends on anything else."""
    at_rows = values_at(best, [fitted])[0]
    rows = rows[np.unique(source.places[rows], return_index=True)[1]]
    x, y = source.values[rows], at_rows[rows]
    distinct, first = np.unique(x, return_index=True)
    if len(distinct) < 2 or not np.isfinite(distinct).all():
        return None
    # Steps that are even in rank follow the data where they are crowded, as doses over powers of ten are.
    ranks = np.linspace(0, len(distinct) - 1, _STEPS)
    crowded = np.interp(ranks, np.arange(len(distinct)), distinct)
    grid = np.union1d(np.linspace(distinct[0], distinct[-1], _STEPS), crowded)
    batches = np.resize(grid, (-(-len(grid) // len(x)), len(x)))
    inputs = np.tile(numbers_of(source.node), (len(batches) + 1, 1))
    inputs[:, source.places[rows]] = np.vstack((np.roll(x, 1), batches))
    program = Program(len(best) + source.node.size)
    outputs = program.flat_rows([number(0), _with_free_input(fitted, source.node, len(best))])
    found = Machine(program.code(), outputs)(np.hstack((np.tile(best, (len(inputs), 1)), inputs)))[1][:, rows]
    if (np.abs(found[0] - np.roll(y, 1)) > 1e-9 * np.abs(y).max()).any():
        return None
    curve = found[1:].ravel()[: len(grid)]
    curve[[0, -1]] = y[first[[0, -1]]]  # which may be limits, as at a dose of 0
    return grid[np.isfinite(curve)], curve[np.isfinite(curve)]


def _with_free_input(fitted: Node, source: Node, first: int) -> Node:
    """The list becomes more variables. Single numbers that are made from it, such as mean(t), stay as they are."""
    made = {source: variables(first, source.axes, False)}
    for node in in_order([fitted], done=made):
        made[node] = node.of(*(made[each] for each in node.operands)) if node.shape else node
    return made[fitted]
