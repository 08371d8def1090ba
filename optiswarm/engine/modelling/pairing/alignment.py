"""Pairs the elements of lists and matrices: by label where both sides have labels, and by position otherwise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optiswarm.engine.core.axes import Axes, Axis
from optiswarm.engine.modelling.pairing.matching import SAME_AXIS, pairing, shared_labels
from optiswarm.engine.modelling.pairing.partners import partners_of
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.engine.modelling.tree.reading import FormulaError
from optiswarm.engine.modelling.tree.structure import places_of, take
from optiswarm.engine.numerics.arrays import Indices

Orders = list[Indices | None]  # for each of a node's axes


def aligned(operands: Sequence[Node]) -> tuple[Axes, tuple[Node, ...]]:
    """The axes of an element-by-element result, and the operands arranged along them. A single number stays one."""
    shaped = [each for each in operands if each.axes]
    if len(shaped) < 2:
        return shaped[0].axes if shaped else (), tuple(operands)
    trimmed = {each: without_codes(each, [other for other in shaped if other is not each]) for each in shaped}
    # A result follows the order of its variables, whatever the order of the tables beside them.
    leader = max(trimmed.values(), key=lambda each: (len(each.axes), not each.is_constant))
    axes = list(leader.axes)
    placed: dict[Node, tuple[tuple[int, ...], Orders]] = {}
    for node in trimmed.values():
        slots = tuple(range(len(axes))) if node is leader else _slots(node.axes, axes)
        placed[node] = slots, []
        for axis, slot in zip(node.axes, slots, strict=True):
            order = None if node is leader or axes[slot].stretches else order_of(axis, axes[slot], node, leader)
            placed[node][1].append(order)
            axes[slot] = axes[slot] if node is leader else _merged(axes[slot], axis, order)
    arranged = {given: _along(node, *placed[node], tuple(axes)) for given, node in trimmed.items()}
    return tuple(axes), tuple(arranged.get(each, each) for each in operands)


def _merged(target: Axis, axis: Axis, order: Indices | None) -> Axis:
    """The target, with what its partner knows of its elements if it has no labels itself."""
    if target.stretches:
        return axis
    if target.labels or axis.stretches or axis is target or not axis.namings:
        return target
    if not target.namings:
        return axis
    known = {each.column for each in target.namings}
    if all(each.column in known for each in axis.namings):
        return target
    partner = axis if order is None else axis.part(order.tolist())
    more = tuple(each for each in partner.namings if each.column not in known)
    if partner.labels:
        return replace(partner, part_of=target.part_of, namings=(*more, *target.namings))
    return replace(target, namings=(*target.namings, *more))


def fitted(node: Node, target: Node) -> Node:
    """The node arranged along the target's axes."""
    if len(node.axes) > len(target.axes):
        raise misfit(node, target)
    if not node.axes:
        return node
    node = without_codes(node, [target])
    slots = _slots(node.axes, target.axes)
    orders = [order_of(axis, target.axes[slot], node, target) for axis, slot in zip(node.axes, slots, strict=True)]
    return _along(node, slots, orders, target.axes)


def without_codes(node: Node, others: Sequence[Node]) -> Node:
    """A table whose rows are numbered has those numbers among its columns. They go if the partner has no such one."""
    partners = [axis for each in others for axis in each.axes]
    for k, axis in enumerate(node.axes):
        if not axis.codes or any(each.length == axis.length and pairing(axis, each) for each in partners):
            continue
        for count in range(1, len(axis.codes) + 1):
            kept = [j for j in range(axis.length) if j not in axis.codes[:count]]
            rest = replace(axis.part(kept), part_of=None)
            if any(pairing(rest, each) for each in partners):
                return take(node, places_of(node).take(kept, axis=k), (*node.axes[:k], rest, *node.axes[k + 1 :]))
    return node


def _slots(axes: Axes, target: Sequence[Axis]) -> tuple[int, ...]:
    """Which of the target's axes each of these goes with."""
    if len(target) == 1:
        return (0,)
    if tuple(axes) == tuple(target):
        return (0, 1)
    shared = [[round(shared_labels(axis, each) - SAME_AXIS * (axis is each), 2) for each in target] for axis in axes]
    if len(axes) == 2:
        return (1, 0) if shared[0][1] + shared[1][0] > shared[0][0] + shared[1][1] else (0, 1)
    rows, columns = target
    labels_decide = axes[0].labels and any(shared[0])
    from_its_table = axes[0].table is not None and axes[0].table == rows.table and not labels_decide
    only_rows_are_free = axes[0].labels and columns.labels and not rows.labels and not shared[0][1]
    return (0,) if shared[0][0] > shared[0][1] or from_its_table or only_rows_are_free else (1,)


def _along(node: Node, slots: tuple[int, ...], orders: Orders, axes: Axes) -> Node:
    is_stretched = any(axis.stretches and not axes[slot].stretches for axis, slot in zip(node.axes, slots, strict=True))
    if slots == tuple(range(len(axes))) and all(order is None for order in orders) and not is_stretched:
        return node
    places = places_of(node)
    for k, order in enumerate(orders):
        if order is not None and not node.axes[k].stretches:  # `take` repeats an element without spending memory
            places = places.take(order, axis=k)
    if slots == (1, 0):
        places = places.T
    elif len(slots) < len(axes):
        places = np.expand_dims(places, 1 - slots[0])
    return take(node, places, axes)


def order_of(axis: Axis, target: Axis, node: Node, other: Node) -> Indices | None:
    """For each element of the target, the place of its partner on `axis`; None if they are in the same order."""
    if axis is target:
        return None
    if axis.stretches:
        return np.zeros(target.length, np.int64)
    places = partners_of(target, axis)
    if axis.length != target.length:
        raise misfit(node, other)
    return None if places is None else np.array(places)


def misfit(one: Node, other: Node) -> FormulaError:
    if len(one.shape) == len(other.shape) == 1:
        short, long = sorted((one.size, other.size))
        return FormulaError(f"These lists have {short} and {long} elements; slice them to one length.")
    return FormulaError(
        f"The shapes do not fit: {other.described} and {one.described}. A list without labels goes with each row of "
        "a matrix; write w[:, None] to pair it with each column, or m.T to transpose."
    )
