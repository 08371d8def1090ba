"""Runs from a table that has a row for each."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from optiswarm.config.limits import Limits
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import quoted
from optiswarm.requests.uploads.run import UploadedRun
from optiswarm.tables.errors import refusal
from optiswarm.tables.table import Table

NAME = "runs"  # in messages, and of a workbook's sheet

_NEEDED = ("algorithm", "problem", "run", "value")
_OPTIONAL_NUMBERS = ("evaluations", "violation", "seconds")
_NUMBERED_RUN = re.compile(r"(?:run|r)?[\s_#-]*([0-9]{1,14})", re.IGNORECASE)
_ESCAPED = re.compile(r"^'(?=\s*[-=+@])")  # our CSV puts an apostrophe before text that a spreadsheet would run


def read_runs(table: Table, limits: Limits) -> tuple[list[UploadedRun], list[str]]:
    """The runs, and warnings on how the table was read."""
    limits.check("uploaded_runs", table.row_count, "/table", "Split the table")
    places = {name: place for name in (*_NEEDED, *_OPTIONAL_NUMBERS) if (place := table.find_column(name)) is not None}
    if lacking := [name for name in _NEEDED if name not in places]:
        headers = ", ".join(map(quoted, table.headers[:8])) + (" and more" if len(table.headers) > 8 else "")
        advice = "Give it a row for each run, under the headers algorithm, problem, run and value."
        raise refusal(NAME, f"has no column {' or '.join(lacking)}; its headers are {headers}. {advice}")
    columns: dict[str, Any] = {name: _labels(table, places[name]) for name in ("algorithm", "problem")}
    columns["run"] = _run_numbers(table, places["run"])
    for name in ("value", *_OPTIONAL_NUMBERS):
        if name in places:
            numbers = table.numbers(places[name], allow_gaps=True)
            columns[name] = np.where(np.isnan(numbers), None, numbers).tolist()  # type: ignore[call-overload]
    runs = list(_runs(table, columns))
    unused = [header for place, header in enumerate(table.headers) if header and place not in places.values()]
    left_out = [f"These columns are not read: {', '.join(map(quoted, unused[:8]))}."] if unused else []
    return runs, [*table.layout_warnings, *left_out]


def _labels(table: Table, column: int) -> list[str]:
    """A cell may hold a line break."""
    tidy = {cell: " ".join(_ESCAPED.sub("", cell).split()) for cell in set(table.sound_texts(column))}
    return [tidy[cell] for cell in table.texts(column)]


def _run_numbers(table: Table, column: int) -> list[Any]:
    """A row such as "mean" is refused, lest it count as a run."""
    if not table.is_text(column):
        return table.numbers(column).tolist()
    return [found[1] if (found := _NUMBERED_RUN.fullmatch(cell)) else cell for cell in table.texts(column)]


def _runs(table: Table, columns: dict[str, Any]) -> Iterator[UploadedRun]:
    for row, cells in enumerate(zip(*columns.values(), strict=True)):
        fields = dict(zip(columns, cells, strict=True))
        try:
            for name in ("algorithm", "problem"):
                if not fields[name]:
                    raise InputError(f"/{name}", "The cell is empty. Name it in every row.")
            if fields["value"] is not None and fields.get("violation", 0) is None:
                _refuse_unclear_violation(table, row)
            yield parse(UploadedRun, fields)
        except InputError as error:
            raise at_row(table, row, error) from None


def _refuse_unclear_violation(table: Table, row: int) -> None:
    """An empty cell is how a problem without constraints is written. NaN or Inf must not pass for feasible."""
    cell = table.texts(table.find_column("violation") or 0)[row]
    if re.search(r"nan|inf|∞|#", cell, re.IGNORECASE):
        raise InputError("/violation", f"{quoted(cell)} is no amount. Give a number, or empty the run's value.")


def at_row(table: Table, row: int, error: InputError) -> InputError:
    """An error in a run, as one in the table."""
    column = f", column {quoted(error.pointer.split('/')[1])}" if error.pointer else ""
    return InputError("/table", f"In {table.line(row)}{column}: {error.detail}")
