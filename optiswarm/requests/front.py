"""What a caller wants of a front: how many points, within which limits, and by which weights to choose one."""

import math
import re
from typing import Annotated

import numpy as np
from pydantic import Field, StringConstraints

from optiswarm.engine.fronts.storage import MOST_POINTS
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.problems.trade_off import TradeOff
from optiswarm.inputs.base import AS_NUMBER, Input
from optiswarm.inputs.errors import InputError, inside
from optiswarm.inputs.names import quoted, suggest

_Text = Annotated[str, StringConstraints(max_length=4000)]
_LIMIT = re.compile(r"([^<>=]*)(<=|>=|<|>)([^<>=]*)")
_COMPARISONS = {"<=": np.less_equal, ">=": np.greater_equal, "<": np.less, ">": np.greater}


class FrontSpec(Input):
    size: Annotated[int, Field(ge=1, le=MOST_POINTS), AS_NUMBER] = 100
    """At most this many points: the extremes, and those that keep the most hypervolume."""
    run: Annotated[int, Field(ge=0), AS_NUMBER] | None = None
    """The front of this run alone. Without it the runs are merged: of more than 100, those with most hypervolume."""
    weights: _Text | None = None
    """How much each objective matters to `chosen`, such as `cost:2,life:1` or `2,1`. The default weight is 1."""
    limits: _Text | None = None
    """Keeps only the points within these limits, such as `cost<=5,life>=100`."""

    def weights_for(self, trade_off: TradeOff) -> Vector | None:
        if not self.weights:
            return None
        entries, weights = self.weights.split(","), np.ones(len(trade_off.objectives))
        with inside("/weights"):
            if all(":" in entry for entry in entries):
                pairs = [(_place(name, trade_off), text) for name, text in (each.split(":", 1) for each in entries)]
            elif len(entries) == len(weights) and ":" not in self.weights:
                pairs = list(enumerate(entries))
            else:
                example = ",".join(f"{name}:1" for name in trade_off.names)
                raise InputError("", f"Give {len(weights)} numbers between commas, or name them as in {example}.")
            if len(dict(pairs)) < len(pairs):
                raise InputError("", "Name each objective once.")
            for place, text in pairs:
                weights[place] = _number(text)
            if weights.min() < 0 or not weights.any():
                raise InputError("", "Give weights of 0 or more, and at least one above 0.")
        return weights / weights.max()

    def within_limits(self, values: Matrix, trade_off: TradeOff) -> Flags:
        within = np.ones(len(values), bool)
        with inside("/limits"):
            for entry in self.limits.split(",") if self.limits else ():
                if not (limit := _LIMIT.fullmatch(entry)):
                    example = f"{trade_off.names[0]}<=1.5"
                    raise InputError("", f"{quoted(entry)} is no limit. Give some such as {example}, between commas.")
                within &= _COMPARISONS[limit[2]](values[:, _place(limit[1], trade_off)], _number(limit[3]))
        return within


def _place(name: str, trade_off: TradeOff) -> int:
    names, name = trade_off.names, name.strip()
    if name not in names:
        raise InputError("", f"No objective is called {quoted(name)}. {suggest(name, names)}")
    return names.index(name)


def _number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError("", f"{quoted(text)} is no number. Write one with a decimal point, such as 1.5.")
    return number
