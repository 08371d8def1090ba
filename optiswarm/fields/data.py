"""The numbers and the tables that come with a caller's own problem."""

import binascii
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from optiswarm.config.limits import Limits
from optiswarm.fields.common import either
from optiswarm.inputs.base import Input, ListOf, Real, refuse
from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.tables.errors import RequestTotal
from optiswarm.tables.layout import NumberedHeadersError
from optiswarm.tables.reading import as_text, read_table
from optiswarm.tables.table import Table, TableError


def is_list(value: Any) -> bool:
    return isinstance(value, list)


def is_nested(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, list) for each in value)


def rectangular(rows: list[list[Any]]) -> list[list[Any]]:
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise refuse(f"This row has {len(row)} numbers and the first has {len(rows[0])}; make them alike.", k)
    return rows


_Row = Annotated[ListOf[Real], Field(min_length=1)]
_Matrix = Annotated[ListOf[_Row], AfterValidator(rectangular)]
Numbers = Annotated[Any, either(Real, Annotated[Any, either(_Row, _Matrix, is_nested)], is_list)]


class TableFile(Input):
    """A file as it was saved: CSV in any usual encoding, or a workbook. The job keeps it as CSV text."""

    base64: str
    """The file's bytes."""
    sheet: str | None = None
    """The sheet to read, if the file is a workbook with several."""

    def text(self, name: str, limits: Limits | None, total: RequestTotal | None = None) -> str:
        try:
            content = b64decode("".join(self.base64.split()), validate=True)
        except (binascii.Error, ValueError):
            detail = "This is not base64. Encode the file's bytes, or give the table as CSV text."
            raise InputError(pointer_to("tables", name, "base64"), detail) from None
        with tables_refused():
            return as_text(name, content, limits, self.sheet, total)


def _as_table(value: Any) -> bool:
    if not isinstance(value, (str, list, dict, TableFile)) or (isinstance(value, dict) and "base64" not in value):
        raise refuse('Give CSV text, a list of records such as [{"part": "chair", "profit": 45}], or {"base64": ...}.')
    return isinstance(value, (dict, TableFile))


_Written = Annotated[Any, either(str, ListOf[dict[str, Any]], is_list)]
TableField = Annotated[Any, either(_Written, TableFile, _as_table)]


def read_tables(given: dict[str, Any], total: RequestTotal) -> tuple[dict[str, Any], list[Table]]:
    """Each as a job keeps it, and as it reads. They are taken one at a time, so the first bad one ends the work."""
    sources, tables, doubts = {}, [], []
    with tables_refused():
        for name, each in given.items():
            sources[name] = each.text(name, total.limits, total) if isinstance(each, TableFile) else each
            try:
                tables.append(read_table(name, sources[name], total.limits, total=total))
            except NumberedHeadersError as doubt:
                tables.append(doubt.as_read)
                doubts.append(doubt)
        for unanswered in (each for each in doubts if not each.is_answered_by(tables)):
            raise unanswered
    return sources, tables


@contextmanager
def tables_refused() -> Iterator[None]:
    """A fault in a table is the table's, whichever formula came upon it."""
    try:
        yield
    except TableError as error:
        raise InputError(pointer_to("tables", error.table), error.detail) from None
