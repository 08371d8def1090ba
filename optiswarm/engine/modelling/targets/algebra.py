"""The steps with which operations translate themselves for solvers.

Every point of the model is a point of its translation, with the same value. So a solver's bound holds for the model.
At the edge of a step the translation allows both sides, and the solver's point must be judged by the model itself.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optiswarm.engine.core.space import Variable
from optiswarm.engine.modelling.targets.odd_powers import (
    could_make_odd_power,
    has_either_sign,
    multiplied_out,
    sealed,
    sealed_factors,
)
from optiswarm.engine.modelling.targets.terms import (
    SHORT,
    Kind,
    Row,
    Sum,
    Table,
    Term,
    alone,
    power_of_two,
    weighted,
    weighted_all,
)
from optiswarm.engine.numerics.arrays import Vector

Sums = NDArray[np.object_]  # in a node's shape

_FEW_INTEGERS = 128
_LARGEST_OPERAND = 400  # terms written out; a larger one gets a column, so that nesting cannot multiply the size
_INFINITY = math.inf
_UNBOUNDED_CONDITION = (
    "A condition compares quantities that have no bounds. Give the variables in it lower and upper bounds."
)
_UNDEFINED_BRANCH = "A condition or an index chooses among formulas of which one may be undefined."


class Algebra:
    def __init__(self, variables: Sequence[Variable], scales: Vector) -> None:
        """A column is its variable divided by its scale."""
        self._given = variables
        self._indicators: dict[int, list[Sum]] = {}
        pairs = list(zip(variables, scales.tolist(), strict=True))
        self.columns = [Term("column", v.lower / scale, v.upper / scale, whole=v.is_whole) for v, scale in pairs]
        self.variables = self.arranged([self._variable(j, *pair) for j, pair in enumerate(pairs)], (len(pairs),))

    def _variable(self, j: int, variable: Variable, scale: float) -> Sum:
        if variable.lower == variable.upper:
            return Sum(float(variable.lower))
        value = alone(self.columns[j], scale)
        if variable.values:
            value.table = Table(j, np.array(variable.values, float))
        elif variable.integer and variable.upper - variable.lower < _FEW_INTEGERS:
            value.table = Table(j, np.arange(variable.lower, variable.upper + 1.0))
        return value

    @staticmethod
    def arranged(elements: Sequence[Sum], shape: tuple[int, ...]) -> Sums:
        return np.fromiter(elements, object, len(elements)).reshape(shape)

    def each(self, step: Callable[..., Sum], *operands: Sums) -> Sums:
        together: Any = np.broadcast(*operands)
        return self.arranged([step(*elements) for elements in together], together.shape)

    def apply(self, step: Callable[..., Sum] | str | None, compute: Callable[..., Any], *operands: Sum) -> Sum:
        """Any function at all of one variable with few values can be written as a choice among its results."""
        varying = [each for each in operands if each.terms]
        if not varying:
            return Sum(float(_defined(compute(*(np.float64(each.constant) for each in operands)))))
        result, first = self._by(step, operands), varying[0].table
        if first is None or any(each.table is None or each.table.variable != first.variable for each in varying):
            return result
        given = (each.table.values if each.terms and each.table else each.constant for each in operands)
        table = Table(first.variable, _defined(compute(*given)))
        new = {term.kind for term in result.terms if not any(term in each.terms for each in varying)}
        is_choice = len(table.values) == 2 or bool(self._given[table.variable].values)
        if new & {"column", "unknown"} or (new and is_choice):
            return self._tabulated(table)
        return Sum(result.constant, result.terms, table)

    def _by(self, step: Callable[..., Sum] | str | None, operands: Sequence[Sum]) -> Sum:
        if step is None:
            return self.unknown(
                "The solvers do not know erf, cbrt, or the inverse trigonometric and hyperbolic functions."
            )
        return step(self, *operands) if callable(step) else self._by_rule(step, operands)

    def _by_rule(self, rule: str, operands: Sequence[Sum]) -> Sum:
        """A rule is a formula in a, b and c."""
        raise NotImplementedError

    def unknown(self, reason: str) -> Sum:
        """What cannot be translated. It does no harm unless the objective or a constraint comes to need it."""
        return alone(Term("unknown", total=False, reason=reason))

    # Arithmetic

    def add(self, *parts: Sum) -> Sum:
        return weighted_all((1.0, each) for each in parts)

    def subtract(self, a: Sum, b: Sum) -> Sum:
        return weighted((1.0, a), (-1.0, b))

    def negate(self, a: Sum) -> Sum:
        return weighted((-1.0, a))

    def multiply(self, *factors: Sum) -> Sum:
        return reduce(self._times, factors)

    def _times(self, a: Sum, b: Sum) -> Sum:
        if not (a.terms and b.terms):
            return weighted((b.constant, a)) if a.terms else weighted((a.constant, b))
        if a is b:
            return self.power(a, Sum(2.0))
        (one, a), (other, b) = _normalised(a), _normalised(b)
        ends = [x * y if x and y else 0.0 for x in a.range for y in b.range]
        if could_make_odd_power(a, b):
            if found := multiplied_out(a, b):
                return weighted_all((one * other * k, self.power(alone(found[0]), Sum(p))) for p, k in found[1].items())
            a, b = sealed_factors(a, b)
        return self._term("product", (a, b), ends, one * other, whole=a.whole and b.whole)

    def divide(self, a: Sum, b: Sum) -> Sum:
        return self._times(a, self.power(b, Sum(-1.0)))

    def power(self, base: Sum, exponent: Sum) -> Sum:
        if exponent.terms:
            if base.range[0] > 0:
                return self.exp(self._times(exponent, self.log(base)))
            return self.unknown(
                "A power has a variable exponent, and its base may be 0 or less. Bound the base above 0."
            )
        p = exponent.constant
        if not base.terms or p == 0:
            return Sum(float(np.power(base.constant, p)))
        if p == 1:
            return base
        factor, base = _normalised(base)
        low, high = base.range
        low = low if p.is_integer() else max(low, 0.0)
        ends = np.power([low, high, *([0.0, -0.0] if low <= 0 <= high else [])][: 3 if low == 0 else 4], p).tolist()
        is_polynomial = p > 0 and p.is_integer()
        total = is_polynomial or base.range[0] > 0 or (p > 0 and base.range[0] == 0)
        weight, whole = float(np.power(factor, p)), is_polynomial and base.whole
        if is_polynomial and p % 2 and has_either_sign(base):
            base = sealed(base)
            return self._term("product", sealed_factors(base, self.power(base, Sum(p - 1))), ends, weight, total, whole)
        if p == 2 and could_make_odd_power(base, base):  # SCIP multiplies out no higher power
            base = sealed(base)
        return self._term("power", (base,), ends, weight, total, whole, p)

    def exp(self, a: Sum) -> Sum:
        return self._term("exp", (a,), np.exp(a.range).tolist())

    def log(self, a: Sum) -> Sum:
        if not a.terms:
            return Sum(float(np.log(a.constant)))
        factor, a = _normalised(a)
        logarithm = self._term("log", (a,), np.log(np.maximum(a.range, 0)).tolist(), total=a.range[0] > 0)
        return weighted((1.0, logarithm), constant=math.log(factor))

    def sin(self, a: Sum) -> Sum:
        return self._term("sin", (a,), [-1.0, 1.0])

    def cos(self, a: Sum) -> Sum:
        return self._term("cos", (a,), [-1.0, 1.0])

    def curved_absolute(self, a: Sum) -> Sum:
        return self._term("abs", (a,), [0.0, *map(abs, a.range)])

    def _term(
        self,
        kind: Kind,
        operands: tuple[Sum, ...],
        ends: list[float],
        weight: float = 1.0,
        total: bool = True,
        whole: bool = False,
        exponent: float = 1.0,
    ) -> Sum:
        low, high = (-_INFINITY, _INFINITY) if any(map(math.isnan, ends)) else (min(ends), max(ends))
        total = total and all(each.total for each in operands)
        return alone(Term(kind, low, high, tuple(map(self._short, operands)), exponent, whole, total), weight)

    def _short(self, a: Sum) -> Sum:
        return a if a.size <= _LARGEST_OPERAND else alone(Term("column", *a.range, total=a.total, equal_to=a))

    def shortened(self, a: Sum) -> Sum:
        return a if len(a.terms) <= SHORT else alone(Term("column", *a.range, whole=a.whole, total=a.total, equal_to=a))

    # Kinks

    def greatest(self, *parts: Sum) -> Sum:
        if len(parts) == 1:
            return parts[0]
        factor = _factor_of(parts)
        parts = tuple(weighted((1 / factor, each)) for each in parts)
        low, high = map(max, zip(*(each.range for each in parts), strict=True))
        whole, total = all(each.whole for each in parts), all(each.total for each in parts)
        return alone(Term("column", low, high, whole=whole, total=total, greatest_of=parts), factor)

    def least(self, *parts: Sum) -> Sum:
        return self.negate(self.greatest(*map(self.negate, parts)))

    def absolute(self, a: Sum) -> Sum:
        low, high = a.range
        if low >= 0 or high <= 0:
            return a if low >= 0 else self.negate(a)
        result = self.greatest(a, self.negate(a))
        next(iter(result.terms)).low = 0.0
        return result

    # Steps

    def whole_near(self, a: Sum, above: float) -> Sum:
        """A whole number that `a` exceeds by at most `above`, and falls short of by at most the rest of 1."""
        if a.whole:
            return a
        low, high = a.range
        column = Term("column", float(np.floor(low)), float(np.ceil(high)), whole=True, total=a.total)
        column.rows = [Row(above - 1, self.subtract(a, alone(column)), above)]
        return alone(column)

    def less(self, a: Sum, b: Sum) -> Sum:
        difference = self.subtract(a, b)
        if not difference.terms:
            return Sum(float(difference.constant < 0))
        if not difference.is_bounded:
            return self.unknown(_UNBOUNDED_CONDITION)
        noise, gap = 1e-14 * abs(difference.constant), float(difference.whole)
        low, high = (end if abs(end) > noise else 0.0 for end in difference.range)  # as with 19.9 * 3 - 59.7
        span = high - low  # A tiny end would spoil the rows' scale, and one that is further out does as well.
        low = -1e-3 * span if 0 < abs(low) < 1e-9 * span else low
        high = 1e-3 * span if 0 < abs(high) < 1e-9 * span else high
        column = Term("column", 0.0, 1.0, whole=True, total=difference.total)
        column.rows = [
            Row(-_INFINITY, weighted((1.0, difference), (high + gap, alone(column))), high),
            Row(0.0, weighted((1.0, difference), (-low, alone(column))), _INFINITY),
        ]
        return alone(column)

    def is_zero(self, a: Sum) -> Sum:
        low, high = a.range
        is_truth = a.whole and low >= 0 and high <= 1
        return self.subtract(Sum(1.0), a if is_truth else self.greatest(self.less(a, Sum()), self.less(Sum(), a)))

    def choose(self, test: Sum, then: Sum, otherwise: Sum) -> Sum:
        if not test.terms:
            return then if test.constant else otherwise
        if not (then.total and otherwise.total):  # a solver would rule out the points where either is undefined
            return self.unknown(_UNDEFINED_BRANCH)
        return self.add(then, self._switched(self.is_zero(test), self.subtract(otherwise, then)))

    def _switched(self, on: Sum, a: Sum) -> Sum:
        """`a` times what is 0 or 1, which linear rows can say if `a` is bounded."""
        if not (a.terms and on.terms and a.is_bounded):
            return self._times(on, a)
        factor, a = _normalised(a)
        low, high = a.range
        column = Term("column", min(low, 0.0), max(high, 0.0), total=on.total)
        own, rest = alone(column), self.subtract(a, alone(column))
        column.rows = [
            Row(0.0, weighted((1.0, own), (-low, on)), _INFINITY),
            Row(-_INFINITY, weighted((1.0, own), (-high, on)), 0.0),
            Row(low, weighted((1.0, rest), (low, on)), _INFINITY),
            Row(-_INFINITY, weighted((1.0, rest), (high, on)), high),
        ]
        return alone(column, factor)

    # Choices

    def pick(self, values: Sums, index: Sum) -> Sum:
        if not index.terms:
            return values[int(index.constant)] if index.constant in range(len(values)) else Sum(math.nan)
        if index.table is None:
            return self.unknown(f"An index depends on several variables, or on one with over {_FEW_INTEGERS} values.")
        picked = [self.pick(values, Sum(place)) for place in index.table.values.tolist()]
        fixed = self._tabulated(Table(index.table.variable, np.array([each.constant for each in picked])))
        if not any(each.terms for each in picked):
            return fixed
        if not all(term.total for each in picked for term in each.terms):
            return self.unknown(_UNDEFINED_BRANCH)
        pairs = zip(self.indicators(index.table.variable), picked, strict=True)
        return self.add(fixed, *(self._switched(on, Sum(0.0, each.terms)) for on, each in pairs))

    def _tabulated(self, table: Table) -> Sum:
        pairs = list(zip(table.values.tolist(), self.indicators(table.variable), strict=True))
        result = weighted_all((value, on) for value, on in pairs if math.isfinite(value))
        if undefined := [on for value, on in pairs if not math.isfinite(value)]:
            guard = Term("column", 0.0, 0.0, total=False, rows=[Row(0.0, self.add(*undefined), 0.0)])
            result.terms[guard] = 1.0  # it is 0, and rules those values out wherever the result is used
        result.table = table
        return result

    def indicators(self, j: int) -> list[Sum]:
        """For each value of a variable, what is 1 if it has that value and else 0."""
        if j not in self._indicators:
            variable, own = self._given[j], alone(self.columns[j])
            values = variable.values or np.arange(variable.lower, variable.upper + 1.0).tolist()
            if len(values) == 2 and not variable.values:
                second = weighted((1.0, own), constant=-float(variable.lower))
                self._indicators[j] = [self.subtract(Sum(1.0), second), second]
            else:
                rows: list[Row] = []
                ones = [alone(Term("column", 0.0, 1.0, whole=True, rows=rows)) for _ in values]
                chosen = weighted_all(zip(map(float, values), ones, strict=True))
                rows += [Row(1.0, self.add(*ones), 1.0), Row(0.0, self.subtract(chosen, own), 0.0)]
                self._indicators[j] = ones
        return self._indicators[j]


def _defined(numbers: Any) -> Vector:
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _factor_of(parts: Sequence[Sum]) -> float:
    largest = max((abs(k) for each in parts for k in each.terms.values()), default=1.0)
    return 1.0 if 1e-3 <= largest <= 1e3 else power_of_two(largest)


def _normalised(a: Sum) -> tuple[float, Sum]:
    """An extreme factor is taken out of a function, to where scaling the whole row can undo it."""
    factor = _factor_of([a])
    return factor, a if factor == 1 else weighted((1 / factor, a))
