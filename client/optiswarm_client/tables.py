"""Files and data frames as the tables of a request. Only the service reads a file's contents."""

import base64
import math
import os
from collections import Counter
from collections.abc import Mapping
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
    headers = list(map(_label, frame.columns))
    rows = [list(map(_cell, row)) for row in frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    # Whole numbers without a name are pandas' own row numbers, also once rows are filtered or sorted.
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        headers = ["", *headers]  # under a blank header, even numbers are labels
        rows = [[_label(label), *row] for label, row in zip(frame.index, rows, strict=True)]
    for header, count in Counter(headers).items():
        if count > 1:
            raise ValueError(f"Table {name!r} has two columns called {header!r}. Rename or drop one.")
    return [dict(zip(headers, row, strict=True)) for row in rows]


def _label(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_label, value)).strip()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value).removesuffix(" 00:00:00")  # a date reads as it does in a file


def _cell(value: Any) -> Any:
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)  # refused only if a formula uses its column
    return value if value is None or isinstance(value, (str, int)) else _label(value)
