"""Typed values, from records or a workbook, as cells that read back exactly."""

from collections.abc import Iterable, Sequence
from datetime import datetime, time
from decimal import Decimal

from optiswarm.tables.columns import Column
from optiswarm.tables.numerals import read_numerals

Value = str | int | float | bool | datetime | None


def as_columns(headers: Sequence[str], columns: Sequence[Sequence[Value]]) -> tuple[list[list[str]], bool]:
    """The cells, and whether some number is stored as text whose value depends on the decimal mark.

    If so, 1.125 is written as 1125e-3, which neither gives nor needs evidence of a mark. Labels keep their spelling.
    """
    cells = list(map(as_cells, columns))
    if not _has_marked_text(columns):
        return cells, False
    numeric = [k for k, header in enumerate(headers) if header and not Column(tuple(cells[k])).is_text]
    if not _has_marked_text(columns[k] for k in numeric):
        return cells, False
    for k in numeric:
        pairs = zip(columns[k], cells[k], strict=True)
        cells[k] = [_without_mark(cell) if isinstance(value, float) else cell for value, cell in pairs]
    return cells, True


def as_cells(values: Sequence[Value]) -> list[str]:
    """Of a column or of the headers. Midnight is left out only if no timestamp there has another time."""
    with_time = any(isinstance(value, datetime) and value.time() != time.min for value in values)
    return [_as_cell(value, with_time) for value in values]


def _has_marked_text(columns: Iterable[Sequence[Value]]) -> bool:
    texts = {value for column in columns for value in column if isinstance(value, str)}
    numerals = read_numerals([text.strip() for text in texts])
    return any(numeral and (numeral.is_ambiguous or len(numeral.marks) == 1) for numeral in numerals)


def _as_cell(value: Value, with_time: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value) if value.bit_length() <= 1024 else "inf"
    if isinstance(value, datetime):
        return str(value if with_time else value.date())
    return repr(float(value)).removesuffix(".0")


def _without_mark(number: str) -> str:
    if "." not in number:
        return number
    sign, digits, exponent = Decimal(number).as_tuple()
    return f"{'-' if sign else ''}{''.join(map(str, digits))}e{exponent}"
