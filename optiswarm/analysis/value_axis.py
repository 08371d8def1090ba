"""An axis for objective values, which may be zero, negative, or span six hundred powers of ten."""

import math
from typing import Literal

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from optiswarm.engine.numerics.arrays import Vector

Scale = Literal["auto", "log", "linear"]

_WIDE = 2.0  # powers of ten, beyond which `auto` is logarithmic
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class ValueAxis:
    """On the log scale, zero lies one gap below the smallest magnitude and negative values mirror positive.

    Values are transformed before they are drawn, because Matplotlib's own scales overflow on such ranges.
    """

    def __init__(self, values: Vector, scale: Scale) -> None:
        values = values[np.isfinite(values)]
        powers = np.log10(np.abs(values[values != 0]))
        self._lowest, self._highest = (float(powers.min()), float(powers.max())) if len(powers) else (0.0, 0.0)
        span = self._highest - self._lowest
        self.logarithmic = len(powers) > 0 and (
            scale == "log" or (span > _WIDE and scale == "auto") or self._highest > 300
        )
        self._signs = [sign for sign in (-1, 1) if (sign * values > 0).any()]
        self._shows_zero = len(self._signs) == 2 or bool((values == 0).any())
        self._zero_at = self._lowest - max(span / 10, 0.5)

    def place(self, values: Vector) -> Vector:
        if not self.logarithmic:
            return values
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(values == 0, 0.0, np.sign(values) * (np.log10(np.abs(values)) - self._zero_at))

    def label_ticks(self, axis: Axis) -> None:
        if not self.logarithmic:
            return
        ticks = {0.0: "0"} if self._shows_zero else {}
        low, high = sorted(axis.get_view_interval())
        for sign in self._signs:
            for power, text in self._magnitudes():
                ticks[sign * (power - self._zero_at)] = ("\N{MINUS SIGN}" if sign < 0 else "") + text
        shown = sorted(place for place in ticks if low <= place <= high)
        axis.set_ticks(shown, [ticks[place] for place in shown])

    def _magnitudes(self) -> list[tuple[float, str]]:
        lowest, highest = self._lowest, self._highest
        if highest - lowest < _WIDE:
            unit = math.floor(lowest)
            marks = MaxNLocator(6).tick_values(10 ** (lowest - unit), 10 ** (highest - unit))
            return [(math.log10(mark) + unit, _plain(mark, unit)) for mark in marks if mark > 0]
        powers = MaxNLocator(8 // len(self._signs), integer=True).tick_values(lowest, highest)
        clear_of_zero = (lowest + self._zero_at) / 2
        return [(power, "10" + str(int(power)).translate(_SUPERSCRIPTS)) for power in powers if power >= clear_of_zero]


def _plain(mantissa: float, power: int) -> str:
    return f"{mantissa * 10.0**power:.8g}" if abs(power) < 300 else f"{mantissa:.8g}e{power}"
