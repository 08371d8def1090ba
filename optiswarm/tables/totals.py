"""A last row that holds the sums of the rows above it."""

import re

import numpy as np
from numpy.typing import NDArray

_WORDS = r"\b(?:(?:sub)?totals?|totale|totaal|sum|summe|suma|gesamt|insgesamt)\b|合計|合计"
_TOTAL = re.compile(_WORDS, re.IGNORECASE)
_ONLY_TOTAL = re.compile(rf"\W*(?:(?:grand|overall|sub)\W+)?(?:{_WORDS})\W*(?:\(.*\))?", re.IGNORECASE)
_MOST_DECIMALS = 6


def mentions_total(cell: str) -> bool:
    return bool(_TOTAL.search(cell))


def is_called_total(cell: str) -> bool:
    """A row such as `total fat` may be a thing of its own, even if the rows above it add up to it."""
    return bool(_ONLY_TOTAL.fullmatch(cell))


def ends_with_sum(numbers: NDArray[np.float64]) -> bool:
    """Numbers that were rounded for display may miss their sum by a little."""
    with np.errstate(all="ignore"):
        miss = abs(np.nansum(numbers[:-1]) - numbers[-1])
        decimals = next((k for k in range(_MOST_DECIMALS) if np.nanmax(abs(numbers.round(k) - numbers)) == 0), 0)
    rounding = 0.5 * 10.0**-decimals * np.sqrt(len(numbers)) if decimals > 1 else 0.0
    return bool(miss <= 1e-9 * abs(numbers[-1]) + rounding)
