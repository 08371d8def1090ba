"""Finds the parameters that a curve is linear in, such as a and c in a*exp(-b*x) + c."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from optiswarm.engine.modelling.evaluating.infinities import arranged, is_elementwise
from optiswarm.engine.modelling.operations.elementwise import ADD, DIVIDE, IF, MULTIPLY, NEGATE, SUBTRACT
from optiswarm.engine.modelling.operations.reductions import RUNNING_SUM, SUM
from optiswarm.engine.modelling.tree.node import Degree, Node, in_order
from optiswarm.engine.modelling.tree.structure import VARIABLES
from optiswarm.engine.numerics.arrays import Flags


def linear_parameters(roots: Sequence[Node], candidates: Flags) -> Flags:
    """The roots are linear in all of these together. Of a product a*b, that is only the first."""
    nodes, chosen = [each for each in in_order(roots) if not each.is_constant], np.zeros_like(candidates)
    for j in np.flatnonzero(candidates):
        chosen[j] = True
        degrees: dict[Node, np.ndarray] = {}
        for node in nodes:
            operands = [degrees.get(each, np.zeros((), np.int8)) for each in node.operands]
            degrees[node] = np.minimum(_degrees(node, operands, chosen), Degree.NONLINEAR)
        chosen[j] = all((degrees[root] < Degree.NONLINEAR).all() for root in roots if root in degrees)
    return chosen


def _degrees(node: Node, operands: list[np.ndarray], chosen: Flags) -> np.ndarray:
    """Of each element in the chosen variables, or one for all elements."""
    operation = node.operation
    if operation is VARIABLES:
        return chosen[node.detail[0] : node.detail[0] + node.size].reshape(node.shape).astype(np.int8)
    if operation is MULTIPLY:
        return operands[0] + operands[1]
    if operation is DIVIDE:
        return operands[0] + 2 * operands[1]
    if operation is IF:
        return reduce(np.maximum, operands[1:], 2 * operands[0])
    if is_elementwise(node):
        return reduce(np.maximum, operands) * (1 if operation in (ADD, SUBTRACT, NEGATE) else 2)
    shaped = [np.broadcast_to(each, operand.shape) for each, operand in zip(operands, node.operands, strict=True)]
    if (found := arranged(node, *shaped)) is not None:
        return found
    return np.array(max(each.max() for each in operands) * (1 if operation in (SUM, RUNNING_SUM) else 2))
