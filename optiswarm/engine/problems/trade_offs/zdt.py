"""The ZDT suite: two objectives, where f2 = g h and the front has g = 1. ZDT5 is on bit strings, and is left out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from optiswarm.engine.core.space import Variable
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import Block, get, put
from optiswarm.engine.numerics.compiling import inline, routine
from optiswarm.engine.numerics.elementary import cos_pi, exp, sin_pi
from optiswarm.engine.numerics.lanes import Lanes, splat, sqrt, square
from optiswarm.engine.problems.trade_off import TradeOff
from optiswarm.engine.problems.trade_offs.definition import Formula, TradeOffDefinition, numbered_objectives
from optiswarm.engine.problems.trade_offs.true_fronts import curve

_LEAST_ZDT6_F1 = 0.2807753188153697  # at x1 = atan(9 pi) / (6 pi)


@dataclass(frozen=True, kw_only=True)
class Zdt(TradeOffDefinition):
    true_front: Callable[[], Matrix]
    later_bounds: tuple[float, float] = (0.0, 1.0)  # of every variable but the first

    def standard(self, dimension: int, objectives: int) -> tuple[Sequence[Variable], TradeOff]:
        variables = [Variable(0.0, 1.0)] + [Variable(*self.later_bounds)] * (dimension - 1)
        return variables, TradeOff(numbered_objectives(2), (1.1, 1.1), self.true_front)


@inline
def _later_mean(x: Block) -> Lanes:
    total = splat(0.0)
    for j in range(1, len(x)):
        total += get(x, j)
    return total / (len(x) - 1)


@routine
def _zdt1(x: Block, f: Block, _: Block) -> None:
    first, g = get(x, 0), 1 + 9 * _later_mean(x)
    put(f, 0, first)
    put(f, 1, g * (1 - sqrt(first / g)))


@routine
def _zdt2(x: Block, f: Block, _: Block) -> None:
    first, g = get(x, 0), 1 + 9 * _later_mean(x)
    put(f, 0, first)
    put(f, 1, g * (1 - square(first / g)))


@routine
def _zdt3(x: Block, f: Block, _: Block) -> None:
    first, g = get(x, 0), 1 + 9 * _later_mean(x)
    put(f, 0, first)
    put(f, 1, g * (1 - sqrt(first / g) - first / g * sin_pi(10 * first)))


@routine
def _zdt4(x: Block, f: Block, _: Block) -> None:
    first, g = get(x, 0), splat(1.0)
    for j in range(1, len(x)):
        g += square(get(x, j)) + 10 * (1 - cos_pi(4 * get(x, j)))
    put(f, 0, first)
    put(f, 1, g * (1 - sqrt(first / g)))


@routine
def _zdt6(x: Block, f: Block, _: Block) -> None:
    wave = square(sin_pi(6 * get(x, 0)))
    first, g = 1 - exp(-4 * get(x, 0)) * wave * wave * wave, 1 + 9 * sqrt(sqrt(_later_mean(x)))
    put(f, 0, first)
    put(f, 1, g * (1 - square(first / g)))


def _zdt(number: int, feature: str, formula: Formula, dimension: int, front: Callable[[], Matrix], **more: Any) -> Zdt:
    return Zdt(
        name=f"zdt{number}",
        title=f"ZDT{number}: {feature}",
        suite="zdt",
        reference="[@zitzler2000]",
        default_dimension=dimension,
        least_dimension=2,
        formula=formula,
        true_front=front,
        **more,
    )


_convex = partial(curve, lambda f: 1 - np.sqrt(f))
_concave = partial(curve, lambda f: 1 - f * f)
_pieces = partial(curve, lambda f: 1 - np.sqrt(f) - f * np.sin(10 * math.pi * f))

ZDT = (
    _zdt(1, "a convex front", _zdt1, 30, _convex),
    _zdt(2, "a concave front", _zdt2, 30, _concave),
    _zdt(3, "a front in five pieces", _zdt3, 30, _pieces),
    _zdt(4, "a convex front behind many local ones", _zdt4, 10, _convex, later_bounds=(-5.0, 5.0)),
    _zdt(6, "a concave front, unevenly reached", _zdt6, 10, partial(_concave, _LEAST_ZDT6_F1)),
)
