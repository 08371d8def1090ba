"""The DTLZ suite. Of M objectives, the first M - 1 variables place a point along the front, and g is its distance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from optiswarm.engine.core.space import Variable
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import Block, get, put
from optiswarm.engine.numerics.compiling import inline, routine
from optiswarm.engine.numerics.elementary import cos_pi, exp, log, sin_pi
from optiswarm.engine.numerics.lanes import Lanes, splat, square
from optiswarm.engine.problems.base import Options
from optiswarm.engine.problems.trade_off import MOST_OBJECTIVES, TradeOff
from optiswarm.engine.problems.trade_offs import true_fronts
from optiswarm.engine.problems.trade_offs.definition import Formula, TradeOffDefinition, numbered_objectives

_DEFAULT_OBJECTIVES = 3


@dataclass(frozen=True, kw_only=True)
class Dtlz(TradeOffDefinition):
    true_front: Callable[[int], Matrix]
    known_up_to: int = MOST_OBJECTIVES  # with more objectives, the true front is not known
    reference_point: Callable[[int], tuple[float, ...]] = lambda objectives: (1.1,) * objectives

    def dimension_for(self, options: Options) -> int:
        return options.dimension or self.default_dimension + self.objectives_for(options) - _DEFAULT_OBJECTIVES

    def least_dimension_for(self, options: Options) -> int:
        return self.objectives_for(options)

    def standard(self, dimension: int, objectives: int) -> tuple[Sequence[Variable], TradeOff]:
        front = partial(self.true_front, objectives) if objectives <= self.known_up_to else None
        trade_off = TradeOff(numbered_objectives(objectives), self.reference_point(objectives), front)
        return [Variable(0.0, 1.0)] * dimension, trade_off


@inline
def _bowl(x: Block, start: int) -> Lanes:
    total = splat(0.0)
    for j in range(start, len(x)):
        total += square(get(x, j) - 0.5)
    return total


@inline
def _rippled_bowl(x: Block, start: int) -> Lanes:
    total = splat(0.0)
    for j in range(start, len(x)):
        offset = get(x, j) - 0.5
        total += square(offset) + (1 - cos_pi(20 * offset))
    return 100 * total


@routine
def _on_sphere(x: Block, g: Lanes, f: Block) -> None:
    """The point at radius 1 + g whose angles, in quarter turns, are the first variables."""
    radius = 1 + g
    for j in range(len(f) - 1):
        put(f, len(f) - 1 - j, radius * sin_pi(0.5 * get(x, j)))
        radius *= sin_pi(0.5 - 0.5 * get(x, j))  # the cosine, which is then exactly 0 at the bound
    put(f, 0, radius)


@inline
def _near_arc(x: Block, g: Lanes, f: Block) -> None:
    for j in range(1, len(f) - 1):
        put(x, j, (1 + 2 * g * get(x, j)) / (2 * (1 + g)))
    _on_sphere(x, g, f)


@routine
def _dtlz1(x: Block, f: Block, _: Block) -> None:
    rest = 0.5 * (1 + _rippled_bowl(x, len(f) - 1))
    for j in range(len(f) - 1):
        put(f, len(f) - 1 - j, rest * (1 - get(x, j)))
        rest *= get(x, j)
    put(f, 0, rest)


@routine
def _dtlz2(x: Block, f: Block, _: Block) -> None:
    _on_sphere(x, _bowl(x, len(f) - 1), f)


@routine
def _dtlz3(x: Block, f: Block, _: Block) -> None:
    _on_sphere(x, _rippled_bowl(x, len(f) - 1), f)


@routine
def _dtlz4(x: Block, f: Block, _: Block) -> None:
    for j in range(len(f) - 1):
        fourth = square(square(get(x, j)))
        thirty_second = square(square(square(fourth)))
        put(x, j, square(thirty_second) * thirty_second * fourth)  # x^100
    _on_sphere(x, _bowl(x, len(f) - 1), f)


@routine
def _dtlz5(x: Block, f: Block, _: Block) -> None:
    _near_arc(x, _bowl(x, len(f) - 1), f)


@routine
def _dtlz6(x: Block, f: Block, _: Block) -> None:
    g = splat(0.0)
    for j in range(len(f) - 1, len(x)):
        g += exp(0.1 * log(get(x, j)))
    _near_arc(x, g, f)


@routine
def _dtlz7(x: Block, f: Block, _: Block) -> None:
    last, total = len(f) - 1, splat(0.0)
    for j in range(last, len(x)):
        total += get(x, j)
    value = len(f) * (2 + 9 * total / (len(x) - last))  # M (1 + g)
    for j in range(last):
        put(f, j, get(x, j))
        value -= get(x, j) * (1 + sin_pi(3 * get(x, j)))
    put(f, last, value)


def _dtlz(number: int, feature: str, formula: Formula, k: int, front: Callable[[int], Matrix], **more: Any) -> Dtlz:
    """`k` variables make up g, by default."""
    return Dtlz(
        name=f"dtlz{number}",
        title=f"DTLZ{number}: {feature}",
        suite="dtlz",
        reference="[@deb2005]",
        default_dimension=_DEFAULT_OBJECTIVES - 1 + k,
        default_objectives=_DEFAULT_OBJECTIVES,
        scalable_objectives=True,
        formula=formula,
        true_front=front,
        **more,
    )


DTLZ = (
    _dtlz(1, "a plane behind many local fronts", _dtlz1, 5, true_fronts.plane, reference_point=lambda m: (0.55,) * m),
    _dtlz(2, "a sphere", _dtlz2, 10, true_fronts.sphere),
    _dtlz(3, "a sphere behind many local fronts", _dtlz3, 10, true_fronts.sphere),
    _dtlz(4, "a sphere, unevenly reached", _dtlz4, 10, true_fronts.sphere),
    # From four objectives on, these two have optimal points off the arc too.
    _dtlz(5, "an arc", _dtlz5, 10, true_fronts.arc, known_up_to=3),
    _dtlz(6, "an arc that is hard to reach", _dtlz6, 10, true_fronts.arc, known_up_to=3),
    _dtlz(
        7,
        "a front in separate patches",
        _dtlz7,
        20,
        true_fronts.patches,
        reference_point=lambda m: (*(1.1,) * (m - 1), 22 * m / 10),
    ),
)
