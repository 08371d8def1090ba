"""Takes a residual apart into its weights, its data and its curve, however it is written."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from optiswarm.engine.modelling.evaluating.infinities import Infinities
from optiswarm.engine.modelling.operations.elementwise import (
    ABS,
    ADD,
    DIVIDE,
    IF,
    LOG,
    LOG10,
    MULTIPLY,
    NEGATE,
    SUBTRACT,
)
from optiswarm.engine.modelling.tree.node import Degree, Node, Operation, in_order, numbers_of
from optiswarm.engine.modelling.tree.structure import JOIN, TAKE, number
from optiswarm.engine.numerics.arrays import Indices, Vector

_MOST_PIECES = 500  # terms of a sum or factors of a product, which definitions could double again and again


class Piece(NamedTuple):
    node: Node
    sign: int  # -1 for a term that is subtracted, or a factor that divides


@dataclass(frozen=True)
class Residual:
    """Its vectors have an entry for each element of `node`."""

    node: Node  # whose squares are added up, weights included
    weights: Vector  # of the squares
    places: Indices  # in `bare`, which a filter may have picked from
    bare: Node  # without weights and filters
    observed: Node | None = None  # where `bare` compares data with a curve
    fitted: Node | None = None

    @property
    def is_about_variables(self) -> bool:
        """Whether each element is made from a variable of its own, as in c - guess or log(k / 0.3)."""
        for node in (each for each in in_order([self.bare]) if not each.is_constant and each.operands):
            varying = [each for each in node.operands if not each.is_constant]
            is_one_for_one = len(varying) == 1 and varying[0].size == node.size
            if not (
                is_one_for_one or node.operation is JOIN or (node.operation is TAKE and node.size < varying[0].size)
            ):
                return False
        return True

    @property
    def has_no_data(self) -> bool:
        """Whether nothing in it could be a measurement, as in diff(c) or log(k)."""
        if any(node.is_constant and numbers_of(node).any() for node, _ in _terms(self.bare)):
            return False
        return self.bare.degree == Degree.LINEAR or not any(map(_is_data, in_order([self.bare])))


def taken_apart(node: Node, weights: Vector, unweighted: Node) -> Residual:
    """`node` is `unweighted` times the roots of the weights that stand outside the square."""
    bare, places = unweighted, np.arange(unweighted.size)
    while step := _peeled(bare):
        if bare.operation is TAKE:
            places = bare.detail.ravel()[places]
        for factor, sign in step[1]:
            numbers = np.broadcast_to(Infinities().numbers_of(factor), bare.shape)  # a sigma may be infinite
            with np.errstate(all="ignore"):
                weights = np.where(weights == 0, 0.0, weights * numbers.ravel()[places] ** (2.0 * sign))
        bare = step[0]
    return Residual(node, weights, places, bare, *((_data_and_curve(bare) if bare.size > 1 else None) or ()))


def same(one: Node, other: Node) -> bool:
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


def masked(node: Node) -> tuple[Node, Node] | None:
    """The rows that are kept and what they come to, if the data choose between that and 0."""
    if node.operation is IF and node.operands[0].is_constant:
        test, a, b = node.operands
        if b.known == 0 or a.known == 0:
            kept, branch = (IF(test, 1, 0), a) if b.known == 0 else (IF(test, 0, 1), b)
            return (kept, branch) if branch.shape == node.shape else None
    return None


def _is_data(node: Node) -> bool:
    return node.is_constant and node.size > 1


def _peeled(node: Node) -> tuple[Node, list[Piece]] | None:
    """What is left without one layer of weighing or picking, and the factors that the layer has."""
    if node.is_constant:
        return None
    if node.operation in (NEGATE, ABS, TAKE):
        return node.operands[0], []
    if mask := masked(node):
        return mask[1], [Piece(mask[0], 1)]
    if node.operation in (MULTIPLY, DIVIDE):
        factors = _factors(node)
        weights = [each for each in factors if each.node.is_constant]
        rest = [each for each in factors if not each.node.is_constant]
        if weights and (inner := _product(rest)).shape == node.shape:
            return inner, weights
    elif node.operation in (ADD, SUBTRACT) and node.size > 1:  # w*curve - w*y
        terms = _terms(node)
        for common, rests in _common_factors([each.node for each in terms]):
            inner = _sum([Piece(rest, each.sign) for rest, each in zip(rests, terms, strict=True)])
            if any(_is_data(each.node) for each in _terms(inner)):
                return inner, [common]
    return None


def _common_factors(nodes: list[Node]) -> list[tuple[Piece, list[Node]]]:
    """Each list of data that is a factor of them all, with what is left of them without it."""
    factors, found = [_factors(each) for each in nodes], []
    for common in (each for each in factors[0] if _is_data(each.node)):
        places = [
            next((k for k, each in enumerate(own) if each.sign == common.sign and same(each.node, common.node)), None)
            for own in factors
        ]
        if None not in places:
            rests = [[each for k, each in enumerate(own) if k != at] for own, at in zip(factors, places, strict=True)]
            found.append((common, [_product(each) for each in rests]))
    return found


def _data_and_curve(node: Node) -> tuple[Node, Node] | None:
    if node.operation in (LOG, LOG10):
        return _of_a_ratio(node.operands[0])
    if node.operation is DIVIDE:  # (y - curve) / curve
        return _data_and_curve(node.operands[0]) if node.operands[0].shape == node.shape else None
    terms = _terms(node)
    varying = [each for each in terms if not each.node.is_constant]
    if not varying:
        return None
    if data := [each for each in terms if _is_data(each.node)]:
        # What stands alone on its side is the data. Any other list, such as a background, is part of the curve.
        beneath = set(in_order([each.node for each in varying]))
        chosen = min(data, key=lambda one: (sum(each.sign == one.sign for each in terms) > 1, one.node in beneath))
        others = [Piece(each.node, -each.sign * chosen.sign) for each in terms if each is not chosen]
        return chosen.node, _sum(others)
    if len(varying) == len(terms) - 1:  # curve / y - 1
        level = next(each for each in terms if each.node.is_constant)
        signs = [-each.sign * level.sign for each in varying]
        ratio = _sum([Piece(each.node, sign) for each, sign in zip(varying, signs, strict=True)])
        for common, rests in _common_factors([each.node for each in varying]) if len(varying) > 1 else ():
            ratio = _product([Piece(_sum(list(map(Piece, rests, signs))), 1), common])
        return _of_a_ratio(ratio if level.node.known == 1 else DIVIDE(ratio, level.node))
    return None


def _of_a_ratio(ratio: Node) -> tuple[Node, Node] | None:
    """Which would be 1 in a perfect fit."""
    factors = _factors(ratio)
    lists = [each for each in factors if _is_data(each.node)]
    is_over_the_curve = factors[0] in lists and all(each.sign < 0 for each in factors if not each.node.is_constant)
    if not (is_over_the_curve or (lists and lists[-1].sign < 0)):
        return None
    chosen = factors[0] if is_over_the_curve else lists[-1]  # y/(a*t), or else a*t/y
    curve = _product([Piece(each.node, -each.sign * chosen.sign) for each in factors if each is not chosen])
    return None if curve.is_constant or chosen.node in in_order([curve]) else (chosen.node, curve)


def _terms(node: Node) -> list[Piece]:
    """A constant stays whole, so that y - background is the data."""
    found: list[Piece] = []
    waiting = [Piece(node, 1)]
    while waiting:
        node, sign = piece = waiting.pop()
        is_open = not node.is_constant and len(found) + len(waiting) < _MOST_PIECES
        if node.operation is NEGATE:
            waiting.append(Piece(node.operands[0], -sign))
        elif node.operation in (ADD, SUBTRACT) and is_open:
            waiting += [
                Piece(node.operands[1], sign if node.operation is ADD else -sign),
                Piece(node.operands[0], sign),
            ]
        else:
            found.append(piece)
    return found


def _factors(node: Node) -> list[Piece]:
    found, waiting = [], [Piece(node, 1)]
    while waiting:
        node, sign = piece = waiting.pop()
        if node.operation is NEGATE:
            found.append(Piece(number(-1), 1))
            waiting.append(Piece(node.operands[0], sign))
        elif node.operation in (MULTIPLY, DIVIDE) and len(found) + len(waiting) < _MOST_PIECES:
            a, b = node.operands
            waiting += [Piece(b, sign if node.operation is MULTIPLY else -sign), Piece(a, sign)]
        else:
            found.append(piece)
    return found


def _sum(terms: list[Piece]) -> Node:
    first = terms[0].node if terms[0].sign > 0 else NEGATE(terms[0].node)
    return reduce(lambda total, each: _joined(ADD if each.sign > 0 else SUBTRACT, total, each.node), terms[1:], first)


def _product(factors: list[Piece]) -> Node:
    first, rest = (factors[0].node, factors[1:]) if factors and factors[0].sign > 0 else (number(1), factors)
    return reduce(lambda total, each: _joined(MULTIPLY if each.sign > 0 else DIVIDE, total, each.node), rest, first)


def _joined(operation: Operation, a: Node, b: Node) -> Node:
    """Their elements are paired already."""
    return Node(operation, (a, b), a.axes or b.axes)
