"""Data with gaps: a cell that is no number, or an index that picks nothing. Only one that is used is refused."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optiswarm.engine.core.axes import Axes
from optiswarm.engine.modelling.operations.elementwise import IF
from optiswarm.engine.modelling.operations.reductions import RUNNING_SUM, Reduction
from optiswarm.engine.modelling.syntax.tokens import mistake
from optiswarm.engine.modelling.tree.node import Node, in_order, numbers_of
from optiswarm.engine.modelling.tree.reading import current_reading
from optiswarm.engine.modelling.tree.structure import JOIN, LOOKUP, TAKE, Constant, constant
from optiswarm.engine.numerics.arrays import Numbers
from optiswarm.inputs.errors import InputError

_UNUSED, _MAYBE, _SURELY = range(3)  # an element may be used only in a branch that a variable chooses


@dataclass(eq=False)
class Gappy(Constant):
    """A constant whose NaN each have a refusal."""

    refusal_of: Callable[[int], Exception]  # by the place in the flat node
    is_harmless_in_a_branch: bool = False


def with_bad_indices(places: Numbers, axes: Axes, complaint: Callable[[int], str], may_be_skipped: bool) -> Node:
    """`places` are NaN where the index picks nothing. The refusal will point at the formula that is being read."""
    if not np.isnan(places).any():
        return constant(places, axes)
    reading = current_reading()
    pointer, position = reading.pointer.removeprefix("/problem"), reading.position

    def refusal_of(place: int) -> InputError:
        return InputError(pointer, mistake(position, complaint(place)).detail, position)

    return Node(Gappy(refusal_of, may_be_skipped), (), axes, places)


def refuse_used_gaps(roots: Sequence[Node]) -> None:
    nodes = in_order(roots)
    tainted = set()  # those with a gap beneath them
    for node in nodes:
        if any(each in tainted for each in node.operands) or _has_gaps(node):
            tainted.add(node)
    if not current_reading().is_new:
        return
    uses = {root: np.full(root.shape, _SURELY, np.int8) for root in roots if root in tainted}
    for node in reversed(nodes):
        if (use := uses.pop(node, None)) is None:
            continue
        if isinstance(gappy := node.operation, Gappy):
            is_used = np.isnan(node.detail) & (use > (_MAYBE if gappy.is_harmless_in_a_branch else _UNUSED))
            if is_used.any():
                raise gappy.refusal_of(int(is_used.argmax()))
        for operand, own in zip(node.operands, _uses_of_operands(node, use), strict=True):
            if operand in tainted:
                uses[operand] = np.maximum(uses.get(operand, _UNUSED), own if operand.shape else own.max())


def _has_gaps(node: Node) -> bool:
    return isinstance(node.operation, Gappy) and bool(np.isnan(node.detail).any())


def _uses_of_operands(node: Node, use: np.ndarray) -> list[np.ndarray]:
    operation, operands = node.operation, node.operands
    if operation is TAKE:
        picked = np.zeros(operands[0].size, np.int8)
        np.maximum.at(picked, node.detail.ravel(), use.ravel())
        return [picked.reshape(operands[0].shape)]
    if operation is JOIN:
        parts = np.split(use.ravel(), np.cumsum([each.size for each in operands])[:-1])
        return [part.reshape(each.shape) for part, each in zip(parts, operands, strict=True)]
    if operation is LOOKUP:
        return [np.full(operands[0].shape, min(use.max(), _MAYBE)), use]
    if isinstance(operation, Reduction):
        return [np.broadcast_to(use[..., None], operands[0].shape)]
    if operation is RUNNING_SUM:
        return [np.maximum.accumulate(use[..., ::-1], axis=-1)[..., ::-1]]
    if operation is IF and operands[0].is_constant:
        is_false = numbers_of(operands[0]) == 0
        return [use, use * ~is_false, use * is_false]
    if operation is IF:
        return [use, np.minimum(use, _MAYBE), np.minimum(use, _MAYBE)]
    return [use] * len(operands)
