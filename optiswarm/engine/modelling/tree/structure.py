"""The operations that compute nothing: constants, variables, and picking, joining and looking up elements."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from optiswarm.engine.core.axes import Axes, Axis
from optiswarm.engine.modelling.targets.algebra import Sums
from optiswarm.engine.modelling.targets.assembler import Rows
from optiswarm.engine.modelling.tree.node import (
    Degree,
    Link,
    Linker,
    Lowering,
    Node,
    Operation,
    Translating,
    numbers_of,
)
from optiswarm.engine.modelling.tree.reading import spend
from optiswarm.engine.numerics.arrays import Indices, Numbers

_PLACES_TO_A_NUMBER = 8  # the machine keeps a number for eight points, and a place is kept once


class Constant(Operation):
    """Its detail is its numbers."""

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return node.detail

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        return program.constant(node.detail) if node.shape else program.number(float(node.detail))

    def is_whole(self, node: Node) -> bool:
        return bool((node.detail == np.round(node.detail)).all()) if node.shape else float(node.detail).is_integer()

    def roundings(self, node: Node, *operands: int) -> int:
        return int((1024 * node.detail % 1).any())  # 0.5 and 0.125 are stored as they are written

    def work(self, node: Node) -> int:
        return node.size if node.shape else 0  # single numbers are shared, and the length of the text bounds them


class Variables(Operation):
    """Its detail is the place of its first element in a point, and whether its elements are whole numbers."""

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        return np.arange(node.detail[0], node.detail[0] + node.size).reshape(node.shape)

    def degree(self, node: Node) -> Degree:
        return Degree.LINEAR

    def is_whole(self, node: Node) -> bool:
        return node.detail[1]

    def roundings(self, node: Node, *operands: int) -> int:
        return 0

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        return algebra.variables[node.detail[0] : node.detail[0] + node.size].reshape(node.shape)

    def work(self, node: Node) -> int:
        return 0


class _Rearranging(Operation):
    def degree(self, node: Node) -> Degree:
        return max(each.degree for each in node.operands)

    def is_whole(self, node: Node) -> bool:
        return all(each.whole for each in node.operands)

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        return self.arrange(node, *operands)

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return self.arrange(node, *operands)

    def magnitude(self, node: Node, *operands: Node) -> Node:
        return node.of(*operands)

    def roundings(self, node: Node, *operands: int) -> int:
        return max(operands)

    def links(self, linker: Linker, node: Node) -> Iterator[Link]:
        yield linker.rows(node), self.arrange(node, *map(linker.rows, node.operands)), linker.one

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        return self.arrange(node, *operands)

    def arrange(self, node: Node, *operands: np.ndarray) -> np.ndarray:
        """Whatever stands for the operands' elements, put in the node's order."""
        raise NotImplementedError


class Take(_Rearranging):
    """An index, a slice, a transposition or a repetition. Its detail is each element's place in the flat operand."""

    def arrange(self, node: Node, *operands: np.ndarray) -> np.ndarray:
        return operands[0].ravel()[node.detail.ravel()].reshape(node.shape)

    def work(self, node: Node) -> int:
        return 0


class Join(_Rearranging):
    """Its operands' elements, one after another."""

    def arrange(self, node: Node, *operands: np.ndarray) -> np.ndarray:
        return np.concatenate([each.ravel() for each in operands]).reshape(node.shape)

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        return program.evenly_spaced(self.arrange(node, *operands))


class Lookup(Operation):
    """The elements of the flat first operand whose places the second gives. A place that does not exist gives NaN."""

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        values, index = operands
        exists = _exists(index, values.size)
        return np.where(exists, values.ravel()[np.where(exists, index, 0).astype(int)], np.nan)

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        return program.look_up(*operands).reshape(node.shape)

    def is_whole(self, node: Node) -> bool:
        return node.operands[0].whole

    def links(self, linker: Linker, node: Node) -> Iterator[Link]:
        values, index = node.operands
        if not values.is_constant:
            pairs = (Axis(index.size), Axis(values.size))
            wanted = take(index, places_of(index).reshape(-1, 1), pairs)
            is_picked = linker.slope("a == b", wanted, take(constant(range(values.size)), range(values.size), pairs))
            yield linker.rows(node).reshape(-1, 1), linker.rows(values).ravel(), is_picked

    def is_smooth(self, node: Node) -> bool:
        return False

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        return algebra.each(lambda index: algebra.pick(operands[0].ravel(), index), operands[1])


CONSTANT, VARIABLES, TAKE, JOIN, LOOKUP = Constant(), Variables(), Take(), Join(), Lookup()


def _exists(index: Numbers, size: int) -> np.ndarray:
    return (index >= 0) & (index < size) & (index == np.round(index))


def number(value: float) -> Node:
    node = Node(CONSTANT, (), (), np.array(value, float))
    node.known = float(value)
    return node


def constant(numbers: ArrayLike, axes: Axes | None = None) -> Node:
    array = np.asarray(numbers, float)
    return Node(CONSTANT, (), tuple(map(Axis, array.shape)) if axes is None else axes, array)


def variables(first: int, axes: Axes, whole: bool) -> Node:
    return Node(VARIABLES, (), axes, (first, whole))


def places_of(node: Node) -> Indices:
    """0, 1, 2 and so on, in the node's shape. Rearrange these, and `take` rearranges the node alike."""
    spend(node.size // _PLACES_TO_A_NUMBER)
    return np.arange(node.size).reshape(node.shape)


def take(node: Node, places: ArrayLike, axes: Axes) -> Node:
    """`places` are broadcast to the axes."""
    shape = tuple(axis.length for axis in axes)
    spend(math.prod(shape) // _PLACES_TO_A_NUMBER)
    return Node(TAKE, (node,), axes, np.broadcast_to(places, shape))


def flat(node: Node) -> Node:
    return node if len(node.shape) == 1 else take(node, places_of(node).ravel(), (Axis(node.size),))


def transposed(node: Node) -> Node:
    return take(node, places_of(node).T, node.axes[::-1]) if len(node.shape) == 2 else node


def join(parts: Sequence[Node], axes: Axes | None = None) -> Node:
    """Into one list, unless `axes` say otherwise."""
    return Node(JOIN, tuple(parts), axes or (Axis(sum(part.size for part in parts)),))


def fixed_places(index: Node, size: int) -> Indices | None:
    """The places that an index gives, if it depends on no variable and all of them exist."""
    if index.is_constant and _exists(numbers_of(index), size).all():
        return numbers_of(index).astype(np.int64)
    return None


def look_up(values: Node, index: Node) -> Node:
    places = fixed_places(index, values.size)
    return Node(LOOKUP, (values, index), index.axes) if places is None else take(values, places, index.axes)
