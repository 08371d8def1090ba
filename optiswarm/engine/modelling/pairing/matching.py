"""Finds which rows of two tables are the same things, by the columns that identify them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from optiswarm.engine.core.axes import Axis, Naming, NamingColumn
from optiswarm.engine.modelling.tree.reading import remembered, spend
from optiswarm.inputs.names import quoted
from optiswarm.tables.table import words_of

SAME_AXIS = 0.001  # what `shared_labels` gives more for an axis itself than for its twin


@dataclass(frozen=True)
class Match:
    sought: Naming
    within: Naming
    places: list[int]  # for each element that was sought, where it is

    @cached_property
    def is_one_to_one(self) -> bool:
        return len(set(self.places)) == len(self.places)

    @cached_property
    def is_in_order(self) -> bool:
        return self.places == list(range(len(self.places)))

    @property
    def columns(self) -> tuple[NamingColumn, NamingColumn]:
        return self.sought.column, self.within.column

    @property
    def described(self) -> str:
        header = self.sought.column.header or self.within.column.header
        return f"the column {quoted(header)}" if header else "the labels under the blank header"

    def accept(self) -> None:
        if self.sought.column is not self.within.column:
            self.sought.column.is_met = self.within.column.is_met = True


def matches(sought: Axis, within: Axis) -> Iterator[Match]:
    """Each way to find all the elements of one axis on another, the most credible first."""
    for one, other in comparable(sought, within):
        if match := _match(one, other):
            spend(len(match.places) // 64)
            yield match


@remembered
def _match(one: Naming, other: Naming) -> Match | None:
    places = []
    for cell in one.cells:
        if (place := other.place(cell)) is None:
            return None
        places.append(place)
    return Match(one, other, places)


def pairings(axis: Axis, target: Axis) -> Iterator[Match]:
    """The matches that give each element of the target a partner of its own on `axis`."""
    if axis.length == target.length:
        yield from (each for each in matches(target, axis) if each.is_one_to_one)


def pairing(axis: Axis, target: Axis) -> Match | None:
    return next(pairings(axis, target), None)


def overruling(match: Match, sought: Axis, within: Axis) -> tuple[Naming, Naming] | None:
    """More credible columns than the match's, which are meant to list the same things and do not."""
    is_weak = any(each.kind == "saved index" or not each.is_first for each in match.columns)
    for one, other in comparable(sought, within):
        a, b = one.column, other.column
        if (a, b) == match.columns:
            break
        if a.kind != b.kind or not all(each.is_first and not each.is_read for each in (a, b)):
            continue
        shared = shared_places(one, other)
        contradicts = any(match.places[k] != place for k, place in shared.items())
        if a.kind != "names":  # amounts may share a few numbers by chance
            is_meant = contradicts and 2 * len(shared) >= sought.length
        else:
            is_meant = contradicts or (is_weak and bool(shared or (a.header and has_same_header(a, b))))
        if is_meant:
            return one, other
    return None


def shared_places(one: Naming, other: Naming) -> dict[int, int]:
    return {k: place for k, cell in enumerate(one.cells) if (place := other.place(cell)) is not None}


def comparable(sought: Axis, within: Axis) -> Iterator[tuple[Naming, Naming]]:
    """The columns that may speak of the same things, the most credible first."""
    if all(len(each.namings) == 1 and each.namings[0].column.is_read for each in (sought, within)):
        return  # two lone columns are compared with each other, and identify nothing
    pairs = [(_doubt(one, other), one, other) for one, other in product(sought.namings, within.namings)]
    for _, one, other in sorted((each for each in pairs if each[0]), key=lambda each: each[0]):
        if one.is_distinct and other.is_distinct:
            yield one, other


def _doubt(one: Naming, other: Naming) -> tuple[int, ...]:
    """Empty if they cannot be compared. Names come first, then codes, then indices, then what may be amounts."""
    a, b = sorted((one.column, other.column), key=lambda each: each.kind != "numbers")
    kinds = {a.kind, b.kind}
    if kinds in ({"numbers"}, {"combination"}) and not has_same_header(a, b):
        return ()
    if ("combination" in kinds and len(kinds) > 1) or (b.kind == "saved index" and not a.is_likely):
        return ()
    if kinds <= {"names", "combination"}:
        rank = 0
    elif kinds == {"numbers"}:
        rank = 1 if a.is_likely or b.is_likely else 3
    elif a.kind == "numbers":
        rank = 1 if b.kind == "names" and not a.is_read else 5
    else:
        rank = 4 if all(each.kind == "names" or each.counts_in_order for each in (a, b)) else 2
    return int(a is not b), rank, a.is_read + b.is_read


def has_same_header(one: NamingColumn, other: NamingColumn) -> bool:
    return words_of(one.header) == words_of(other.header)


def shared_labels(one: Axis, other: Axis) -> float:
    """How sure it is that two axes list the same things: 0 if nothing says so, and more the more labels do."""
    for match in pairings(one, other):
        a, b = match.columns
        if a is b and a.kind == "numbers" and (a.is_read or not a.is_first):  # any column agrees with itself
            continue
        rank = 1 if a.kind == b.kind and a.kind in ("index", "combination") else _doubt(match.sought, match.within)[1]
        return one.length - 0.05 * rank + (SAME_AXIS if one is other else 0)
    if not (one.labels and other.labels):
        return 0
    return 0.5 * sum(other.place(label) is not None for label in one.shown or () if not label.isdigit())


def source_of(axis: Axis) -> str:
    whole = f"the table {quoted(axis.table)}" if axis.table else "a list"
    return f"a part of {whole}" if axis.part_of else whole
