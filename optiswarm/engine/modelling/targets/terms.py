"""One number of a model in the terms that solvers know: a weighted sum of columns and of functions of such sums."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Literal, NamedTuple

from optiswarm.engine.numerics.arrays import Vector

Kind = Literal["column", "product", "power", "exp", "log", "sin", "cos", "abs", "unknown"]

SHORT = 8  # terms; a column of its own would save such a sum little


class Row(NamedTuple):
    least: float
    body: Sum
    most: float


@dataclass(eq=False)
class Term:
    kind: Kind
    low: float = -math.inf  # what it can come to
    high: float = math.inf
    operands: tuple[Sum, ...] = ()
    exponent: float = 1.0
    whole: bool = False
    total: bool = True  # it is defined at every point
    rows: list[Row] = field(default_factory=list)  # what gives an added column its meaning
    greatest_of: tuple[Sum, ...] = ()  # or else it is the greatest of these
    equal_to: Sum | None = None  # or it stands for this
    reason: str = ""  # why an unknown term could not be translated, for the caller
    serial: int = field(default_factory=count().__next__)  # a term is later than all that it is made of

    @cached_property
    def size(self) -> int:
        """Written out."""
        return 1 + sum(each.size for each in self.operands)


class Table(NamedTuple):
    """A number that depends on just one variable with few values: what it comes to for each of them."""

    variable: int
    values: Vector


@dataclass(eq=False)
class Sum:
    constant: float = 0.0
    terms: dict[Term, float] = field(default_factory=dict)
    table: Table | None = None

    @property
    def size(self) -> int:
        return 1 + sum(term.size for term in self.terms)

    @property
    def whole(self) -> bool:
        return self.constant.is_integer() and all(term.whole and k.is_integer() for term, k in self.terms.items())

    @property
    def total(self) -> bool:
        return math.isfinite(self.constant) and all(term.total for term in self.terms)

    @property
    def range(self) -> tuple[float, float]:
        if self.table and math.isfinite(self.table.values.sum()):
            return float(self.table.values.min()), float(self.table.values.max())
        ends = [sorted((k * term.low, k * term.high)) for term, k in self.terms.items()]
        return self.constant + sum(low for low, _ in ends), self.constant + sum(high for _, high in ends)

    @property
    def is_bounded(self) -> bool:
        return all(map(math.isfinite, self.range))


def alone(term: Term, weight: float = 1.0) -> Sum:
    return Sum(0.0, {term: weight})


def weighted(*parts: tuple[float, Sum], constant: float = 0.0) -> Sum:
    return weighted_all(parts, constant)


def weighted_all(parts: Iterable[tuple[float, Sum]], constant: float = 0.0) -> Sum:
    terms: dict[Term, float] = {}
    for weight, part in parts:
        constant += weight * part.constant
        if not terms and weight == 1:
            terms = part.terms.copy()
            continue
        for term, k in part.terms.items():
            if total := terms.get(term, 0.0) + weight * k:
                terms[term] = total
            else:
                terms.pop(term, None)
    return Sum(constant, terms)


def power_of_two(size: float) -> float:
    """Near `size`. Scaling by it rounds nothing."""
    return math.ldexp(1.0, min(max(round(math.log2(size)), -1000), 1000)) if 0 < size < math.inf else 1.0
