"""A column's cells as numbers: whether it holds words, and which decimal mark it uses."""

import math
import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optiswarm.inputs.names import quoted
from optiswarm.tables.faults import fault_complaint
from optiswarm.tables.numerals import COMMA, POINT, Numeral, is_placeholder, read_numerals

_PLAIN_CHARACTERS = re.compile(r"[-+0-9.eE]*")
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_POINT_CURRENCIES = ("$", "US$", "£", "¥")


class CellError(Exception):
    """`complaint` continues a sentence that has said where the cell is."""

    def __init__(self, row: int, complaint: str) -> None:
        super().__init__(row, complaint)
        self.row = row
        self.complaint = complaint


class Column:
    def __init__(self, cells: tuple[str, ...]) -> None:
        self.cells = cells
        self.is_empty = not any(cells)
        self._plain = _plain_numbers(cells)

    @cached_property
    def _numerals(self) -> list[Numeral | None]:
        return read_numerals(self.cells)

    @cached_property
    def _samples(self) -> dict[Numeral, str]:
        """Each way in which a number is written here, with the first such cell."""
        samples: dict[Numeral, str] = {}
        if self._plain is None:
            for numeral, cell in zip(self._numerals, self.cells, strict=True):
                if numeral is not None:
                    samples.setdefault(numeral, cell)
        return samples

    @cached_property
    def number_count(self) -> int:
        if self._plain is not None:
            return len(self.cells)
        return len(self.cells) - self._numerals.count(None)

    @cached_property
    def is_text(self) -> bool:
        """Whether words outnumber numbers. Empty cells and the likes of n/a are neither."""
        if self._plain is not None:
            return False
        words = 0
        for cell, numeral in zip(self.cells, self._numerals, strict=True):
            if numeral is None and not is_placeholder(cell):
                words += 1
                if words > self.number_count:
                    return True
        return False

    @cached_property
    def marks(self) -> dict[str, str]:
        """Each decimal mark that some cell proves, with the first such cell."""
        if self._plain is not None:
            proofs = (cell for cell in self.cells if POINT in cell and not _LIKE_THOUSANDS.fullmatch(cell))
            proof = next(proofs, None)
            return {} if proof is None else {POINT: proof}
        marks: dict[str, str] = {}
        for numeral, cell in self._samples.items():
            if len(numeral.marks) == 1:
                marks.setdefault(numeral.marks[0], cell)
        return marks

    @cached_property
    def currencies(self) -> list[str]:
        return sorted({numeral.currency for numeral in self._samples if numeral.currency})

    def bare_among_percentages(self) -> str | None:
        """A cell like 7 beside 5%, which may lack its sign."""
        if not any(numeral.is_percentage for numeral in self._samples):
            return None
        bare = (cell for numeral, cell in self._samples.items() if not numeral.is_percentage)
        return next((cell for cell in bare if not cell.startswith("0")), None)

    def dollar_thousands(self, table_marks: set[str], separator: str) -> str | None:
        """A cell like $1,250, if nothing but its currency tells that the comma marks thousands."""
        if table_marks or self.marks or separator == ";" or not self.currencies:
            return None
        doubtful = [cell for numeral, cell in self._samples.items() if numeral.is_ambiguous]
        if doubtful and all(COMMA in cell and cell.lstrip("-(").startswith(_POINT_CURRENCIES) for cell in doubtful):
            return doubtful[0]
        return None

    def numbers(self, table_marks: set[str], separator: str) -> tuple[NDArray[np.float64], dict[int, str]]:
        """NaN where a cell is no number, with the complaints by row. `table_marks` are the table's decimal marks."""
        if len(self.marks) > 1:
            first, second = self.marks.values()
            raise CellError(
                self.cells.index(second),
                f"has {quoted(second)}, but {quoted(first)} above it has the other decimal mark. "
                "Write the whole column with decimal points or with decimal commas.",
            )
        mark = self._decimal_mark(table_marks, separator)
        if self._plain is not None and (mark == POINT or POINT not in "".join(self.cells)):
            return self._plain.copy(), {}
        read = [_value(cell, numeral, mark) for cell, numeral in zip(self.cells, self._numerals, strict=True)]
        complaints = {row: each for row, each in enumerate(read) if isinstance(each, str)}
        return np.array([np.nan if isinstance(each, str) else each for each in read]), complaints

    def _decimal_mark(self, table_marks: set[str], separator: str) -> str | None:
        if self.marks:
            return next(iter(self.marks))
        if self.dollar_thousands(table_marks, separator):
            return POINT
        if separator == COMMA and not any(COMMA in cell for cell in self.cells):
            # Here 1.250 is what any program writes for 1.25, so other columns can only cast doubt on it.
            if COMMA in table_marks:
                return None
            if not self.currencies:
                return POINT
        return next(iter(table_marks)) if len(table_marks) == 1 else None


def _value(cell: str, numeral: Numeral | None, mark: str | None) -> float | str:
    """Or a complaint."""
    if not cell:
        return "is empty. Enter a number (0 if that is meant), or delete the row."
    if numeral is None:
        return fault_complaint(cell) or f"has {quoted(cell)}, which is not a number. Enter one, or delete the row."
    if mark is None and numeral.is_ambiguous:
        return _ambiguity(cell)
    value = numeral.value(cell, mark or POINT)
    return value if math.isfinite(value) else f"has {quoted(cell)}, which is too large. Enter a smaller number."


def _ambiguity(cell: str) -> str:
    whole = re.sub(r"(?<=[0-9])[.,](?=[0-9])", "", cell)
    fraction = re.sub(r"[0-9][.,][0-9]{3}", r"\g<0>0", cell)
    return (
        f"has {quoted(cell)}, which is ambiguous: its mark may separate thousands or decimals. "
        f"Write {quoted(whole)} for thousands or {quoted(fraction)} for decimals, and likewise in the other rows."
    )


def _plain_numbers(cells: Sequence[str]) -> NDArray[np.float64] | None:
    """The quick way, for a column that has only finite numbers as programs write them."""
    if not _PLAIN_CHARACTERS.fullmatch("".join(cells)):
        return None
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None
