"""A sheet of an Excel or OpenDocument workbook as CSV text."""

import io
import json
import re
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path
from typing import Any

from optiswarm.config.limits import Limits
from optiswarm.inputs.heavy_work import weigh
from optiswarm.inputs.names import quoted
from optiswarm.tables.errors import RequestTotal, TableError, check_size, refusal
from optiswarm.tables.sheets import Sheet, as_csv
from optiswarm.tables.xls_records import COMPOUND_FILE

_ZIP = b"PK\x03\x04"
_SECONDS = 60
_SMALLER = "Copy the table alone into a new workbook, or save it as CSV"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, COMPOUND_FILE))


def sheet_as_text(table: str, content: bytes, total: RequestTotal, sheet: str | None) -> str:
    limits, size = total.limits, _unpacked_size(table, content)
    check_size(table, limits, "workbook_bytes", size, _SMALLER)
    weigh(characters=size // 5)
    total.add(table, "request_workbooks", 1)
    total.add(table, "request_workbook_bytes", size)
    output = _ask_process(table, content, limits, sheet)
    check_size(table, limits, "workbook_bytes", len(output), _SMALLER)  # cells may share one long text
    total.add(table, "request_workbook_bytes", max(len(output) - size, 0))
    weigh(characters=len(output))
    reply = json.loads(output, object_hook=_with_timestamps)
    if "sheets" in reply:
        raise _which_sheet(table, reply["sheets"], sheet)
    if "end" in reply:
        raise _too_large(table, limits, reply["end"])
    if reply.get("fault") == "password":
        raise refusal(table, "is a workbook with a password. Save a copy without one.")
    if "sheet" not in reply:
        raise _damaged(table)
    found = Sheet(**reply["sheet"])
    filled = len(found.rows) * max(map(len, found.rows), default=0)
    weigh(filled)
    total.add(table, "request_cells", max(reply["cells"] - filled, 0))  # the rest counts when the text is read
    return as_csv(table, found)


def _with_timestamps(fields: dict[str, Any]) -> Any:
    return datetime.fromisoformat(fields["timestamp"]) if "timestamp" in fields else fields


def _unpacked_size(table: str, content: bytes) -> int:
    """As the archive declares it. The reading process's memory limit stops one that lies."""
    if not content.startswith(_ZIP):
        return len(content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise _damaged(table) from None


def _ask_process(table: str, content: bytes, limits: Limits | None, sheet: str | None) -> bytes:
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
        return done.stdout
    if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
        end = re.match(rb"farthest cell: (\w+)", done.stderr)
        raise _too_large(table, limits, end[1].decode() if end else None)
    if b"ModuleNotFoundError" in done.stderr:
        raise refusal(table, "is a workbook, which takes python-calamine to read. Install it, or save as CSV.")
    raise _damaged(table)


def _too_large(table: str, limits: Limits | None, end: str | None) -> TableError:
    cause = f": its sheet reaches to cell {end}" if end else ", perhaps through one cell far from the others"
    advice = f"Delete any stray cell far from the table. {_SMALLER}"
    return refusal(table, f"is too large{cause}. {limits.sentence('table_cells', advice) if limits else advice + '.'}")


def _which_sheet(table: str, sheets: list[str], asked: str | None) -> TableError:
    names = ", ".join(map(quoted, sheets[:20]))
    if not sheets:
        return refusal(table, "is an empty workbook. Give a sheet a row of headers and rows of data.")
    if asked is not None:
        return refusal(table, f"has no sheet {quoted(asked)}. Choose from: {names}.")
    return refusal(table, f"is a workbook with the sheets {names}. Say which to read, or name one after the table.")


def _damaged(table: str) -> TableError:
    return refusal(table, "is a damaged workbook, or another kind of file. Save it again as .xlsx or as CSV.")
