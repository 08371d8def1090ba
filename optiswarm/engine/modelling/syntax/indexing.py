"""Subscripts: `w[0]`, `w[1:]`, `m[i, :]`, `make["chair"]`, `parts.profit` and `metals.density[m]`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optiswarm.engine.core.axes import Axis
from optiswarm.engine.modelling.operations.elementwise import ADD, AND, MULTIPLY, NOT, OR
from optiswarm.engine.modelling.pairing.alignment import fitted
from optiswarm.engine.modelling.pairing.ordering import in_variable_order, note_positions
from optiswarm.engine.modelling.syntax.gaps import refuse_used_gaps
from optiswarm.engine.modelling.syntax.numbered_rows import places_by_number, warn_of_label
from optiswarm.engine.modelling.syntax.values import TableValue, Text, Value, as_numbers, quoted_text
from optiswarm.engine.modelling.tree.node import Node, numbers_of
from optiswarm.engine.modelling.tree.reading import FormulaError, spend, warn
from optiswarm.engine.modelling.tree.structure import TAKE, constant, fixed_places, look_up, places_of, take, transposed
from optiswarm.inputs.names import quoted


@dataclass(frozen=True)
class Slice:
    start: Node | None = None
    stop: Node | None = None
    step: Node | None = None


Selector = Value | Slice | None  # None is a new axis, as in NumPy


def attribute(value: Value, name: str) -> Value:
    """`value.name`: a table's column, a transposition, or a labelled list's element."""
    if isinstance(value, TableValue) and (name != "T" or value.has_column(name)):
        return value.column(name)
    node = value.codes if isinstance(value, Text) else as_numbers(value)
    if name == "T" and (len(node.axes) == 2 or not (node.axes and node.axes[0].place(name) is not None)):
        return value.with_codes(transposed(node)) if isinstance(value, Text) else transposed(node)
    if not node.axes or not node.axes[0].shown:
        raise FormulaError(
            "Only a table has columns. Write a function without a prefix, such as sum(w), and a number with one "
            "decimal point."
        )
    spaced = name.replace("_", " ")
    return subscript(value, [quoted_text(spaced if node.axes[0].place(name) is None else name)])


def subscript(value: Value, selectors: Sequence[Selector]) -> Value:
    if isinstance(value, Text):
        return value.with_codes(_select(value.codes, selectors))
    if isinstance(value, TableValue):
        last = selectors[-1]
        name = last.written if isinstance(last, Text) else None
        if name is not None and len(selectors) <= 2 and value.has_column(name):
            if len(selectors) == 2:
                return subscript(value.column(name), selectors[:1])
            if value.rows.place(name) is not None:
                shown = quoted(name)
                raise FormulaError(f"{shown} is a row and a column. Write [{shown}, :] for the row, or [:, {shown}].")
            return value.column(name)
        if name is not None and len(selectors) == 1 and not value.rows.flaw and not _may_name_a_row(name, value):
            return value.column(name)  # which says what columns there are
    return _select(as_numbers(value), selectors)


def _may_name_a_row(name: str, table: TableValue) -> bool:
    return bool(table.rows.labels) or table.rows.place(name) is not None


def _select(node: Node, selectors: Sequence[Selector]) -> Node:
    if not node.axes:
        raise FormulaError("This is one number, not a list; remove the [ ].")
    if any(each is None for each in selectors):
        return _with_new_axis(node, selectors)
    if len(selectors) > len(node.axes):
        raise FormulaError(
            f"This is {node.described}, so give {'one index' if len(node.axes) == 1 else 'two indices'}."
        )
    selectors = [*selectors, Slice()][: len(node.axes)]
    for k, selector in enumerate(selectors):
        if isinstance(selector, Slice) and selector != Slice():
            node = in_variable_order(node, k)
    indices = [_index(each, axis) for each, axis in zip(selectors, node.axes, strict=True)]
    if len(indices) == 1:
        return _picked(node, indices[0])
    # Looking each index up among its own axis's places makes one that is out of range undefined.
    height, width = node.shape
    rows = MULTIPLY(_picked(constant(np.arange(height)), indices[0]), width)
    columns = _picked(constant(np.arange(width)), indices[1])
    if any(isinstance(each, Slice) for each in selectors) and rows.axes and columns.axes:
        axes = rows.axes + columns.axes
        if len(axes) > 2:
            raise FormulaError("A value has at most two axes. Index with a list here, not with a matrix.")
        rows, columns = take(rows, places_of(rows)[:, None], axes), take(columns, places_of(columns), axes)
    return _picked(node, ADD(rows, columns))


def _picked(node: Node, index: Node) -> Node:
    """An index of data with gaps still picks fixed places, so that a linear model stays linear."""
    if not index.is_constant or not np.isnan(places := numbers_of(index)).any():
        return look_up(node, index)
    return ADD(take(node, np.nan_to_num(places).astype(np.int64), index.axes), MULTIPLY(index, 0))


def _with_new_axis(node: Node, selectors: Sequence[Selector]) -> Node:
    given = [each for each in selectors if each is not None]
    line = _select(node, given) if len(given) == 1 else node
    if len(selectors) != 2 or len(given) != 1 or len(line.axes) != 1:
        raise FormulaError("None turns a list into a column, w[:, None], or into a row, w[None, :].")
    new = Axis(1, stretches=True)
    if selectors[0] is None:
        return take(line, places_of(line), (new, *line.axes))
    return take(line, places_of(line)[:, None], (*line.axes, new))


def _index(selector: Selector, axis: Axis) -> Node:
    """The places that a selector picks on an axis, in the shape and with the labels that the result has."""
    if isinstance(selector, Slice):
        return _sliced(selector, axis)
    if isinstance(selector, TableValue):
        selector = selector.labels
    assert selector is not None
    if isinstance(selector, Text):
        index = selector.places_on(axis)
    elif selector.known is not None:
        return _position(whole_number(selector), axis)
    elif _is_filter(selector, axis):
        return _filtered(selector, axis)
    else:
        index = places_by_number(selector, axis)
    if axis.namings and len(index.axes) == 1 and index.axes[0].table is None:
        places = fixed_places(index, axis.length)
        return index if places is None else constant(places, (axis.part(places.tolist()),))
    return index


def _position(place: int, axis: Axis) -> Node:
    if not -axis.length <= place < axis.length:
        labels = " A label goes in quotes." if axis.table else ""
        raise FormulaError(f"This list has {axis.length} elements, numbered from 0 to {axis.length - 1}.{labels}")
    if place >= 0:
        warn_of_label([place], axis)
    note_positions(axis, {place % axis.length})
    return constant(place % axis.length)


def _is_filter(index: Node, axis: Axis) -> bool:
    """Whether it is a condition for each element, as in w[w > 0]. Read as positions, it would pick w[0] and w[1]."""
    if index.shape != (axis.length,):
        return False
    source = index
    while source.operation is TAKE:
        source = source.operands[0]
    is_condition = bool(source.relations) or source.operation in (AND, OR, NOT)
    if is_condition and (axis.table or axis.labels or axis.length > 2):
        return True
    if is_condition or (axis.labels and index.axes[0].labels == axis.labels and _is_zeros_and_ones(index)):
        warn("An index of 0s and 1s picks the first or the second element. To filter, multiply: sum(w * (w > 0)).")
    return False


def _is_zeros_and_ones(node: Node) -> bool:
    return node.is_constant and node.size > 2 and bool(np.isin(numbers_of(node), (0, 1)).all())


def _filtered(condition: Node, axis: Axis) -> Node:
    if not condition.is_constant:
        raise FormulaError("A filter cannot depend on a variable. Multiply by the condition: sum(w * (w > 0)).")
    refuse_used_gaps([condition])
    holds = numbers_of(fitted(condition, constant(np.arange(axis.length), (axis,))))
    if np.isnan(holds).any():
        raise FormulaError("This condition is undefined for some elements. Check its formula.")
    places = np.flatnonzero(holds).tolist()
    if not places:
        raise FormulaError("This condition holds for no element. Multiply by it instead: sum(w * (cost > 5)).")
    # It is no slice, so it pairs with another selection only by label.
    return constant(places, (replace(axis.part(places), part_of=None),))


def _sliced(part: Slice, axis: Axis) -> Node:
    start, stop, step = (whole_number(each) if each else None for each in (part.start, part.stop, part.step))
    chosen = range(axis.length)[start:stop:step] if step != 0 else range(0)
    if not chosen:
        raise FormulaError(f"This slice is empty. The list has {axis.length} elements, and the end is left out.")
    if axis.namings:
        spend(len(chosen))
    places = np.linspace(chosen[0], chosen[-1], len(chosen)).round()
    if chosen == range(axis.length):
        return constant(places, (axis,))
    return constant(places, (axis.part(chosen) if axis.namings else Axis(len(chosen)),))


def whole_number(node: Node) -> int:
    if node.known is None or node.known != int(node.known):
        raise FormulaError("Give a whole number here, made of constants with +, - and *.")
    return int(node.known)
