"""A script that reads a workbook from standard input and prints one sheet as JSON.

Calamine allocates the whole rectangle between a sheet's outermost cells, and aborts the process if it cannot. So it
runs here, under a memory limit. The script imports nothing of Optiswarm's, to start quickly.
"""

import io
import json
import sys
from contextlib import suppress
from typing import Any


def limit_memory(size: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def read_sheet(content: bytes, table: str, sheet: str | None, cells: int | None) -> dict[str, Any]:
    """The sheet's `rows`; or the `sheets` to choose from; or its number of `cells`, if those are too many."""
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
    top = found.start[0] if found.start else 0
    size = top + found.height * found.width
    if cells is not None and size > cells:
        return {"cells": size}
    return {"top": top, "rows": found.to_python()}


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    if memory := request.pop("memory"):
        limit_memory(memory)
    from python_calamine import CalamineError, PasswordError

    try:
        reply = read_sheet(sys.stdin.buffer.read(), **request)
    except PasswordError:
        reply = {"fault": "password"}
    except CalamineError:
        reply = {"fault": "damaged"}
    sys.stdout.write(json.dumps(reply, default=str))  # dates and times become text


if __name__ == "__main__":
    main()
