"""Gathers the rows and columns that a translated objective and its constraints need, as a solver's formulation."""

import heapq
import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from optiswarm.backends.messages import Expression
from optiswarm.engine.methods.solving.passing_over import passed_over
from optiswarm.engine.modelling.targets.algebra import Algebra
from optiswarm.engine.modelling.targets.terms import Row, Sum, Term, alone, power_of_two, weighted
from optiswarm.engine.numerics.arrays import Indices, Vector

_MOST_NODES = 1_000_000
_LARGEST_EXPONENT = 35.0  # SCIP takes numbers from about exp(35) on to be huge, and from exp(46) on to be infinite
NOT_FINITE = "A coefficient or a constant in the formulas is undefined or too large."


class UntranslatableError(Exception):
    """No solver can take this model. Its argument is the warning for the caller."""

    def __init__(self, reason: str) -> None:
        super().__init__(passed_over("No exact solver could be used", reason))


class Assembled(NamedTuple):
    """Rows, without their constants."""

    rows: Indices
    columns: Indices
    entries: Vector
    least: Vector
    most: Vector
    curves: dict[int, Expression]


class Assembly:
    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self.columns = list(algebra.columns)
        self.has_extremes = False  # inside a function, where scaling a row cannot reach
        self._places = {term: j for j, term in enumerate(self.columns)}
        self._waiting: list[tuple[int, int]] = []  # added columns that lack their rows, the latest first
        self._raised: set[Term] = set()  # the columns that something could gain from raising
        self._lowered: set[Term] = set()
        self._defined: set[int] = set()
        self._entries: list[tuple[int, int, float]] = []
        self._limits: list[tuple[float, float]] = []
        self._curves: dict[int, Expression] = {}
        self._nodes = 0

    def add(self, row: Row) -> float:
        """Returns the factor that the row was multiplied by."""
        least, body, most = row
        if not math.isfinite(body.constant + sum(body.terms.values())) or math.isnan(least) or math.isnan(most):
            raise UntranslatableError(NOT_FINITE)
        factor, place, curved = self._factor(body), len(self._limits), []
        for term, weight in body.terms.items():
            if term.kind == "column":
                raised, lowered = map(math.isfinite, (least, most) if weight > 0 else (most, least))
                self._entries.append((place, self.place(term, raised, lowered), factor * weight))
            else:
                curved.append((factor * weight, self._expression(term, nested=False)))
        if curved:
            self._curves[place] = ("sum", 0.0, tuple(curved))
        self._limits.append((factor * (least - body.constant), factor * (most - body.constant)))
        return factor

    def note_poles(self, objective: Sum) -> None:
        """An objective may gain without limit so close to a pole that no solver looks there."""
        for term, weight in objective.terms.items():
            if term.kind == "log" or (term.kind == "power" and term.exponent < 0):
                low, high = term.operands[0].range
                falls = weight > 0 if term.kind == "log" else math.isinf(term.low if weight > 0 else term.high)
                self.has_extremes |= falls and low <= 0 <= high

    def _factor(self, body: Sum) -> float:
        """Linear rows are scaled later, with the whole matrix."""
        if all(term.kind == "column" for term in body.terms):
            return 1.0
        sizes = sorted(map(abs, body.terms.values()))
        self.has_extremes |= sizes[-1] > 1e10 * sizes[0]
        if sizes[-1] < 1:
            return 1 / power_of_two(sizes[-1])
        return 1 / power_of_two(max(min(sizes[0], sizes[-1] / 1e4), 1))

    def place(self, column: Term, raised: bool = False, lowered: bool = False) -> int:
        if column not in self._places:
            self._places[column] = len(self.columns)
            heapq.heappush(self._waiting, (-column.serial, len(self.columns)))
            self.columns.append(column)
        if raised:
            self._raised.add(column)
        if lowered:
            self._lowered.add(column)
        return self._places[column]

    def _expression(self, term: Term, nested: bool = True, in_function: bool = False) -> Expression:
        self._nodes += 1
        if term.kind == "unknown":
            raise UntranslatableError(term.reason)
        if self._nodes > _MOST_NODES:
            raise UntranslatableError(f"Written out, the nonlinear formulas have more than {_MOST_NODES:,} terms.")
        if term.kind == "column":
            return "column", self.place(term, raised=True, lowered=True)
        self.has_extremes |= term.kind == "exp" and nested and term.operands[0].range[1] > _LARGEST_EXPONENT
        if term.kind == "log" or (term.kind == "power" and term.exponent < 0):
            # SCIP does not look within 1e-9 of a pole. A well can lie there, or the caller's range can reach there.
            low = term.operands[0].range[0]
            self.has_extremes |= low < 1e-8 and (low > 0 or (in_function and term.kind == "log"))
        operands = [self._operand(each, in_function or term.kind != "product") for each in term.operands]
        return (term.kind, *operands, term.exponent) if term.kind == "power" else (term.kind, *operands)

    def _operand(self, operand: Sum, in_function: bool) -> Expression:
        if not math.isfinite(operand.constant + sum(operand.terms.values())):
            raise UntranslatableError(NOT_FINITE)
        sizes = [*map(abs, operand.terms.values()), abs(operand.constant) or 1.0]
        self.has_extremes |= max(sizes) > 1e7 or min(sizes) < 1e-8
        parts = tuple(
            (weight, self._expression(term, in_function=in_function)) for term, weight in operand.terms.items()
        )
        is_bare = len(parts) == 1 and parts[0][0] == 1 and not operand.constant
        return parts[0][1] if is_bare else ("sum", operand.constant, parts)

    def finish(self) -> Assembled:
        """A column's uses all come later than it does, so by its turn it is known which way it may be pushed."""
        while self._waiting:
            column = self.columns[heapq.heappop(self._waiting)[1]]
            if column.greatest_of:
                self._define_greatest(column)
            elif column.equal_to:  # only on the sides that matter, so that a maximum inside it needs no binaries
                least, most = (0.0 if column in pushed else math.inf for pushed in (self._lowered, self._raised))
                self.add(Row(-least, self._algebra.subtract(alone(column), column.equal_to), most))
            elif id(column.rows) not in self._defined:  # the indicators of one variable share theirs
                self._defined.add(id(column.rows))
                for row in column.rows:
                    self.add(row)
        rows, columns, entries = np.array(self._entries, float).reshape(-1, 3).T
        least, most = np.array(self._limits, float).reshape(-1, 2).T
        return Assembled(rows.astype(np.int64), columns.astype(np.int64), entries, least, most, self._curves)

    def _define_greatest(self, column: Term) -> None:
        is_raised, own, algebra = column in self._raised, alone(column), self._algebra
        above = [algebra.subtract(own, part) for part in column.greatest_of]
        for each in above:
            self.add(Row(0.0, each, math.inf))
        if not is_raised:
            return
        if self._curves or not all(each.is_bounded for each in above):
            self.add(Row(-math.inf, algebra.subtract(own, reduce(self._greater, column.greatest_of)), 0.0))
            return
        chosen = [alone(Term("column", 0.0, 1.0, whole=True)) for _ in above]
        self.add(Row(1.0, algebra.add(*chosen), 1.0))
        for each, on in zip(above, chosen, strict=True):
            self.add(Row(-math.inf, weighted((1.0, each), (each.range[1], on)), each.range[1]))

    def _greater(self, a: Sum, b: Sum) -> Sum:
        return weighted((0.5, a), (0.5, b), (0.5, self._algebra.curved_absolute(self._algebra.subtract(a, b))))
