"""A sheet's cells as CSV text, in which each row is the line of the same number."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, zip_longest

from optiswarm.inputs.names import quoted
from optiswarm.tables.columns import Column
from optiswarm.tables.errors import refusal
from optiswarm.tables.faults import RECALCULATE, cell_name, column_letters, is_fault, is_uncalculated
from optiswarm.tables.layout import header_row
from optiswarm.tables.splitting import WARNING_LINE, Grid
from optiswarm.tables.values import Value, as_cells, as_columns

_NEEDS_QUOTES = re.compile(r'[\t;,|"]')
_ROWS_TO_FIND_HEADER = 100
_MOST_NAMED = 5


@dataclass
class Sheet:
    """Rows and columns count from 0."""

    rows: list[list[Value]]  # those that are not empty, without the empty cells at their ends
    row_numbers: list[int]
    left: int  # the column in which they begin
    hidden_rows: list[int]
    hidden_columns: list[int]
    unsure_zero: str | None  # the first cell whose formula may not have been calculated
    is_checked: bool  # for errors, formulas and what is hidden


def as_csv(table: str, sheet: Sheet) -> str:
    if not sheet.rows:
        return ""
    head = [as_cells(row) for row in sheet.rows[:_ROWS_TO_FIND_HEADER]]
    top = header_row(Grid(head, sheet.row_numbers, ",", []))
    headers, values = head[top], list(zip_longest(*sheet.rows[top + 1 :]))
    headers = (headers + [""] * len(values))[: max(len(headers), len(values))]
    columns, has_marked_text = as_columns(headers[: len(values)], values)
    warnings = [*_clear_strays(table, sheet, top, headers, columns), *_doubts(sheet, columns)]
    while columns and not (headers[len(columns) - 1] or any(columns[-1])):
        columns.pop()
    rows = [*head[: top + 1], *map(list, zip(*columns, strict=True))]
    width = max(map(len, rows))
    # A number stored as text is in its writer's style, so it must not get the benefit of a comma-separated file.
    separator = "\t" if has_marked_text else ","
    lines = {
        number: separator.join(map(_field, row)) + separator * (width - len(row))
        for number, row in zip(sheet.row_numbers, rows, strict=False)
        if any(row)
    }
    text = "".join(lines.get(number, "") + "\n" for number in range(max(lines) + 1))
    return text + "".join(f"{WARNING_LINE}{warning}\n" for warning in warnings)


def _field(cell: str) -> str:
    cell = " ".join(cell.splitlines())
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _clear_strays(table: str, sheet: Sheet, top: int, headers: list[str], columns: list[list[str]]) -> list[str]:
    """Of the cells under no header, refuse a number, and clear text and formulas without a value."""
    first = next((k for k, column in enumerate(columns) if headers[k] or any(column)), 0)  # it may hold the labels
    warnings = []
    for k, column in enumerate(columns):
        if k <= first or headers[k] or not any(column):
            continue
        filled = [row for row, cell in enumerate(column) if cell and not is_fault(cell)]
        row = filled[0] if filled else column.index(next(filter(None, column)))
        name = cell_name(sheet.row_numbers[top + 1 + row], sheet.left + k)
        found = f"has {quoted(column[row]) if filled else 'a formula'} in cell {name}, under no header"
        if filled and not Column(tuple(column)).is_text:
            raise refusal(
                table, f"{found} in row {sheet.row_numbers[top] + 1}. Clear that cell, or give its column a header."
            )
        warnings.append(f"{found}. That column is left out.")
        columns[k] = [""] * len(column)
    return warnings[:1]


def _doubts(sheet: Sheet, columns: list[list[str]]) -> Iterator[str]:
    advice = "They are read like the others; delete them if they are not meant to count."
    if sheet.hidden_rows:
        yield f"has hidden or filtered rows: {_spans(sheet.hidden_rows, lambda row: str(row + 1))}. {advice}"
    if sheet.hidden_columns:
        yield f"has hidden columns: {_spans(sheet.hidden_columns, column_letters)}. {advice}"
    if not sheet.is_checked:
        yield "could not be checked for hidden rows and formulas without a value. Save the workbook again."
    if sheet.unsure_zero:
        yield f"has a formula in cell {sheet.unsure_zero} that is read as 0, but may not be calculated. {RECALCULATE}"
    if all(map(is_uncalculated, next(filter(any, columns), [""]))):
        yield f"begins with a column of formulas that were never calculated, so it cannot label the rows. {RECALCULATE}"


def _spans(numbers: list[int], name: Callable[[int], str]) -> str:
    """Such as "3, 5 to 7"."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0])]
    spans = [name(run[0]) + (f" to {name(run[-1])}" if run[1:] else "") for run in runs[:_MOST_NAMED]]
    return ", ".join(spans) + (" and more" if runs[_MOST_NAMED:] else "")
