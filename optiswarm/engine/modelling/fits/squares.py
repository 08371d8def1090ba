"""Recognises an objective that is a sum of squares, and finds its residuals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optiswarm.engine.modelling.evaluating.infinities import Infinities
from optiswarm.engine.modelling.fits.residuals import Residual, masked, same, taken_apart
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.operations.elementwise import ADD, DIVIDE, IF, MULTIPLY, NEGATE, POWER, SQRT, SUBTRACT
from optiswarm.engine.modelling.operations.reductions import SUM
from optiswarm.engine.modelling.tree.node import Degree, Node, numbers_of
from optiswarm.engine.modelling.tree.structure import JOIN, TAKE, constant, number, places_of

_DEEPEST = 50


@dataclass(frozen=True)
class Squares:
    """The objective improves just when the sum of the squares of its parts falls."""

    parts: tuple[Residual, ...]
    main: Residual | None  # the longest that compares data with a curve

    @property
    def residuals(self) -> tuple[Node, ...]:
        return tuple(each.node for each in self.parts)

    @property
    def observed(self) -> Node | None:
        return self.main.observed if self.main else None

    @property
    def observations(self) -> int:
        """The residuals whose weight is not 0."""
        return sum(int(np.count_nonzero(each.weights)) for each in self.parts)

    @property
    def is_linear(self) -> bool:
        return all(each.degree < Degree.NONLINEAR for each in self.residuals)

    @cached_property
    def penalties(self) -> list[bool]:
        """Which parts hold the parameters back, as a ridge term does, and are no measurements."""
        main = self.main
        if main is None:  # then (a - 3)^2 may well be a measurement
            found = [each.is_about_variables and each.has_no_data for each in self.parts]
            return [False] * len(found) if all(found) else found
        # With a variable for each row, x - measured_x is the error of a measurement too.
        return [
            each is not main and (each.has_no_data or (each.is_about_variables and each.bare.size != main.bare.size))
            for each in self.parts
        ]


def squares_of(model: Model) -> Squares | None:
    node, sign = _without_wrapping(model.objective)
    found = _parts(node, _DEEPEST) if (sign < 0) == model.maximize else None
    if not found or all(residual.is_constant for _, residual in found):
        return None
    parts = []
    for weights, residual in found:
        spread = np.broadcast_to(weights, residual.shape)
        weighed = Node(MULTIPLY, (constant(np.sqrt(spread), residual.axes), residual), residual.axes)
        parts.append(taken_apart(residual if (spread == 1).all() else weighed, spread.ravel(), residual))
    fits = [each for each in parts if each.observed and each.weights.any()]
    return Squares(
        tuple(parts), max(fits, key=lambda each: (not each.is_about_variables, each.node.size), default=None)
    )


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
        (a, b), limits_of = node.operands, Infinities().numbers_of
        with np.errstate(all="ignore"):
            if b.is_constant:
                return limits_of(b) if node.operation is MULTIPLY else 1 / limits_of(b), a
        if a.is_constant and node.operation is MULTIPLY:
            return limits_of(a), b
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
        elif operation is POWER and operands[1].known == 2 and operands[0].operation is SQRT:  # norm(r)^2
            if not (inner := _parts(operands[0].operands[0], depth - 1)):
                inner = [(np.ones(()), operands[0])]
            parts += inner
        elif square := _square(node, depth):
            weights, residual = square
            if not ((weights >= 0) & (weights < np.inf)).all():  # of the rows that are not left out
                return None
            is_joined = residual.operation is JOIN and weights.size == 1
            parts += [(weights.reshape(()), each) for each in residual.operands] if is_joined else [square]
        elif (scaled := _scaled(node)) and scaled[0].size == 1 and 0 <= scaled[0].item() < np.inf:
            if scaled[1].size != node.size or not (inner := _parts(scaled[1], depth - 1)):
                return None
            parts += [(scaled[0].item() * weights, residual) for weights, residual in inner]
        else:
            return None
    return parts


def _square(node: Node, depth: int) -> tuple[np.ndarray, Node] | None:
    """If each element is a weight times a square."""
    shape, weights = node.shape, np.ones(())
    while not node.is_constant and (scaled := _scaled(node)):
        weights, node = weights * scaled[0], scaled[1]
    residual = None
    if node.operation is POWER and node.operands[1].known == 2:
        residual = node.operands[0]
    elif node.operation is TAKE and depth and (inner := _square(node.operands[0], depth - 1)):
        picked = node.operation.value(node, np.broadcast_to(inner[0], inner[1].shape))
        weights, residual = weights * picked, node.of(inner[1])
    elif (mask := masked(node)) and depth and (inner := _square(mask[1], depth - 1)):
        weights = weights * np.where(numbers_of(mask[0]), inner[0], 0.0)
        residual = Node(IF, (mask[0], inner[1], number(0)), node.axes)
    elif node.operation is MULTIPLY:
        a, b = node.operands
        if (scaled := _scaled(a)) and not same(a, b):  # w * r * r
            weights, a = weights * scaled[0], scaled[1]
        residual = a if same(a, b) else None
    return None if residual is None or residual.shape != shape else (weights, residual)


def _only_reshapes(node: Node) -> bool:
    return node.operation is TAKE and np.array_equal(node.detail.ravel(), places_of(node.operands[0]).ravel())
