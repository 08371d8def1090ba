"""A last row that holds the sums of the rows above it."""

import re

import numpy as np
from numpy.typing import NDArray

_TOTAL = re.compile(r"\b(?:(?:sub)?totals?|totale|totaal|sum|summe|suma|gesamt|insgesamt)\b|合計|合计", re.IGNORECASE)
_MOST_DECIMALS = 6


def is_called_total(cell: str) -> bool:
    return bool(_TOTAL.search(cell))


def ends_with_sum(numbers: NDArray[np.float64]) -> bool:
    """Numbers that were rounded for display may miss their sum by a little."""
    with np.errstate(all="ignore"):
        miss = abs(np.nansum(numbers[:-1]) - numbers[-1])
        decimals = next((k for k in range(_MOST_DECIMALS) if np.nanmax(abs(numbers.round(k) - numbers)) == 0), 0)
    rounding = 0.5 * 10.0**-decimals * np.sqrt(len(numbers)) if decimals > 1 else 0.0
    return bool(miss <= 1e-9 * abs(numbers[-1]) + rounding)
