"""The expression tree. An operation on a whole list or matrix is one node."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

from optiswarm.engine.core.axes import Axes
from optiswarm.engine.modelling.targets.algebra import Algebra, Sums
from optiswarm.engine.modelling.targets.assembler import Assembler, Rows
from optiswarm.engine.modelling.tree.reading import spend
from optiswarm.engine.numerics.arrays import Numbers

Link = tuple[Rows, Rows, Rows]  # the results, their operands and the slopes, which broadcast together


class Degree(IntEnum):
    """How a value depends on the variables."""

    CONSTANT = 0
    LINEAR = 1
    NONLINEAR = 2


class Lowering(Assembler):
    """What an operation may ask of the walk that lowers a tree. The two classes below do the same for their walks."""

    def flat_rows(self, nodes: Sequence[Node]) -> Rows:
        raise NotImplementedError


class Translating(Algebra):
    long_sums: Collection[Node]  # which get columns, since writing them out would repeat their terms too often

    def translate(self, roots: Sequence[Node]) -> list[Sums]:
        raise NotImplementedError


class Linker(Protocol):
    one: Rows

    def rows(self, node: Node) -> Rows: ...

    def slope(self, formula: str, *operands: Node, result: Node | None = None) -> Rows: ...


class Operation:
    """All that is known of one operation stands in its subclass, or in its entry in `elementwise`."""

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        """With NumPy. This serves for constants: points are evaluated by the machine."""
        raise NotImplementedError

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        """Emit the machine's instructions. Returns the rows of its memory that hold the node's elements."""
        raise NotImplementedError

    def degree(self, node: Node) -> Degree:
        return Degree.NONLINEAR if any(each.degree for each in node.operands) else Degree.CONSTANT

    def is_whole(self, node: Node) -> bool:
        """Whether every element is sure to be a whole number."""
        return False

    def magnitude(self, node: Node, *operands: Node) -> Node:
        """What the node would come to, sign aside, if none of its terms cancelled, given the same of its operands."""
        return node

    def roundings(self, node: Node, *operands: int) -> int:
        """The most roundings that any one term has been through, given the same of its operands."""
        return max(operands, default=0) + 1

    def links(self, linker: Linker, node: Node) -> Iterator[Link]:
        """Its derivatives: which of its elements change with which of its operands', and at what rates."""
        return iter(())

    def is_smooth(self, node: Node) -> bool:
        """Whether it has no step and no kink, where its operands have none."""
        return True

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        """Its elements in the terms that solvers know."""
        raise NotImplementedError

    def work(self, node: Node) -> int:
        """The numbers that it stores, or the operations on one number that it takes."""
        return node.size


class Relation(NamedTuple):
    left: Node
    symbol: str
    right: Node


class Node:
    __slots__ = (
        "axes", "degree", "detail", "known", "magnitude", "numbers", "operands", "operation", "relations", "roundings",
        "shape", "size", "whole",
    )  # fmt: skip

    def __init__(self, operation: Operation, operands: tuple[Node, ...], axes: Axes, detail: Any = None) -> None:
        self.operation, self.operands, self.axes = operation, operands, axes
        self.detail = detail  # what the operation needs beside its operands, such as the places that it takes
        self.shape = tuple(axis.length for axis in axes)
        self.size: int = math.prod(self.shape)
        self.degree = operation.degree(self)
        self.whole = operation.is_whole(self)
        self.known: float | None = None  # of a number that is written out, or made of such with +, - and *
        self.numbers: Numbers | None = None  # of a constant, once `numbers_of` has worked them out
        self.magnitude: Node | None = None  # once `magnitudes_of` has worked it out
        self.roundings: int | None = None  # likewise
        self.relations: tuple[Relation, ...] = ()  # if it is true just where all of these hold
        spend(operation.work(self))

    @property
    def is_constant(self) -> bool:
        return self.degree == Degree.CONSTANT

    def of(self, *operands: Node) -> Node:
        """The same operation on other operands of the same shapes."""
        return self if operands == self.operands else Node(self.operation, operands, self.axes, self.detail)

    @property
    def described(self) -> str:
        """Its shape, for a message."""
        if len(self.shape) < 2:
            return f"a list of {self.size:,}" if self.shape else "one number"
        return f"a {' x '.join(map(str, self.shape))} matrix"


def in_order(roots: Iterable[Node], done: Container[Node] = ()) -> list[Node]:
    """The roots and all beneath them, each after its operands."""
    return _in_order(roots, done.__contains__)


def _in_order(roots: Iterable[Node], is_done: Callable[[Node], bool]) -> list[Node]:
    """It does not recurse: a long sum is a deep tree."""
    ordered, seen = [], set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, operands_listed = stack.pop()
        if operands_listed:
            ordered.append(node)
        elif node not in seen and not is_done(node):
            seen.add(node)
            stack.append((node, True))
            stack += [(each, False) for each in reversed(node.operands)]
    return ordered


def numbers_of(constant: Node) -> Numbers:
    """The value of a node that depends on no variable. What is undefined is NaN."""
    stack = [constant]
    while constant.numbers is None:
        node = stack[-1]
        if waiting := [each for each in node.operands if each.numbers is None]:
            stack += waiting
        elif stack.pop().numbers is None:
            with np.errstate(all="ignore"):
                value = node.operation.value(node, *map(numbers_of, node.operands))
            node.numbers = np.where(np.isfinite(value), value, np.nan)
    return constant.numbers


def magnitudes_of(roots: Sequence[Node]) -> list[Node]:
    """The sizes that their round-off is relative to. Whole numbers add up exactly, so they count as one term."""
    for node in _in_order(roots, lambda each: each.whole or each.magnitude is not None):
        node.magnitude = node.operation.magnitude(node, *(each.magnitude or each for each in node.operands))
    return [root.magnitude or root for root in roots]


def roundings_of(roots: Sequence[Node]) -> list[int]:
    for node in _in_order(roots, lambda each: each.whole or each.roundings is not None):
        node.roundings = node.operation.roundings(node, *(each.roundings or 0 for each in node.operands))
    return [root.roundings or 0 for root in roots]


def work_of(roots: Sequence[Node]) -> int:
    """Of one evaluation."""
    return sum(node.operation.work(node) for node in in_order(roots))
