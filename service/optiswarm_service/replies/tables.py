"""A table as the service reads it."""

from typing import Literal

from typing_extensions import TypedDict

from optiswarm.replies.schema import documented
from optiswarm.tables.table import Table, TableError


@documented
class TableColumn(TypedDict):
    header: str
    kind: Literal["labels", "text", "numbers"]
    cells: list[float] | list[str]
    """Numbers, as a formula gets them. Text, labels and a column with an `error` have their cells as written."""
    error: str | None
    """Why a formula cannot use the column, if it cannot."""


@documented
class TableReading(TypedDict):
    rows: int
    """How many rows of data it has."""
    columns: list[TableColumn]
    text: str | None
    """For a file: the CSV text that it holds, which reads the same."""
    warnings: list[str]


def table_reply(table: Table, text: str | None) -> TableReading:
    columns = [_column(table, index) for index in range(len(table.headers))]
    return {"rows": table.row_count, "columns": columns, "text": text, "warnings": table.warnings}


def _column(table: Table, index: int) -> TableColumn:
    column: TableColumn = {"header": table.headers[index], "kind": "numbers", "cells": [], "error": None}
    if index == table.label_column:
        column["kind"], column["error"] = "labels", table.label_flaw or table.overlong_label
    elif table.is_text(index):
        column["kind"] = "text"
    else:
        try:
            column["cells"] = table.numbers(index).tolist()
        except TableError as error:
            column["error"] = error.detail
    column["cells"] = column["cells"] or list(table.texts(index))
    return column
