"""The usual figures of a sample, right at any magnitude."""

import math
from collections.abc import Sequence

from optiswarm.replies.results import Statistics


def summarise(values: Sequence[float], maximize: bool = False) -> Statistics:
    """Best, mean, median, sample standard deviation and worst; None where there are too few values."""
    if not values:
        return {"best": None, "mean": None, "median": None, "std": None, "worst": None}
    ordered, count = sorted(values), len(values)
    least, most = ordered[0], ordered[-1]
    # Scaling by a power of two is exact, and keeps squares of 1e-200 or 1e200 within range.
    exponent = math.frexp(max(-least, most))[1]
    scaled = [math.ldexp(value, -exponent) for value in ordered]
    mean = min(max(math.fsum(scaled) / count, scaled[0]), scaled[-1])
    std = None
    if count > 1:
        deviations = [value - mean for value in scaled]
        # The second term undoes the mean's rounding, which matters when runs differ in their last bits.
        squares = math.fsum(d * d for d in deviations) - math.fsum(deviations) ** 2 / count
        std = _unscale(math.sqrt(max(squares, 0.0) / (count - 1)), exponent)
    low, high = ordered[(count - 1) // 2], ordered[count // 2]
    return {
        "best": most if maximize else least,
        "mean": math.ldexp(mean, exponent),
        "median": (low + high) / 2 if math.isfinite(low + high) else low / 2 + high / 2,
        "std": std,
        "worst": least if maximize else most,
    }


def _unscale(value: float, exponent: int) -> float | None:
    try:
        return math.ldexp(value, exponent)
    except OverflowError:
        return None
