"""A table that has been read: its headers, its labels and its columns."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optiswarm.config.limits import Limits
from optiswarm.inputs.names import quoted
from optiswarm.tables.columns import CellError, Column
from optiswarm.tables.errors import TableError, about, refusal
from optiswarm.tables.faults import fault_complaint, is_uncalculated
from optiswarm.tables.numerals import is_placeholder
from optiswarm.tables.totals import ends_with_sum, is_called_total, mentions_total

__all__ = ["Table", "TableError", "is_index_header", "words_of"]

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\u3010[^\u3011]*\u3011|\u3014[^\u3015]*\u3015")


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold()).strip()


def _identifier(name: str) -> str:
    return re.sub(r"[\W_]+", "_", _caseless(name)).strip("_")


def words_of(header: str) -> str:
    """As a formula would spell it, without its unit."""
    return _identifier(_UNIT.sub(" ", _caseless(header)))


def is_index_header(header: str) -> bool:
    """Whether it is what pandas or R call the row numbers that they save."""
    return bool(re.fullmatch(r"|Unnamed: 0(\.[0-9])?|index|level_0|\.\.\.1", header))


class Table:
    """A cell is judged only when its column is asked for as numbers, so a bad cell in an unused one does no harm."""

    def __init__(
        self,
        name: str,
        headers: Sequence[str],
        columns: Sequence[Column],
        lines: Sequence[int],
        *,
        separator: str,
        limits: Limits | None,
        warnings: Sequence[str] = (),
        line_word: str = "line",
    ) -> None:
        self.name = name
        self.headers = tuple(headers)
        self.row_count = len(lines)
        self._columns = columns
        self._lines = lines
        self._line_word = line_word
        self._separator = separator
        self._limits = limits
        self.label_column: int | None = next(
            (index for index, column in enumerate(columns) if not headers[index] or column.is_text), None
        )
        self.labels: tuple[str, ...] | None = None if self.label_column is None else self.texts(self.label_column)
        self.number_columns: list[int] = [
            index
            for index, column in enumerate(columns)
            if index != self.label_column and not column.is_text and not column.is_empty
        ]
        self._marks = {mark for index in self.number_columns for mark in columns[index].marks}
        self.layout_warnings = list(warnings)
        self.warnings: list[str] = [*warnings, *self._column_warnings(), *self._total_warnings()]

    @cached_property
    def label_flaw(self) -> str | None:
        """Why the labels cannot name the rows, if they cannot."""
        seen: dict[str, int] = {}
        for row, label in enumerate(self.labels or ()):
            if not label:
                return about(self.name, f"has no label in {self.line(row)}. Give the row a name, or delete it.")
            if complaint := fault_complaint(label):
                return about(self.name, complaint)
            first = seen.setdefault(unicodedata.normalize("NFC", label), row)
            if first != row:
                where = f"in {self.line(first)} and {self.line(row)}"
                return about(self.name, f"has the label {quoted(label)} {where}. Give each row a name of its own.")
        return None

    @property
    def overlong_label(self) -> str | None:
        """A refusal, if there is one. It waits until the labels are used, since the column may hold only notes."""
        for row, label in enumerate(self.labels or ()):
            if self._limits is not None and len(label) > self._limits.label_characters:
                limit = self._limits.sentence("label_characters", "Shorten it")
                return about(self.name, f"has too long a label in {self.line(row)}. {limit}")
        return None

    def find_column(self, name: str) -> int | None:
        """The column with this header, spelled as closely as any is."""
        if name in self.headers:
            return self.headers.index(name)
        for of_name, of_header in ((_caseless, _caseless), (_identifier, _identifier), (_identifier, words_of)):
            wanted = of_name(name)
            found = [index for index, header in enumerate(self.headers) if wanted and of_header(header) == wanted]
            if len(found) > 1:
                both = " and ".join(quoted(self.headers[index]) for index in found[:2])
                raise refusal(
                    self.name, f"has the columns {both}, and {quoted(name)} fits both. Spell one exactly, or rename it."
                )
            if found:
                return found[0]
        return None

    def is_text(self, column: int) -> bool:
        return self._columns[column].is_text

    def texts(self, column: int) -> tuple[str, ...]:
        return self._columns[column].cells

    def fault_in(self, column: int) -> str | None:
        """The refusal of a workbook's cell that has no value."""
        complaint = next(filter(None, (fault_complaint(cell) for cell in self.texts(column) if cell[:1] == "#")), None)
        return complaint and about(self.name, complaint)

    def sound_texts(self, column: int) -> tuple[str, ...]:
        if fault := self.fault_in(column):
            raise TableError(self.name, fault)
        return self.texts(column)

    def numbers(self, column: int, allow_gaps: bool = False) -> NDArray[np.float64]:
        """With `allow_gaps`, an empty cell and the likes of NaN, Inf and n/a are NaN."""
        numbers, refusal_of = self.numbers_with_gaps(column)
        for row in np.flatnonzero(np.isnan(numbers)).tolist():
            cell = self.texts(column)[row]
            if not (allow_gaps and is_placeholder(cell)) or is_uncalculated(cell):
                raise refusal_of(row)
        return numbers

    def numbers_with_gaps(self, column: int) -> tuple[NDArray[np.float64], Callable[[int], TableError]]:
        """NaN for each cell that is no number, and what gives the refusal of such a row."""
        try:
            numbers, complaints = self._columns[column].numbers(self._marks, self._separator)
        except CellError as error:
            raise self._cell_error(error.row, column, error.complaint) from None
        return numbers, lambda row: self._cell_error(row, column, complaints[row])

    def _cell_error(self, row: int, column: int, complaint: str) -> TableError:
        where = f"{self._row(row)}, column {quoted(self.headers[column])}"
        return TableError(self.name, f"In table {quoted(self.name)}, {where} {complaint}")

    def line(self, row: int) -> str:
        return f"{self._line_word} {self._lines[row]}"

    def _row(self, row: int) -> str:
        if self.labels and self.labels[row]:
            return f"row {quoted(self.labels[row])} ({self.line(row)})"
        return self.line(row)

    def _column_warnings(self) -> list[str]:
        """The first of each kind, since a table may have thousands of columns."""
        found: dict[str, str] = {}
        for index, (header, column) in enumerate(zip(self.headers, self._columns, strict=True)):
            where = f"in column {quoted(header)}"
            if index == self.label_column:
                continue
            if column.is_text:
                if column.number_count:
                    found.setdefault("words", f"has more words than numbers {where}, which is therefore read as text.")
            elif len(column.currencies) > 1:
                mixed = " and ".join(column.currencies)
                found.setdefault("currencies", f"mixes {mixed} {where}. The amounts are not converted.")
            elif cell := column.bare_among_percentages():
                found.setdefault("percent", f"has {quoted(cell)} among the percentages {where}. It is not read as one.")
            elif cell := column.dollar_thousands(self._marks, self._separator):
                found.setdefault("dollars", f"has {quoted(cell)} {where}. Its comma is read as a thousands separator.")
        return [about(self.name, predicate) for predicate in found.values()]

    # A row of totals

    @cached_property
    def total_label(self) -> str | None:
        """What the last row is called, if that says it is a total and its numbers are the sums of their columns."""
        label = self._last_label
        ending = self._last_numbers() if label and is_called_total(label) else []
        return label if ending and all(map(ends_with_sum, ending)) else None

    def without_total(self) -> "Table":
        columns = [Column(each.cells[:-1]) for each in self._columns]
        said = f"ends with row {quoted(self.total_label or '')} ({self.line(-1)}), which holds the sums of its columns."
        warnings = [*self.layout_warnings, about(self.name, f"{said} It is left out.")]
        return Table(
            self.name,
            self.headers,
            columns,
            self._lines[:-1],
            separator=self._separator,
            limits=self._limits,
            warnings=warnings,
            line_word=self._line_word,
        )

    @cached_property
    def _last_label(self) -> str | None:
        cells = (column.cells[-1] for column in self._columns[:3] if self.row_count > 1)
        return next(filter(mentions_total, cells), None)

    def _last_numbers(self) -> list[NDArray[np.float64]]:
        """The columns that end with a number."""
        found = []
        for index in self.number_columns:
            if not is_index_header(self.headers[index]):
                with suppress(TableError):
                    found.append(self.numbers_with_gaps(index)[0])
        return [each for each in found if not np.isnan(each[-1])]

    def _total_warnings(self) -> list[str]:
        if self.row_count < 2 or not (self._last_label or self._last_row_is_sum()):
            return []
        advice = "It is read as one more row of data; delete it if it is none."
        if self.total_label:
            advice = "It is kept if a formula names it or counts from the end, or if `totals` omits the table."
        return [about(self.name, f"ends with {self._row(-1)}, which looks like a total. {advice}")]

    def _last_row_is_sum(self) -> bool:
        """In one column of a few rows, a sum may well be chance."""
        ending = self._last_numbers()
        sums = sum(int(np.count_nonzero(each[:-1])) > 1 for each in ending) if all(map(ends_with_sum, ending)) else 0
        is_named = bool(self.labels and self.labels[-1])
        return sums > 1 or (sums == 1 and not is_named and (self.labels is not None or self.row_count > 4))
