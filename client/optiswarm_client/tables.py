"""Files and data frames as the tables of a request. Only the service reads a file's contents."""

import base64
import math
import os
from collections import Counter
from collections.abc import Mapping
from datetime import datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any

from optiswarm_client.records import Json

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_MOST_BYTES = 100_000_000  # the service applies its own, lower limit


def with_tables(problem: Any, folder: Path = Path()) -> Any:
    """`problem` with each table in a form that the API takes. A relative path starts from `folder`."""
    if not isinstance(problem, Mapping) or not isinstance(problem.get("tables"), Mapping):
        return problem
    return {**problem, "tables": {name: sendable(name, each, folder) for name, each in problem["tables"].items()}}


def sendable(name: str, table: Any, folder: Path = Path()) -> Any:
    if is_path(table):
        table = {"path": table}
    if isinstance(table, Mapping) and is_path(table.get("path")):
        others = {key: value for key, value in table.items() if key != "path"}
        return _encoded(read_file(folder / Path(table["path"]).expanduser())) | others
    if isinstance(table, (bytes, bytearray)):
        return _encoded(table)
    if hasattr(table, "iloc"):  # pandas, without importing it
        return _records(name, table if table.ndim == 2 else table.to_frame(table.name or "value"))
    return table


def is_path(value: Any) -> bool:
    """CSV text has two lines or more. Asking for a suffix keeps a forwarded request from naming just any file."""
    if isinstance(value, str):
        return "\n" not in value and "\r" not in value and value.lower().endswith(SUFFIXES)
    return isinstance(value, os.PathLike)


def read_file(path: Path) -> bytes:
    with path.open("rb") as file:
        content = file.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise ValueError(f"{path} has more than {_MOST_BYTES:,} bytes. Is this the right file?")
    return content


def _encoded(content: bytes | bytearray) -> Json:
    return {"base64": base64.b64encode(content).decode()}


def _records(name: str, frame: Any) -> list[Json]:
    headers = _labels(frame.columns)
    values = frame.astype(object).where(frame.notna(), None).to_numpy()
    rows = [list(row) for row in zip(*map(_cells, values.T.tolist()), strict=True)] or [[] for _ in values]
    # Whole numbers without a name are pandas' own row numbers, also once rows are filtered or sorted.
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        headers = ["", *headers]  # under a blank header, even numbers are labels
        rows = [[label, *row] for label, row in zip(_labels(frame.index), rows, strict=True)]
    for header, count in Counter(headers).items():
        if count > 1:
            raise ValueError(f"Table {name!r} has two columns called {header!r}. Rename or drop one.")
    return [dict(zip(headers, row, strict=True)) for row in rows]


def _has_times(values: Any) -> bool:
    """If no timestamp among them has a time other than midnight, they are dates, as in a file."""
    return any(isinstance(each, datetime) and each == each and each.time() != time.min for each in values)


def _labels(index: Any) -> list[str]:
    with_time = any(_has_times(index.get_level_values(level)) for level in range(index.nlevels))
    return [_label(each, with_time) for each in index]


def _label(value: Any, with_time: bool) -> str:
    if isinstance(value, tuple):
        return " ".join(_label(each, with_time) for each in value).strip()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value) if with_time else str(value).removesuffix(" 00:00:00")


def _cells(column: list[Any]) -> list[Any]:
    with_time = _has_times(column)
    return [_cell(each, with_time) for each in column]


def _cell(value: Any, with_time: bool) -> Any:
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)  # refused only if a formula uses its column
    return value if value is None or isinstance(value, (str, int)) else _label(value, with_time)
