"""Reading a table from whatever form it comes in."""

from typing import Any

from optiswarm.config.limits import Limits
from optiswarm.inputs.heavy_work import weigh
from optiswarm.inputs.names import quoted
from optiswarm.tables.decoding import decode, tidy
from optiswarm.tables.errors import RequestTotal, refusal
from optiswarm.tables.layout import lay_out
from optiswarm.tables.records import read_records
from optiswarm.tables.splitting import split
from optiswarm.tables.table import Table
from optiswarm.tables.workbooks import is_workbook, sheet_as_text


def read_table(
    name: str,
    source: str | bytes | list[dict[str, Any]],
    limits: Limits | None,
    sheet: str | None = None,
    total: RequestTotal | None = None,
) -> Table:
    """`source` is CSV text, a file's bytes or records. Without `limits`, no size is checked."""
    total = total or RequestTotal(limits)
    if isinstance(source, bytes):
        text = as_text(name, source, limits, sheet, total)
    else:
        _refuse_sheet(name, sheet)
        if isinstance(source, list):
            return read_records(name, source, total)
        text = tidy(name, source)
    grid = split(name, text, limits)
    total.add_shape(name, len(grid.rows), max(map(len, grid.rows), default=0))
    return lay_out(name, grid, limits)


def as_text(
    name: str, content: bytes, limits: Limits | None, sheet: str | None = None, total: RequestTotal | None = None
) -> str:
    """A file as CSV text, which `read_table` reads to the same table as the file itself."""
    if is_workbook(content):
        return tidy(name, sheet_as_text(name, content, total or RequestTotal(limits), sheet))
    _refuse_sheet(name, sheet)
    weigh(characters=len(content))
    return tidy(name, decode(name, content))


def _refuse_sheet(name: str, sheet: str | None) -> None:
    if sheet is not None:
        raise refusal(name, f"is not a workbook, so it has no sheet {quoted(sheet)}. Leave the sheet out.")
