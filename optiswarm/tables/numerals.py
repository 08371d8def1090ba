"""What one cell's text is worth as a number, with a decimal point and with a decimal comma."""

import re
from typing import NamedTuple

_LONGEST = 400  # characters; the largest double has 309 digits
_CURRENCY = (
    r"(?:US|CA|AU|NZ|HK|MX|NT|[ACRS])?\$|[¢£¤¥\u20a0-\u20c0฿円元\uffe0\uffe1\uffe5]|kr\.?|Fr\.|Rs\.?|zł|Kč"
    r"|USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|SGD|HKD"
)
_SIGN = r"[-+\u2212\u2013]"
_GAP = r"[ '\u2019\u00a0\u2009\u202f]"
_NUMERAL = re.compile(
    rf"(?:(?P<outer>{_CURRENCY})\s*(?=\())?(?P<open>\(\s*)?(?:(?P<sign>{_SIGN})\s*)?"
    rf"(?:(?P<before>{_CURRENCY})\s*(?P<inner_sign>{_SIGN})?)?"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,]|{_GAP}(?=[0-9]))*+)(?:[eE](?P<exponent>[-+\u2212]?[0-9]{{1,4}}))?"
    rf"(?P<early_close>\))?\s*+(?:(?P<percent>[%\uff05])|(?P<after>{_CURRENCY}))?\s*(?P<close>\))?"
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
    return re.compile(rf"(?:(?P<plain>[0-9]*)|(?P<grouped>{whole}))(?:[{decimal}](?P<fraction>[0-9]*))?")


_WITH_POINT, _WITH_COMMA = _digits_pattern(".", ","), _digits_pattern(",", ".")
_NOT_DIGIT = re.compile("[^0-9]")


class Numeral(NamedTuple):
    """A cell's value under each decimal mark, or None where it cannot be read so."""

    with_point: float | None
    with_comma: float | None
    currency: str = ""


def read_numeral(cell: str) -> Numeral | None:
    """None if the trimmed `cell` is no number under either mark."""
    found = _NUMERAL.fullmatch(cell) if len(cell) <= _LONGEST else None
    if found is None:
        truth = _TRUTHS.get(cell.lower())
        return None if truth is None else Numeral(truth, truth)
    outer, opened, sign, before, inner_sign, digits, exponent, early_close, percent, after, close = found.groups()
    signs = [each for each in (opened, sign, inner_sign) if each]
    units = [each for each in (outer, before, percent, after) if each]
    if len(signs) > 1 or len(units) > 1 or bool(opened) != bool(early_close or close) or (early_close and close):
        return None
    minus = "-" if signs and signs != ["+"] else ""
    power = int(exponent.replace("\u2212", "-")) if exponent else 0
    if percent:
        power -= 2  # not a division: 5.6 / 100 is another double than 0.056

    def value(pattern: re.Pattern[str]) -> float | None:
        parts = pattern.fullmatch(digits)
        if parts is None or (parts["grouped"] and exponent):
            return None
        whole = _NOT_DIGIT.sub("", parts["grouped"]) if parts["grouped"] else parts["plain"]
        return float(f"{minus}{whole}.{parts['fraction'] or ''}e{power}")

    with_point, with_comma = value(_WITH_POINT), value(_WITH_COMMA)
    if with_point is None and with_comma is None:
        return None
    return Numeral(with_point, with_comma, outer or before or after or "")


def is_number(cell: str) -> bool:
    return read_numeral(cell) is not None


def is_placeholder(cell: str) -> bool:
    """Whether the cell is empty or stands for a missing number, like n/a or #DIV/0!."""
    return _PLACEHOLDER.fullmatch(cell) is not None
