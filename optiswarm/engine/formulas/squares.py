"""Recognises an objective that is a sum of squares, and finds its residuals."""

from dataclasses import dataclass

import numpy as np

from optiswarm.engine.formulas.elementwise import ADD, DIVIDE, MULTIPLY, NEGATE, POWER, SQRT, SUBTRACT
from optiswarm.engine.formulas.model import Model
from optiswarm.engine.formulas.reductions import SUM
from optiswarm.engine.formulas.structure import JOIN, TAKE, constant, places_of
from optiswarm.engine.formulas.tree import Degree, Node, in_order, numbers_of

_DEEPEST = 50


@dataclass(frozen=True)
class Squares:
    """The objective improves just when the sum of the squares of these falls."""

    residuals: tuple[Node, ...]  # each times the square root of its weight
    observations: int  # the residuals whose weight is not 0
    observed: Node | None  # where the longest residual is data less a curve, or the reverse
    fitted: Node | None

    @property
    def is_linear(self) -> bool:
        return all(each.degree < Degree.NONLINEAR for each in self.residuals)


def squares_of(model: Model) -> Squares | None:
    node, sign = _without_wrapping(model.objective)
    parts = _parts(node, _DEEPEST) if (sign < 0) == model.maximize else None
    if not parts or all(residual.is_constant for _, residual in parts):
        return None
    residuals, observations = [], 0
    for weights, residual in parts:
        spread = np.broadcast_to(weights, residual.shape)
        weighed = Node(MULTIPLY, (constant(np.sqrt(spread), residual.axes), residual), residual.axes)
        residuals.append(residual if (spread == 1).all() else weighed)
        observations += int(np.count_nonzero(spread))
    return Squares(tuple(residuals), observations, *_data_and_curve(max((r for _, r in parts), key=lambda r: r.size)))


def _without_wrapping(node: Node) -> tuple[Node, float]:
    """Takes off a constant, a factor, a mean's divisor or a root, which move the value and not the answer."""
    sign = 1.0
    while not node.is_constant:
        operation, operands = node.operation, node.operands
        if operation is NEGATE:
            node, sign = operands[0], -sign
        elif operation in (ADD, SUBTRACT) and node.size == 1 and any(each.is_constant for each in operands):
            is_first = operands[1].is_constant
            node, sign = operands[not is_first], sign if is_first or operation is ADD else -sign
        elif operation is SQRT or (operation is POWER and operands[1].known == 0.5):
            return (inner[0], sign) if (inner := _without_wrapping(operands[0]))[1] > 0 else (node, sign)
        elif (scaled := _scaled(node)) and scaled[0].size == 1 and scaled[0].item():
            node, sign = scaled[1], sign * float(np.sign(scaled[0].item()))
        else:
            break
    return node, sign


def _scaled(node: Node) -> tuple[np.ndarray, Node] | None:
    """Its constant factors and the rest, if it is such a product."""
    if node.operation in (MULTIPLY, DIVIDE):
        a, b = node.operands
        with np.errstate(all="ignore"):
            if b.is_constant:
                return numbers_of(b) if node.operation is MULTIPLY else 1 / numbers_of(b), a
        if a.is_constant and node.operation is MULTIPLY:
            return numbers_of(a), b
    return None


def _parts(node: Node, depth: int) -> list[tuple[np.ndarray, Node]] | None:
    """Weights and residuals whose weighted squares add up to the sum of the node's elements."""
    parts: list[tuple[np.ndarray, Node]] = []
    waiting = [node]
    while waiting:  # a long sum is a deep tree
        node = waiting.pop()
        operation, operands = node.operation, node.operands
        if len(parts) + len(waiting) > 20_000 or not depth:
            return None
        if operation in (SUM, JOIN) or (operation is ADD and operands[0].shape == operands[1].shape):
            waiting += reversed(operands)
        elif _only_reshapes(node):
            waiting.append(operands[0])
        elif square := _square(node):
            parts.append(square)
        elif (scaled := _scaled(node)) and scaled[0].size == 1 and 0 <= scaled[0].item() < np.inf:
            if scaled[1].size != node.size or not (inner := _parts(scaled[1], depth - 1)):
                return None
            parts += [(scaled[0].item() * weights, residual) for weights, residual in inner]
        else:
            return None
    return parts


def _square(node: Node) -> tuple[np.ndarray, Node] | None:
    """If each element is a weight times a square."""
    shape, weights = node.shape, np.ones(())
    while not node.is_constant and (scaled := _scaled(node)):
        weights, node = weights * scaled[0], scaled[1]
    residual = None
    if node.operation is POWER and node.operands[1].known == 2:
        residual = node.operands[0]
    elif node.operation is MULTIPLY:
        a, b = node.operands
        if (scaled := _scaled(a)) and not _same(a, b):  # w * r * r
            weights, a = weights * scaled[0], scaled[1]
        residual = a if _same(a, b) else None
    if residual is None or residual.shape != shape or not ((weights >= 0) & (weights < np.inf)).all():
        return None
    return weights, residual


def _only_reshapes(node: Node) -> bool:
    return node.operation is TAKE and np.array_equal(node.detail.ravel(), places_of(node.operands[0]).ravel())


def _same(one: Node, other: Node) -> bool:
    """Whether they were written alike."""
    first, second = in_order([one]), in_order([other])
    partner = dict(zip(first, second, strict=False))
    return len(first) == len(second) and all(
        a.operation is b.operation
        and a.shape == b.shape
        and np.array_equal(a.detail, b.detail)
        and tuple(partner[each] for each in a.operands) == b.operands
        for a, b in partner.items()
    )


def _data_and_curve(residual: Node) -> tuple[Node | None, Node | None]:
    while not residual.is_constant:
        if scaled := _scaled(residual):
            residual = scaled[1]
        elif _only_reshapes(residual):
            residual = residual.operands[0]
        else:
            break
    if residual.operation is SUBTRACT:
        for data, curve in (residual.operands, residual.operands[::-1]):
            if data.is_constant and data.size > 1 and not curve.is_constant:
                return data, curve
    return None, None
