"""What a name or an expression may stand for beside numbers: text and tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optiswarm.engine.axes import Axis
from optiswarm.engine.formulas.elementwise import EQUAL
from optiswarm.engine.formulas.reading import FormulaError, spend
from optiswarm.engine.formulas.structure import constant, look_up, number
from optiswarm.engine.formulas.tree import Node, numbers_of
from optiswarm.names import quoted, suggest
from optiswarm.tables.table import Table, TableError


@dataclass(frozen=True)
class Text:
    """Text in quotes, a variable with text choices, or a table's text column."""

    codes: Node  # for each element, its place among the choices
    choices: tuple[str, ...]

    @classmethod
    def of(cls, texts: Sequence[str], axis: Axis) -> "Text":
        codes = {text: k for k, text in enumerate(dict.fromkeys(texts))}
        return cls(constant([codes[text] for text in texts], (axis,)), tuple(codes))

    @property
    def written(self) -> str | None:
        """The text, if it is just one and depends on no variable."""
        if self.codes.shape or not self.codes.is_constant:
            return None
        code = float(numbers_of(self.codes))
        return self.choices[int(code)] if np.isfinite(code) else None

    def places_on(self, axis: Axis) -> Node:
        """For each element, the place of the label that it names."""
        if axis.labels is None:
            raise FormulaError(axis.flaw or "This has no labels to pick by. Give a position, counted from 0.")
        spend(len(self.choices))
        places = [axis.place(choice) for choice in self.choices]
        used = np.unique(numbers_of(self.codes)) if self.codes.is_constant else range(len(places))
        for code in used:
            if np.isfinite(code) and places[int(code)] is None:
                missing, where = self.choices[int(code)], f" in the table {quoted(axis.table)}" if axis.table else ""
                raise FormulaError(
                    f"There is no label {quoted(missing)}{where}. {suggest(missing, axis.labels[:1000])}"
                )
        return look_up(constant([place or 0 for place in places]), self.codes)


def same_text(one: Text, other: Text) -> Node:
    if one.written is not None:
        one, other = other, one
    choices = Axis(len(one.choices), one.choices)
    spend(len(one.choices) + len(other.choices))
    if (written := other.written) is not None and choices.place(written) is None:
        raise FormulaError(f"{quoted(written)} is not one of the values here. {suggest(written, one.choices[:1000])}")
    places = [choices.place(choice) for choice in other.choices]
    return EQUAL(one.codes, look_up(constant([-1 if place is None else place for place in places]), other.codes))


class TableValue:
    """A table as formulas see it. A cell is judged only if a formula uses its column."""

    def __init__(self, table: Table) -> None:
        self.table = table
        labels = None if table.label_flaw else table.labels
        self.rows = Axis(table.row_count, labels, table.name, table.label_flaw)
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
            self._columns[k] = ColumnText.of_column(self, k) if is_text else constant(table.numbers(k), (self.rows,))
        return self._columns[k]

    @property
    def used_columns(self) -> dict[str, Node | Text]:
        """By header."""
        return {self.table.headers[k]: column for k, column in self._columns.items()}

    @cached_property
    def matrix(self) -> Node:
        table, columns = self.table, self.table.number_columns
        if not columns:
            raise TableError(table.name, f"The table {quoted(table.name)} has no column of numbers to use as a matrix.")
        headers = Axis(len(columns), tuple(table.headers[k] for k in columns), table.name)
        return constant(np.column_stack([table.numbers(k) for k in columns]), (self.rows, headers))

    @cached_property
    def labels(self) -> Text:
        if self.rows.labels is None:
            raise FormulaError(self.rows.flaw or f"The table {quoted(self.table.name)} has no text column of labels.")
        return Text.of(self.rows.labels, self.rows)


@dataclass(frozen=True)
class ColumnText(Text):
    """A whole column, which can say which of its cells is no number."""

    table: Table
    column: int

    @classmethod
    def of_column(cls, value: TableValue, column: int) -> "ColumnText":
        text = Text.of(value.table.texts(column), value.rows)
        return cls(text.codes, text.choices, value.table, column)


Value = Node | Text | TableValue


def as_numbers(value: Value) -> Node:
    if isinstance(value, Node):
        return value
    if isinstance(value, TableValue):
        return value.matrix
    if isinstance(value, ColumnText):
        return constant(value.table.numbers(value.column), value.codes.axes)
    example = quoted(value.choices[0])
    raise FormulaError(
        f"Text has no order and no arithmetic. Compare it, as in m == {example}, or let it pick a row of a table, "
        "as in metals.density[m]."
    )


def quoted_text(text: str) -> Text:
    return Text(number(0), (text,))
