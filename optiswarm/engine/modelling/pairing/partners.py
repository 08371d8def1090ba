"""Decides how the elements of two axes are paired, and refuses or warns where their labels leave doubt."""

from collections.abc import Iterator

from optiswarm.engine.core.axes import Axis, Naming, NamingColumn
from optiswarm.engine.modelling.pairing.matching import (
    Match,
    comparable,
    has_same_header,
    overruling,
    pairing,
    pairings,
    shared_places,
    source_of,
)
from optiswarm.engine.modelling.pairing.ordering import note_paired_by_position
from optiswarm.engine.modelling.tree.reading import FormulaError, refuse_if_new, warn
from optiswarm.inputs.names import quoted


def partners_of(target: Axis, axis: Axis) -> list[int] | None:
    """For each element of the target, the place of its partner on `axis`; None if that is its own position."""
    if _are_cut_alike(axis, target):
        _warn_if_picked_in_two_orders(axis, target)
        return None
    found = pairings(axis, target)
    match = next(found, None)
    if match is None:
        _by_position(axis, target)
        return None
    if match.sought.column is not match.within.column:
        _check(match, found, axis, target)
    match.accept()
    return None if match.is_in_order else match.places


def _are_cut_alike(one: Axis, other: Axis) -> bool:
    """Slices of one list pair by position, so that stock[1:] - stock[:-1] is the change from each row to the next."""
    if one.length != other.length or not (one.part_of or other.part_of):
        return False
    first, second = one.part_of or one, other.part_of or other
    return first is second or bool((match := pairing(first, second)) and match.is_in_order)


def _warn_if_picked_in_two_orders(one: Axis, other: Axis) -> None:
    if one.labels and other.labels and one.labels != other.labels and set(one.labels) == set(other.labels):
        warn(
            f"Both sides are picked from {source_of(one.part_of or one)}, so they are paired by position: "
            f"{quoted(other.labels[0])} with {quoted(one.labels[0])}, and so on. List them in one order to pair "
            "them by label."
        )


# By a column


def _rival(match: Match, others: Iterator[Match]) -> Match | None:
    """Another credible way to pair the rows. Both tables' first names under one header leave no doubt."""
    if has_same_header(*match.columns) and all(each.kind == "names" and each.is_first for each in match.columns):
        return None
    for other in others:
        is_credible = not any(each.kind == "saved index" or each.is_read for each in other.columns)
        if is_credible and has_same_header(*other.columns) and other.places != match.places:
            return other
    return None


def _check(match: Match, others: Iterator[Match], axis: Axis, target: Axis) -> None:
    both = f"The rows of {' and '.join(sorted(map(source_of, (target, axis))))} are paired by"
    if better := overruling(match, target, axis):
        refuse_if_new(_difference(*better, target, axis))
    rest = [each for each in match.columns if each.kind != "saved index"]
    if not rest:
        _refuse_near_miss(axis, target)
    is_doubtful = bool(rest) and all(each.is_read or (len(rest) == 1 and not each.is_first) for each in rest)
    may_be_amounts = is_doubtful or not all(each.is_likely for each in rest)
    if axis.table != target.table and (rival := _rival(match, others)):
        warn(f"{both} {match.described}. By {rival.described} they would be paired otherwise.")
    elif not match.is_in_order and may_be_amounts:
        warn(f"{both} {match.described}, since both have the same numbers there. If those are amounts, rename one.")
    elif all(each.counts_in_order for each in match.columns) and (
        match.sought.column.cells[0] == "0" or (_has_own_key(axis) and _has_own_key(target))
    ):
        warn(f"{both} position, since they share only a saved index. Give both a column of names.")


def _has_own_key(axis: Axis) -> bool:
    """Without one, the numbers from 1 under a blank header may well be what its rows are called."""
    return any(_may_be_key(each.column) and each.is_distinct for each in axis.namings[1:])


def _may_be_key(column: NamingColumn) -> bool:
    return column.is_first and not column.is_read


def _refuse_near_miss(axis: Axis, target: Axis) -> None:
    """Columns that are clearly meant to list the same things must do so, whatever the rows' positions."""
    if axis.table and target.table and axis.table != target.table:
        for fault in filter(None, (each.column.fault for each in (*axis.namings, *target.namings))):
            raise FormulaError(fault)
    for one, other in comparable(target, axis):
        a, b = one.column, other.column
        places = shared_places(one, other)
        if a.kind == b.kind == "names":
            is_meant = bool(places)
        else:  # amounts may share a few numbers by chance
            are_codes = a is not b and all(_may_be_key(each) and each.kind != "saved index" for each in (a, b))
            is_moved = any(k != place for k, place in places.items()) and not (axis.part_of or target.part_of)
            is_meant = are_codes and is_moved and 2 * len(places) >= max(axis.length, target.length)
        if is_meant:
            return refuse_if_new(_difference(one, other, target, axis))
    return None


def _difference(one: Naming, other: Naming, target: Axis, axis: Axis) -> str:
    for (first, here), (second, there) in (((one, target), (other, axis)), ((other, axis), (one, target))):
        if missing := [label for label in first.cells if second.place(label) is None]:
            more = f" ({len(missing) - 1:,} more are missing too)" if len(missing) > 1 else ""
            spare = [label for label in second.cells if first.place(label) is None]
            instead = f", which has {quoted(spare[0])} instead" if spare else ""
            return (
                f"The label {quoted(missing[0])} is in {source_of(here)} but not in {source_of(there)}{instead}{more}. "
                "Elements are paired by label, so give both sides the same labels."
            )
    return f"Labels of {source_of(axis)} or {source_of(target)} differ only in case. Spell each one way."


# By position


def _by_position(axis: Axis, target: Axis) -> None:
    _refuse_near_miss(axis, target)
    ours, theirs = _labelling(target, axis), _labelling(axis, target)
    if ours and theirs:
        raise FormulaError(_difference(ours, theirs, target, axis))
    for one, partner_labels in ((axis, ours), (target, theirs)):
        if one.flaw and partner_labels:
            raise FormulaError(one.flaw)
    if axis.length != target.length:
        return
    note_paired_by_position(axis, target)
    if not (axis.table and target.table and axis.table != target.table):
        return
    bare, labelled = (axis, target) if ours else (target, axis)
    if (ours or theirs) and not bare.part_of:
        warn(
            f"The table {quoted(bare.table or '')} has no text column to label its rows, so they are paired by "
            f"position with the labels of {source_of(labelled)}. Add a column of names to pair them by label."
        )
    elif not (axis.part_of or target.part_of):
        first, second = sorted((axis.table, target.table))
        warn(
            f"The rows of {quoted(first)} and {quoted(second)} are paired by position, since they share no column "
            "that identifies them. Give both a column of names or codes, under one header."
        )


def _labelling(axis: Axis, partner: Axis) -> Naming | None:
    """What labels it. A saved index gives way to names, and says nothing to a partner whose labels are words."""
    if not axis.labels:
        return None
    first = axis.namings[0]
    if first.column.kind != "saved index":
        return first
    names = next((each for each in axis.namings if each.column.kind == "names" and each.is_distinct), None)
    has_words = not all(label.isdigit() for label in partner.shown or ("",))
    return names or (None if first.column.counts_in_order and has_words else first)
