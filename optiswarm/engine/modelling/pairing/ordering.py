"""Where a formula relies on the order of rows, two tables of the same things must not disagree about it."""

from optiswarm.engine.core.axes import Axis
from optiswarm.engine.modelling.pairing.matching import Match, matches, pairing, source_of
from optiswarm.engine.modelling.tree.node import Node, in_order
from optiswarm.engine.modelling.tree.reading import current_reading, refuse_if_new, warn
from optiswarm.engine.modelling.tree.structure import places_of, take
from optiswarm.inputs.names import quoted

_MOST_REMEMBERED = 100  # axes


def in_variable_order(node: Node, k: int) -> Node:
    """For a running sum or a slice along axis k. Data follow the variable whose elements their rows describe."""
    axis = node.axes[k]
    is_data = node.is_constant and not axis.part_of and bool(axis.namings) and not _is_picked_by(axis, node)
    if is_data and (found := _variable_order(axis)):
        variable, match = found
        warn(f"{_orders(match, variable, axis)} The rows are taken in the first order, which is the variable's.")
        node = take(node, places_of(node).take(match.places, axis=k), (*node.axes[:k], variable, *node.axes[k + 1 :]))
    elif is_data:
        _warn_if_some_rows_are_sorted_otherwise(axis)
    _note_use(node.axes[k], None)
    return node


def _is_picked_by(axis: Axis, node: Node) -> bool:
    """As in jobs.hours[queue.job], where the order of the queue is what the formula asks for."""
    return not any(own.table == axis.table for each in in_order([node]) if not each.operands for own in each.axes)


def _warn_if_some_rows_are_sorted_otherwise(axis: Axis) -> None:
    """Where the data have more rows than a variable, or fewer."""
    for variable in current_reading().variable_axes:
        if variable.length == axis.length:
            continue
        match = next(matches(*sorted((axis, variable), key=lambda each: each.length)), None)
        if match and match.places != sorted(match.places) and all(each.is_first for each in match.columns):
            warn(
                f"The rows of {source_of(axis)} are taken in their own order, and {source_of(variable)}, which "
                "gives a variable its size, has some of them in another. Sort the tables alike."
            )


def note_positions(axis: Axis, places: set[int] | None) -> None:
    """Elements are picked by position, in the axis's own order. None stands for any of them."""
    if (found := _variable_order(axis)) and _differs_at(found[1], places):
        warn(f"{_orders(found[1], found[0], axis)} A position counts in the second order. Pick by label to be sure.")
    _note_use(axis, places)


def note_paired_by_position(one: Axis, other: Axis) -> None:
    """A list without labels takes on the order of the first table that it meets."""
    partners = current_reading().position_partners
    for plain, named in ((one, other), (other, one)):
        if not named.namings or (first := partners.setdefault(plain, named)) is named:
            continue
        if (match := pairing(named, first)) and not match.is_in_order:
            refuse_if_new(
                f"{_orders(match, first, named)} A list without labels is paired by position with both. "
                "Give a variable a table as its `size`, or sort the tables alike."
            )


def _variable_order(axis: Axis) -> tuple[Axis, Match] | None:
    """A variable's axis that has the same elements in another order, unless one has them in this order."""
    if axis.part_of or not axis.namings:
        return None
    found = [(each, match) for each in current_reading().variable_axes if (match := pairing(axis, each))]
    return None if not found or any(match.is_in_order for _, match in found) else found[0]


def _note_use(axis: Axis, places: set[int] | None) -> None:
    uses = current_reading().order_uses
    before = uses.get(axis, set())
    if axis.part_of or not axis.namings or before is None or (places is not None and places <= before):
        return
    for other, theirs in uses.items():
        match = None if other is axis else pairing(axis, other)
        if match and _differs_at(match, places) and _differs_at(match, theirs):
            refuse_if_new(
                f"{_orders(match, other, axis)} The formulas rely on the order of both, by a position, a slice or a "
                "running sum. Sort them alike, or pick by label."
            )
    if axis in uses or len(uses) < _MOST_REMEMBERED:
        uses[axis] = None if places is None else before | places


def _differs_at(match: Match, places: set[int] | None) -> bool:
    return not match.is_in_order if places is None else any(match.places[k] != k for k in places)


def _orders(match: Match, sought: Axis, within: Axis) -> str:
    first = next(k for k, place in enumerate(match.places) if place != k)

    def listed(cells: tuple[str, ...]) -> str:
        shown = ", ".join(map(quoted, cells[first : first + 3]))
        return f"{'..., ' * (first > 0)}{shown}{', ...' * (len(cells) > first + 3)}"

    return (
        f"The order in {source_of(sought)} is {listed(match.sought.cells)}, and in {source_of(within)} it is "
        f"{listed(match.within.cells)}."
    )
