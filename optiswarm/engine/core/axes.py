"""The axes of lists and matrices, whose elements may have labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal

_WHOLE = re.compile(r"(-?)0*([0-9]+)(?:\.0*)?")


def label_key(label: str) -> str:
    """Labels match whatever their case and spacing, 02116 matches 2116 and 2116.0, and a date its midnight."""
    key = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    if key[10:] in (" 00:00:00", "t00:00:00", " 00:00"):
        return key[:10]
    return whole[1] + whole[2] if (whole := _WHOLE.fullmatch(key)) else key


@dataclass(eq=False)
class NamingColumn:
    """A column that may say which row is which. A matrix's headers are one too."""

    header: str
    cells: tuple[str, ...]
    # An index is numbers under a blank header. It is a saved index if they are 0 or 1 and so on, in any order.
    kind: Literal["names", "index", "saved index", "numbers", "combination"] = "names"
    is_likely: bool = True  # for numbers: it looks more like a code than like an amount
    is_read: bool = False  # a formula names it
    is_first: bool = True  # no column before it could identify the rows as well
    fault: str | None = None  # the refusal of a workbook's cell in it that has no value
    is_met: bool = False  # it has been seen to identify rows

    @property
    def clarity(self) -> int:
        """How much its cells tell a reader as labels; 0 if they are not known to be any."""
        if self.kind in ("numbers", "combination"):
            return 3 if self.is_met else 0
        return {"names": 4, "index": 4 if self.is_met else 2, "saved index": 1}[self.kind]

    @cached_property
    def counts_in_order(self) -> bool:
        """Such an index says no more than the order of the rows does."""
        return self.kind == "saved index" and list(self.cells) == sorted(self.cells, key=int)


class Naming:
    """Such a column's cells along one axis."""

    def __init__(self, column: NamingColumn, rows: Sequence[int] | None = None) -> None:
        self.column, self._rows = column, rows

    @cached_property
    def cells(self) -> tuple[str, ...]:
        return self.column.cells if self._rows is None else tuple(self.column.cells[k] for k in self._rows)

    @cached_property
    def is_distinct(self) -> bool:
        return len(self._exact_places) == len(self.cells) and not ("" in self._exact_places or self.column.fault)

    def place(self, label: str) -> int | None:
        exact = self._exact_places.get(label)
        return self._places.get(label_key(label)) if exact is None else exact

    def part(self, places: Sequence[int]) -> "Naming":
        return Naming(self.column, places if self._rows is None else [self._rows[k] for k in places])

    @cached_property
    def _exact_places(self) -> dict[str, int]:
        return {label: k for k, label in enumerate(self.cells)}

    @cached_property
    def _places(self) -> dict[str, int | None]:
        places: dict[str, int | None] = {}
        for k, key in enumerate(map(label_key, self.cells)):
            places[key] = None if key in places else k  # labels that differ only in case must match exactly
        return places


@dataclass(frozen=True, eq=False)
class Axis:
    length: int
    labels: tuple[str, ...] | None = None  # the keys of a result's objects
    table: str | None = None  # the one that it comes from
    flaw: str | None = None  # why that table's first text column gives no labels, if it does not
    part_of: "Axis | None" = None  # for a slice, the axis that it was cut from
    stretches: bool = False  # it has one element, which goes with every element of another axis
    namings: tuple[Naming, ...] = ()  # all that may identify its elements; the labels come first
    codes: tuple[int, ...] = ()  # of a table's headers: the places of columns that may identify its rows instead

    def __post_init__(self) -> None:
        if self.labels and not self.namings:
            object.__setattr__(self, "namings", (Naming(NamingColumn("", self.labels)),))

    def place(self, label: str) -> int | None:
        for naming in self.namings:
            if naming.column.is_likely and naming.is_distinct and (place := naming.place(label)) is not None:
                naming.column.is_met = True
                return place
        return None

    @property
    def shown(self) -> tuple[str, ...] | None:
        """The labels that mean most to a reader. They are known once all formulas have been read."""
        known = sorted((each for each in self.namings if each.column.clarity), key=lambda each: -each.column.clarity)
        return next((each.cells for each in known if each.is_distinct), None)

    def part(self, places: Sequence[int]) -> "Axis":
        if not self.namings or len(set(places)) < len(places):
            return Axis(len(places))
        labels = self.labels and tuple(self.labels[k] for k in places)
        namings = tuple(each.part(places) for each in self.namings)
        return Axis(len(places), labels, self.table, part_of=self.part_of or self, namings=namings)


Axes = tuple[Axis, ...]


def keyed(elements: Sequence[Any], axes: Axes) -> Any:
    """Elements given row by row, as a result shows them: an object for a labelled axis, and a list for another."""
    if not axes:
        return elements[0]
    first, step = axes[0], len(elements) // axes[0].length
    items = [keyed(elements[k : k + step], axes[1:]) for k in range(0, len(elements), step)] if axes[1:] else elements
    return list(items) if first.labels is None else dict(zip(first.labels, items, strict=True))


def _keys(axis: Axis) -> Sequence[str]:
    return axis.labels or [str(k) for k in range(axis.length)]


def better_labels(axis: Axis) -> dict[str, str]:
    """By the keys or the positions that a result has. It is empty if those are the best there are."""
    shown = axis.shown
    return {} if shown in (None, axis.labels) else dict(zip(_keys(axis), shown or (), strict=True))


def subscripts(axes: Axes, as_keys: bool = False) -> list[str]:
    """What follows a name to tell its elements apart, row by row: `[0]` or `[north, a]`; nothing for one number."""
    if not axes:
        return [""]
    labels = ((None if as_keys else each.shown) or _keys(each) for each in axes)
    return [f"[{', '.join(parts)}]" for parts in product(*labels)]
