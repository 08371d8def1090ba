"""What a name or an expression may stand for beside numbers: text and tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from optiswarm.engine.core.axes import Axis
from optiswarm.engine.modelling.operations.elementwise import EQUAL
from optiswarm.engine.modelling.pairing.matching import matches, overruling
from optiswarm.engine.modelling.syntax.gaps import Gappy, with_bad_indices
from optiswarm.engine.modelling.syntax.mentions import Mentions
from optiswarm.engine.modelling.syntax.table_rows import axes_of
from optiswarm.engine.modelling.tree.node import Node, numbers_of
from optiswarm.engine.modelling.tree.reading import FormulaError, spend
from optiswarm.engine.modelling.tree.structure import constant, look_up, number
from optiswarm.inputs.names import quoted, suggest
from optiswarm.tables.table import Table, TableError


@dataclass(frozen=True)
class Text:
    """Text in quotes, a variable with text choices, or a table's text column."""

    codes: Node  # for each element, its place among the choices
    choices: tuple[str, ...]
    rows: Axis | None = field(default=None, kw_only=True)  # if the choices stand for a table's rows

    @classmethod
    def of(cls, texts: Sequence[str], axis: Axis) -> "Text":
        codes = {text: k for k, text in enumerate(dict.fromkeys(texts))}
        return cls(constant([codes[text] for text in texts], (axis,)), tuple(codes))

    @classmethod
    def of_rows(cls, rows: Axis) -> "Text":
        labels = rows.labels or rows.shown or rows.namings[0].cells
        return cls(constant(range(rows.length), (rows,)), labels, rows=rows)

    def with_codes(self, codes: Node) -> "Text":
        return Text(codes, self.choices, rows=self.rows)

    @property
    def written(self) -> str | None:
        """The text, if it is just one and depends on no variable."""
        if self.codes.shape or not self.codes.is_constant:
            return None
        code = float(numbers_of(self.codes))
        return self.choices[int(code)] if np.isfinite(code) else None

    def places_on(self, axis: Axis) -> Node:
        """For each element, the place of the row that it names."""
        spend(len(self.choices))
        places = self.places_of_choices(axis)
        if not axis.shown and places.count(None) == len(places):
            raise FormulaError(axis.flaw or "This has no labels to pick by. Give a position, counted from 0.")

        def complaint(code: int) -> str:
            missing = ((self.rows and self.rows.shown) or self.choices)[code]
            where = f" in the table {quoted(axis.table)}" if axis.table else ""
            return f"There is no label {quoted(missing)}{where}. {suggest(missing, (axis.shown or ())[:1000])}"

        if self.written is not None and places[code := self.choices.index(self.written)] is None:
            raise FormulaError(complaint(code))
        known = with_bad_indices(np.array(places, float), (Axis(len(places)),), complaint, may_be_skipped=False)
        return look_up(known, self.codes)

    def places_of_choices(self, axis: Axis) -> list[int | None]:
        if not self.rows or not (match := next(matches(self.rows, axis), None)):
            return [axis.place(name) for name in (self.rows and self.rows.shown) or self.choices]
        if better := overruling(match, self.rows, axis):
            one, other = better
            one.column.is_met = other.column.is_met = True
            return [other.place(name) for name in one.cells]
        match.accept()
        return list(match.places)


def same_text(one: Text, other: Text) -> Node:
    if one.written is not None:
        one, other = other, one
    choices = one.rows or Axis(len(one.choices), one.choices)
    spend(len(one.choices) + len(other.choices))
    places = other.places_of_choices(choices)
    if (written := other.written) is not None and places[other.choices.index(written)] is None:
        known = (choices.shown or ())[:1000]
        raise FormulaError(f"{quoted(written)} is not one of the values here. {suggest(written, known)}")
    return EQUAL(one.codes, look_up(constant([-1 if place is None else place for place in places]), other.codes))


@dataclass(eq=False, kw_only=True)
class Cells(Gappy):
    """Numbers as a table has them. As an index, such a number may name a row."""

    table: Table
    columns: Sequence[int]

    @cached_property
    def texts(self) -> Sequence[str]:
        if len(self.columns) == 1:
            return self.table.texts(self.columns[0])
        return [cell for row in zip(*map(self.table.texts, self.columns), strict=True) for cell in row]


def _cells(table: Table, columns: Sequence[int], axes: tuple[Axis, ...]) -> Node:
    numbers, refusals = zip(*map(table.numbers_with_gaps, columns), strict=True)
    cells = Cells(lambda place: refusals[place % len(columns)](place // len(columns)), table=table, columns=columns)
    return Node(cells, (), axes, np.column_stack(numbers).reshape([axis.length for axis in axes]))


class TableValue:
    """A table as formulas see it. A cell is judged only if a formula uses it."""

    def __init__(self, table: Table, mentions: Mentions) -> None:
        self.table = table
        self.rows, self.headers = axes_of(table, mentions.columns_of(table))
        self._columns: dict[int, Node | Text] = {}

    def has_column(self, name: str) -> bool:
        return self.table.find_column(name) is not None

    def column(self, name: str) -> Node | Text:
        table, k = self.table, self.table.find_column(name)
        if k is None:
            raise FormulaError(
                f"The table {quoted(table.name)} has no column {quoted(name)}. {suggest(name, table.headers)}"
            )
        if k not in self._columns:
            is_text = k == table.label_column or table.is_text(k)
            self._columns[k] = ColumnText.of_column(self, k) if is_text else _cells(table, [k], (self.rows,))
        return self._columns[k]

    @property
    def used_columns(self) -> dict[str, Node | Text]:
        """By header."""
        return {self.table.headers[k]: column for k, column in self._columns.items()}

    @cached_property
    def matrix(self) -> Node:
        table = self.table
        if not table.number_columns:
            raise TableError(table.name, f"The table {quoted(table.name)} has no column of numbers to use as a matrix.")
        return _cells(table, table.number_columns, (self.rows, self.headers))

    @cached_property
    def labels(self) -> Text:
        if not any(each.column.is_likely and each.is_distinct for each in self.rows.namings):
            raise FormulaError(self.rows.flaw or f"The table {quoted(self.table.name)} has no column of labels.")
        return Text.of_rows(self.rows)


@dataclass(frozen=True)
class ColumnText(Text):
    """A whole column, which can say which of its cells is no number."""

    table: Table
    column: int

    @classmethod
    def of_column(cls, value: TableValue, column: int) -> "ColumnText":
        text = Text.of(value.table.sound_texts(column), value.rows)
        return cls(text.codes, text.choices, value.table, column)


Value = Node | Text | TableValue


def as_numbers(value: Value) -> Node:
    if isinstance(value, Node):
        return value
    if isinstance(value, TableValue):
        return value.matrix
    if isinstance(value, ColumnText):
        return _cells(value.table, [value.column], value.codes.axes)
    example = quoted(value.choices[0])
    raise FormulaError(
        f"Text has no order and no arithmetic. Compare it, as in m == {example}, or let it pick a row of a table, "
        "as in metals.density[m]."
    )


def quoted_text(text: str) -> Text:
    return Text(number(0), (text,))
