"""What a problem is, to the search loop and to the catalog."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.random import Rng
from optiswarm.engine.problems.trade_off import FEWEST_OBJECTIVES, MOST_OBJECTIVES, TradeOff
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import counted

if TYPE_CHECKING:
    from optiswarm.engine.modelling.model import Model

# Points to their values and their constraints, which hold at <= 0. Both arrays are the caller's to keep.
# With several objectives, the values have a row for each point.
Evaluate = Callable[[Matrix, Rng], tuple[Vector, Matrix]]
Bounds = Sequence[Sequence[float]]


@lru_cache(maxsize=256)
def no_constraints(count: int) -> Matrix:
    """Of so many points. It has no entry to change, so batches can share it."""
    return np.empty((count, 0))


@dataclass(frozen=True)
class Problem:
    """One instance, with its dimension and bounds settled. It is cheap until `evaluator` is called."""

    space: Space
    evaluator: Callable[[], Evaluate]  # each has its own scratch space, for one thread
    constraints: tuple[str, ...] = ()  # their names
    maximize: bool = False
    best_known: float | None = None
    optimum: tuple[float, ...] | None = None
    equalities: tuple[int, ...] = ()  # columns of the constraints that, with the next one, are an equality's two sides
    work: int = 0  # of one evaluation of a caller's formulas
    model: "Model | None" = None  # those formulas
    warnings: tuple[str, ...] = ()  # on how they were read
    trade_off: TradeOff | None = None  # with one, a run's value is its hypervolume, and `maximize` is True

    @property
    def objective_count(self) -> int:
        return len(self.trade_off.objectives) if self.trade_off else 1

    def reported(self, constraints: Matrix) -> Matrix:
        """One number for each constraint: for an equality, its distance from holding less the tolerance."""
        if not self.equalities:
            return constraints
        first = np.array(self.equalities, dtype=int)
        merged = constraints.copy()
        merged[..., first] = np.maximum(constraints[..., first], constraints[..., first + 1])
        return np.delete(merged, first + 1, axis=-1)


@dataclass(frozen=True)
class Options:
    """How a caller varies a built-in problem."""

    dimension: int | None = None
    bounds: Bounds | None = None  # one pair for all variables, or one for each
    shift: int | Sequence[float] | None = None
    rotate: int | None = None
    objectives: int | None = None  # how many, where that scales


@dataclass(frozen=True, kw_only=True)
class Definition:
    """A built-in problem's entry in the catalog, from which its instances are made."""

    name: str
    title: str
    suite: str
    reference: str
    default_dimension: int
    dimensions: tuple[int, ...] | None = None  # the only ones it has, or None where it scales freely
    dimensions_because: str = "Leave the dimension out."
    least_dimension: int = 1
    transformable: bool = False
    noisy: bool = False
    default_objectives: int = 1
    scalable_objectives: bool = False  # whether it takes `Options.objectives`

    def objectives_for(self, options: Options) -> int:
        if options.objectives is None:
            return self.default_objectives
        if not self.scalable_objectives:
            has = counted(self.default_objectives, "objective")
            detail = f"Only the DTLZ problems take objectives; leave it out for {self.name}, which always has {has}."
            raise InputError("/objectives", detail)
        if not FEWEST_OBJECTIVES <= options.objectives <= MOST_OBJECTIVES:
            detail = f"{self.name} takes {FEWEST_OBJECTIVES} to {MOST_OBJECTIVES} objectives, not {options.objectives}."
            raise InputError("/objectives", detail)
        return options.objectives

    def dimension_for(self, options: Options) -> int:
        """The one asked for, or else the default, which may follow the number of objectives."""
        return options.dimension or self.default_dimension

    def least_dimension_for(self, options: Options) -> int:
        return min(self.dimensions or [self.least_dimension])

    def instance(self, options: Options) -> Problem:
        objectives, dimension = self.objectives_for(options), self.dimension_for(options)
        if self.dimensions and dimension not in self.dimensions:
            sizes = " or ".join(", ".join(map(str, self.dimensions)).rsplit(", ", 1))
            detail = f"{self.name} exists only at dimension {sizes}, not {dimension}. {self.dimensions_because}"
            raise InputError("/dimension", detail)
        if dimension < (least := self.least_dimension_for(options)):
            because = f" for {objectives} objectives" if self.scalable_objectives else ""
            raise InputError("/dimension", f"{self.name} needs a dimension of at least {least}{because}.")
        for transform in ("shift", "rotate"):
            if getattr(options, transform) is not None and not self.transformable:
                detail = f"Only the classic functions take {transform}; leave it out for {self.name}."
                raise InputError(f"/{transform}", detail)
        return self.build(dimension, options)

    def build(self, dimension: int, options: Options) -> Problem:
        raise NotImplementedError


def with_bounds(variables: Sequence[Variable], bounds: Bounds | None) -> list[Variable]:
    if bounds is None:
        return list(variables)
    if len(bounds) not in (1, len(variables)):
        count = len(variables)
        detail = f"Give one [lower, upper] pair, or one for each of the {count} variables, not {len(bounds)}."
        raise InputError("/bounds", detail)
    if len(bounds) == 1:
        return [_bounded(variable, bounds[0], "/bounds") for variable in variables]
    return [_bounded(variable, bounds[j], f"/bounds/{j}") for j, variable in enumerate(variables)]


def _bounded(variable: Variable, pair: Sequence[float], pointer: str) -> Variable:
    lower, upper = pair
    values = tuple(value for value in variable.values if lower <= value <= upper)
    if variable.integer:
        lower, upper = float(math.ceil(lower)), float(math.floor(upper))
    if lower > upper or (variable.values and not values):
        name = variable.name or "This variable"
        raise InputError(pointer, f"{name} can take no value within these bounds; widen them.")
    if values:
        lower, upper = values[0], values[-1]
    return replace(variable, lower=lower, upper=upper, values=values)


def contains(variables: Sequence[Variable], point: Sequence[float]) -> bool:
    return all(v.lower <= value <= v.upper for v, value in zip(variables, point, strict=True))


def optimum_survives(standard: Sequence[Variable], bounded: Sequence[Variable], optimum: Sequence[float]) -> bool:
    """Whether the optimum of the standard box is still one: a wider box may hold a better point."""
    corners = ([v.lower for v in bounded], [v.upper for v in bounded])
    return contains(bounded, optimum) and all(contains(standard, corner) for corner in corners)
