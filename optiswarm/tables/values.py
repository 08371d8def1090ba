"""Typed values, from records or a workbook, as cells that read back exactly."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

from optiswarm.tables.numerals import read_numerals

Value = str | int | float | bool | None


def has_marked_text(rows: Iterable[Sequence[Value]]) -> bool:
    """Whether some number is stored as text, and its value depends on the decimal mark."""
    texts = {value for row in rows for value in row if isinstance(value, str)}
    numerals = read_numerals([text.strip() for text in texts])
    return any(numeral and (numeral.is_ambiguous or len(numeral.marks) == 1) for numeral in numerals)


def as_cell(value: Value, without_mark: bool) -> str:
    """`without_mark` writes 1.125 as 1125e-3, which neither gives nor needs evidence of a decimal mark."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value) if value.bit_length() <= 1024 else "inf"
    text = repr(float(value)).removesuffix(".0")
    if without_mark and math.isfinite(value) and "." in text:
        sign, digits, exponent = Decimal(text).as_tuple()
        return f"{'-' if sign else ''}{''.join(map(str, digits))}e{exponent}"
    return text
