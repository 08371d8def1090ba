"""What one cell's text is worth as a number, with a decimal point and with a decimal comma."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from optiswarm.tables.faults import is_fault

POINT, COMMA = ".", ","
_LONGEST = 400  # characters; the largest double has 309 digits
_CURRENCY = (
    r"(?:US|CA|AU|NZ|HK|MX|NT|[ACRS])?\$|[¢£¤¥\u20a0-\u20c0฿円元\uffe0\uffe1\uffe5]|kr\.?|Fr\.|Rs\.?|zł|Kč"
    r"|USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|SGD|HKD"
)
_SIGN = r"[-+\u2212\u2013]"
_GAPS = " '\u2019\u00a0\u2009\u202f"
_GAP = f"[{_GAPS}]"
_NUMERAL = re.compile(
    rf"(?:(?P<outer>{_CURRENCY})\s*(?=\())?(?P<open>\(\s*)?(?:(?P<sign>{_SIGN})\s*)?"
    rf"(?:(?P<before>{_CURRENCY})\s*(?P<inner_sign>{_SIGN})?)?"
    rf"(?P<digits>[.,]?[0-9](?>(?:[0-9.,]|{_GAP}(?=[0-9]))*))(?:[eE](?P<exponent>[-+\u2212]?[0-9]{{1,4}}))?"
    rf"(?P<early_close>\))?\s*+(?:(?P<percent>%)|(?P<after>{_CURRENCY}))?\s*(?P<close>\))?"
)
_TRUTHS = {"true": 1.0, "false": 0.0}
_PLACEHOLDER = re.compile(
    r"[-\u2013\u2014\u2212?.…]*|#.*[!?]|#+|#?n[/.]?[av]\.?|null|none|nil|tb[acd]|missing|unknown"
    r"|[-+\u2212]?(?:nan|inf|infinity|∞)|[$€£]\s*-|-\s*[$€£]",
    re.IGNORECASE,
)


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    western = rf"[1-9][0-9]{{0,2}}(?P<mark>[{thousands}]|{_GAP})[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    indian = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"
    whole = rf"{western}|{indian}" if thousands == "," else western
    return re.compile(rf"(?:[0-9]*|(?P<grouped>{whole}))(?:[{decimal}][0-9]*)?")


_DIGITS = {POINT: _digits_pattern(POINT, COMMA), COMMA: _digits_pattern(COMMA, POINT)}
_FULL_WIDTH = {ord(character) + 0xFEE0: character for character in "0123456789.,+-%()$"}
_TO_ONES = str.maketrans("23456789", "11111111")
_INNER_ZERO = re.compile("0(?<=[01]0)")


@dataclass(frozen=True, eq=False)
class Numeral:
    """How a number is written. Cells that differ only in their digits share one."""

    marks: tuple[str, ...]  # the decimal marks under which it can be read
    is_ambiguous: bool = False  # it has another value under each
    currency: str = ""
    is_percentage: bool = False
    sign: str = ""
    digits: slice | None = None  # None for true and false
    exponent: slice | None = None
    has_gaps: bool = False

    def value(self, cell: str, mark: str) -> float:
        if self.digits is None:
            return _TRUTHS[cell.lower()]
        digits = _narrow(cell[self.digits])
        digits = digits.replace(COMMA, "") if mark == POINT else digits.replace(POINT, "").replace(COMMA, POINT)
        if self.has_gaps:
            digits = re.sub(_GAP, "", digits)
        power = int(_narrow(cell[self.exponent]).replace("\u2212", "-")) if self.exponent else 0
        if self.is_percentage:
            power -= 2  # not a division: 5.6 / 100 is another double than 0.056
        return float(f"{self.sign}{digits}e{power}" if power else self.sign + digits)


def _narrow(text: str) -> str:
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def read_numerals(cells: Sequence[str]) -> list[Numeral | None]:
    """As `read_numeral` of each cell. Only a leading 0 differs from other digits, so few cells need parsing."""
    patterns = _INNER_ZERO.sub("1", "\0".join(cells).translate(_TO_ONES)).split("\0")
    numerals = {pattern: read_numeral(pattern) for pattern in set(patterns)}
    return [numerals[pattern] for pattern in patterns]


def read_numeral(cell: str) -> Numeral | None:
    """None if the trimmed `cell` is no number under either mark."""
    found = _NUMERAL.fullmatch(_narrow(cell)) if len(cell) <= _LONGEST else None
    if found is None:
        return Numeral((POINT, COMMA)) if cell.lower() in _TRUTHS else None
    outer, opened, sign, before, inner_sign, digits, exponent, early_close, percent, after, close = found.groups()
    signs = [each for each in (opened, sign, inner_sign) if each]
    units = [each for each in (outer, before, percent, after) if each]
    if len(signs) > 1 or len(units) > 1 or bool(opened) != bool(early_close or close) or (early_close and close):
        return None
    readings = {mark: pattern.fullmatch(digits) for mark, pattern in _DIGITS.items()}
    marks = tuple(mark for mark, parts in readings.items() if parts and not (parts["grouped"] and exponent))
    if not marks:
        return None
    return Numeral(
        marks,
        is_ambiguous=len(marks) > 1 and (POINT in digits or COMMA in digits),
        currency=outer or before or after or "",
        is_percentage=bool(percent),
        sign="-" if signs and signs != ["+"] else "",
        digits=slice(*found.span("digits")),
        exponent=slice(*found.span("exponent")) if exponent else None,
        has_gaps=any(gap in digits for gap in _GAPS),
    )


def is_number(cell: str) -> bool:
    return read_numeral(cell) is not None


def is_placeholder(cell: str) -> bool:
    """Whether the cell is empty or stands for a missing number, like n/a or #DIV/0!."""
    return _PLACEHOLDER.fullmatch(cell) is not None or is_fault(cell)
