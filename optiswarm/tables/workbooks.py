"""A sheet of an Excel or OpenDocument workbook as CSV text."""

import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from optiswarm.limits import Limits
from optiswarm.names import quoted
from optiswarm.tables.errors import TableError, check_size, refusal
from optiswarm.tables.values import as_cell, has_marked_text

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_NEEDS_QUOTES = re.compile(r'[\t;,|"]')
_SECONDS = 60
_SMALLER = "Copy the table alone into a new workbook, or save it as CSV"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def sheet_as_text(table: str, content: bytes, limits: Limits | None, sheet: str | None) -> str:
    """Each row of the sheet becomes the line of the same number."""
    check_size(table, limits, "workbook_bytes", _unpacked_size(table, content), _SMALLER)
    reply = _ask_process(table, content, limits, sheet)
    if "sheets" in reply:
        raise _which_sheet(table, reply["sheets"], sheet)
    if "cells" in reply:
        check_size(table, limits, "table_cells", reply["cells"], _SMALLER)
    if reply.get("fault") == "password":
        raise refusal(table, "is a workbook with a password. Save a copy without one.")
    if "rows" not in reply:
        raise _damaged(table)
    # A number stored as text is in its writer's style, so it must not get the benefit of a comma-separated file.
    without_mark = has_marked_text(reply["rows"])
    separator = "\t" if without_mark else ","
    lines = [separator.join(_field(as_cell(value, without_mark)) for value in row) for row in reply["rows"]]
    return "\n" * reply["top"] + "".join(line + "\n" for line in lines)


def _field(cell: str) -> str:
    cell = " ".join(cell.splitlines())
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _unpacked_size(table: str, content: bytes) -> int:
    """As the archive declares it. The reading process's memory limit stops one that lies."""
    if not content.startswith(_ZIP):
        return len(content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise _damaged(table) from None


def _ask_process(table: str, content: bytes, limits: Limits | None, sheet: str | None) -> dict[str, Any]:
    request = {
        "table": table,
        "sheet": sheet,
        "cells": limits and limits.table_cells,
        "memory": limits and 200_000_000 + 2 * limits.workbook_bytes + 150 * limits.table_cells,
    }
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))],
            input=json.dumps(request).encode() + b"\n" + content,
            capture_output=True,
            timeout=_SECONDS if limits else None,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise refusal(table, f"is a workbook that takes more than {_SECONDS} seconds to read. {_SMALLER}.") from None
    if done.returncode == 0:
        check_size(table, limits, "workbook_bytes", len(done.stdout), _SMALLER)  # cells may share one long text
        return json.loads(done.stdout)
    if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
        advice = limits.sentence("table_cells", _SMALLER) if limits else f"{_SMALLER}."
        raise refusal(table, f"is too large, perhaps through one cell far from the others. {advice}")
    if b"ModuleNotFoundError" in done.stderr:
        raise refusal(table, "is a workbook, which takes python-calamine to read. Install it, or save as CSV.")
    raise _damaged(table)


def _which_sheet(table: str, sheets: list[str], asked: str | None) -> TableError:
    names = ", ".join(map(quoted, sheets[:20]))
    if not sheets:
        return refusal(table, "is an empty workbook. Give a sheet a row of headers and rows of data.")
    if asked is not None:
        return refusal(table, f"has no sheet {quoted(asked)}. Choose from: {names}.")
    return refusal(table, f"is a workbook with the sheets {names}. Say which to read, or name one after the table.")


def _damaged(table: str) -> TableError:
    return refusal(table, "is a damaged workbook, or another kind of file. Save it again as .xlsx or as CSV.")
