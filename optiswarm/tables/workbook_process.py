"""A script that reads a workbook from standard input and prints one sheet as JSON.

Calamine allocates the whole rectangle between a sheet's outermost cells, and aborts the process if it cannot. So it
runs here, under a memory limit. The script imports little, to start quickly.
"""

import io
import json
import sys
from datetime import date
from typing import Any

from optiswarm.config.memory_limit import limit_memory
from optiswarm.tables.faults import cell_name, fault_cell
from optiswarm.tables.sheet_details import Details, farthest_cell, read_details


def read_sheet(content: bytes, table: str, sheet: str | None, cells: int | None) -> dict[str, Any]:
    """Its number of `cells`, with its `end` if those are too many and else the `sheet`; or the `sheets` to choose."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        sheets = [each for each in sheets if each.visible == SheetVisibleEnum.Visible]
    names = [each.name for each in sheets]
    wanted = (table if sheet is None else sheet).strip().casefold()
    chosen = [name for name in names if name.strip().casefold() == wanted]
    if not chosen and sheet is None:
        chosen = names = [name for name in names if book.get_sheet_by_name(name).end is not None]
    if len(chosen) != 1:
        return {"sheets": names}
    found = book.get_sheet_by_name(chosen[0])
    return _cells_of(found, read_details(content, chosen[0], book.sheet_names.index(chosen[0])), cells)


def _cells_of(found: Any, details: Details, cells: int | None) -> dict[str, Any]:
    corners = [*details.faults, *([found.start, found.end] if found.start else [])] or [(0, 0)]
    (top, bottom), (left, right) = ((min(each), max(each)) for each in zip(*corners, strict=True))
    size = top + (bottom + 1 - top) * (right + 1 - left)
    if cells is not None and size > cells:
        return {"cells": size, "end": cell_name(bottom, right)}
    first_row, first_column = found.start or (top, left)
    rows = {}
    for number, row in enumerate(found.to_python(), first_row):
        if row.count("") < len(row):
            while row[-1] == "":
                row.pop()
            rows[number] = [""] * (first_column - left) + row
    for (number, column), fault in details.faults.items():
        row = rows.setdefault(number, [])
        row += [""] * (column - left + 1 - len(row))
        row[column - left] = fault_cell(fault, number, column)
    numbers = sorted(number for number, row in rows.items() if any(str(cell).strip() for cell in row))
    hidden_columns = _within(details.hidden_columns, left, right)
    sheet = {
        "rows": [rows[number] for number in numbers],
        "row_numbers": numbers,
        "left": left,
        "hidden_rows": sorted(_within(details.hidden_rows, top, bottom).intersection(numbers)),
        "hidden_columns": [
            column
            for column in sorted(hidden_columns)
            if any(row[column - left] != "" for row in rows.values() if column - left < len(row))
        ],
        "unsure_zero": cell_name(*details.unsure_zeros[0]) if details.unsure_zeros else None,
        "is_checked": details.is_whole,
    }
    return {"cells": size, "sheet": sheet}


def _within(spans: list[range], first: int, last: int) -> set[int]:
    return {each for span in spans for each in range(max(span.start, first), min(span.stop, last + 1))}


def _as_json(value: Any) -> Any:
    return {"timestamp": value.isoformat()} if isinstance(value, date) else str(value)


def main() -> None:
    request, content = json.loads(sys.stdin.buffer.readline()), sys.stdin.buffer.read()
    if memory := request.pop("memory"):
        limit_memory(memory)
    from python_calamine import CalamineError, PasswordError

    if end := farthest_cell(content):  # said first, since calamine may abort
        print(f"farthest cell: {cell_name(*end)}", file=sys.stderr, flush=True)
    try:
        reply = read_sheet(content, **request)
    except PasswordError:
        reply = {"fault": "password"}
    except CalamineError as error:
        if "Cell limit exceeded" in str(error):
            raise MemoryError from None
        reply = {"fault": "damaged"}
    sys.stdout.write(json.dumps(reply, default=_as_json))


if __name__ == "__main__":
    main()
