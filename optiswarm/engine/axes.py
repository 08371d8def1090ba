"""The axes of lists and matrices, whose elements may have labels."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any


def label_key(label: str) -> str:
    """Labels match whatever their case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


@dataclass(frozen=True, eq=False)
class Axis:
    length: int
    labels: tuple[str, ...] | None = None
    table: str | None = None  # the one that it comes from
    flaw: str | None = None  # why that table's labels cannot be used, if they cannot
    part_of: "Axis | None" = None  # for a slice, the axis that it was cut from
    stretches: bool = False  # it has one element, which goes with every element of another axis

    def place(self, label: str) -> int | None:
        exact = self._exact_places.get(label)
        return self._places.get(label_key(label)) if exact is None else exact

    @cached_property
    def _exact_places(self) -> dict[str, int]:
        return {label: k for k, label in enumerate(self.labels or ())}

    @cached_property
    def _places(self) -> dict[str, int | None]:
        places: dict[str, int | None] = {}
        for k, key in enumerate(map(label_key, self.labels or ())):
            places[key] = None if key in places else k  # labels that differ only in case must match exactly
        return places

    def part(self, places: Sequence[int]) -> "Axis":
        if self.labels is None or len(set(places)) < len(places):
            return Axis(len(places))
        return Axis(len(places), tuple(self.labels[k] for k in places), self.table, part_of=self.part_of or self)


Axes = tuple[Axis, ...]


def keyed(elements: Sequence[Any], axes: Axes) -> Any:
    """Elements given row by row, as a result shows them: an object for a labelled axis, and a list for another."""
    if not axes:
        return elements[0]
    first, step = axes[0], len(elements) // axes[0].length
    items = [keyed(elements[k : k + step], axes[1:]) for k in range(0, len(elements), step)] if axes[1:] else elements
    return list(items) if first.labels is None else dict(zip(first.labels, items, strict=True))


def subscripts(axes: Axes) -> list[str]:
    """What follows a name to tell its elements apart, row by row: `[0]` or `[north, a]`; nothing for one number."""
    if not axes:
        return [""]
    return [
        f"[{', '.join(parts)}]" for parts in product(*(each.labels or map(str, range(each.length)) for each in axes))
    ]
