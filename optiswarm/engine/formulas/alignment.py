"""Pairs the elements of lists and matrices: by label where both sides have labels, and by position otherwise."""

from collections.abc import Sequence

import numpy as np

from optiswarm.engine.axes import Axes, Axis
from optiswarm.engine.formulas.reading import FormulaError, warn
from optiswarm.engine.formulas.structure import places_of, take
from optiswarm.engine.formulas.tree import Node
from optiswarm.engine.numerics.arrays import Indices
from optiswarm.names import quoted


def aligned(operands: Sequence[Node]) -> tuple[Axes, tuple[Node, ...]]:
    """The axes of an element-by-element result, and the operands arranged along them. A single number stays one."""
    shaped = [each for each in operands if each.axes]
    if len(shaped) < 2:
        return shaped[0].axes if shaped else (), tuple(operands)
    # A result follows the order of its variables, whatever the order of the tables beside them.
    leader = max(shaped, key=lambda each: (len(each.axes), not each.is_constant))
    axes, slots = list(leader.axes), {}
    for node in shaped:
        slots[node] = _slots(node.axes, axes)
        for axis, slot in zip(node.axes, slots[node], strict=True):
            if axes[slot].stretches or (axis.labels and not axes[slot].labels and axis.length == axes[slot].length):
                axes[slot] = axis
    return tuple(axes), tuple(
        _along(each, slots[each], tuple(axes), leader) if each.axes else each for each in operands
    )


def fitted(node: Node, target: Node) -> Node:
    """The node arranged along the target's axes."""
    if len(node.axes) > len(target.axes):
        raise misfit(node, target)
    return _along(node, _slots(node.axes, target.axes), target.axes, target) if node.axes else node


def shared_labels(one: Axis, other: Axis) -> int:
    if one.labels is None or other.labels is None:
        return 0
    return one.length if one.labels == other.labels else sum(other.place(label) is not None for label in one.labels)


def _slots(axes: Axes, target: Sequence[Axis]) -> tuple[int, ...]:
    """Which of the target's axes each of these goes with."""
    if len(target) == 1:
        return (0,)
    shared = [[shared_labels(axis, each) for each in target] for axis in axes]
    if len(axes) == 2:
        return (1, 0) if shared[0][1] + shared[1][0] > shared[0][0] + shared[1][1] else (0, 1)
    rows, columns = target
    from_its_table = axes[0].table is not None and axes[0].table == rows.table and not any(shared[0])
    only_rows_are_free = axes[0].labels and columns.labels and not rows.labels and not shared[0][1]
    return (0,) if shared[0][0] > shared[0][1] or from_its_table or only_rows_are_free else (1,)


def _along(node: Node, slots: tuple[int, ...], axes: Axes, other: Node) -> Node:
    orders = [order_of(axis, axes[slot], node, other) for axis, slot in zip(node.axes, slots, strict=True)]
    if slots == tuple(range(len(axes))) and all(order is None for order in orders):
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
    if axis.labels and target.labels and not _in_one_order(axis, target):
        return _by_label(axis, target)
    for one, partner in ((axis, target), (target, axis)):
        if one.flaw and partner.labels:
            raise FormulaError(one.flaw)
        if one.table and not one.labels and partner.labels and one.length == partner.length:
            warn(
                f"The table {quoted(one.table)} has no text column to label its rows, so they are paired by position "
                f"with the labels of {_source(partner)}. Add a column of names to pair them by label."
            )
    if axis.length != target.length:
        raise misfit(node, other)
    _warn_if_order_may_differ(axis, target)
    return None


def _warn_if_order_may_differ(one: Axis, other: Axis) -> None:
    """They are about to be paired by position."""
    if one.labels and other.labels:
        if one.labels != other.labels and set(one.labels) == set(other.labels):
            warn(
                f"Both sides are picked from {_source(one.part_of or one)}, so they are paired by position: "
                f"{quoted(other.labels[0])} with {quoted(one.labels[0])}, and so on. List them in one order to pair "
                "them by label."
            )
    elif one.table and other.table and one.table != other.table and not (one.labels or other.labels):
        first, second = sorted((one.table, other.table))
        warn(
            f"The rows of {quoted(first)} and {quoted(second)} are paired by position, since neither has a text "
            "column of distinct labels. To use a column of numbers as labels, leave its header blank."
        )


def _in_one_order(one: Axis, other: Axis) -> bool:
    """Slices of one list pair by position, so that stock[1:] - stock[:-1] is the change from each row to the next."""
    return one.length == other.length and (one.part_of or one).labels == (other.part_of or other).labels


def _by_label(axis: Axis, target: Axis) -> Indices:
    for one, other in ((target, axis), (axis, target)):
        if missing := [label for label in one.labels or () if other.place(label) is None]:
            more = f" ({len(missing) - 1:,} more are missing too)" if len(missing) > 1 else ""
            spare = [label for label in other.labels or () if one.place(label) is None]
            instead = f", which has {quoted(spare[0])} instead" if spare else ""
            raise FormulaError(
                f"The label {quoted(missing[0])} is in {_source(one)} but not in {_source(other)}{instead}{more}. "
                "Elements are paired by label, so give both sides the same labels."
            )
    order = [axis.place(label) for label in target.labels or ()]
    if axis.length != target.length or len(set(order)) < len(order):
        raise FormulaError(f"Labels of {_source(axis)} or {_source(target)} differ only in case. Spell each one way.")
    return np.array(order)


def _source(axis: Axis) -> str:
    whole = f"the table {quoted(axis.table)}" if axis.table else "a list"
    return f"a part of {whole}" if axis.part_of else whole


def misfit(one: Node, other: Node) -> FormulaError:
    if len(one.shape) == len(other.shape) == 1:
        short, long = sorted((one.size, other.size))
        return FormulaError(f"These lists have {short} and {long} elements; slice them to one length.")
    return FormulaError(
        f"The shapes do not fit: {other.described} and {one.described}. A list without labels goes with each row of "
        "a matrix; write w[:, None] to pair it with each column, or m.T to transpose."
    )
