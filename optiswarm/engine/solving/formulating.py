"""Writes a model as rows and columns.

Linear formulas are read off their Jacobian, which is quick at any size. The others go through the algebra.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from optiswarm.engine.formulas.algebra import Algebra
from optiswarm.engine.formulas.comparisons import A_HAIR
from optiswarm.engine.formulas.model import read_rule
from optiswarm.engine.formulas.structure import variables
from optiswarm.engine.formulas.terms import Row, Sum, Term, alone, power_of_two, weighted
from optiswarm.engine.formulas.tree import Degree, Node
from optiswarm.engine.numerics.arrays import Indices, Vector
from optiswarm.engine.solving.assembly import Assembled, Assembly, UntranslatableError
from optiswarm.engine.solving.functions import Functions
from optiswarm.engine.solving.ledger import Candidate
from optiswarm.solvers.messages import Formulation


class Objective(NamedTuple):
    costs: dict[int, float]  # by column
    offset: float
    usual: float  # a modest change in the value
    factor: float  # the cost is (value - offset) times this
    column: int | None = None  # which stands for a curved objective


def scale_of(value: float, offset: float, usual: float) -> float:
    """What a gap is relative to: the value, with or without its offset. One that is as good as 0 cannot serve."""
    noise = 1e-12 * max(usual, abs(offset))
    return min(size if size > noise else usual for size in (abs(value), abs(value - offset)))


@cache
def _rule(formula: str) -> Node:
    return read_rule(formula, {name: variables(k, (), False) for k, name in enumerate("abc")})


class Formulator:
    def __init__(self, functions: Functions, scales: Vector, curved: list[Node]) -> None:
        self._functions, self._scales, model = functions, scales, functions.model
        self._is_curved = np.repeat(
            [root.degree == Degree.NONLINEAR for root in model.roots], [root.size for root in model.roots]
        )
        derivatives, origin = functions.derivatives, np.zeros(len(scales))
        entries = derivatives.entries(origin) * scales[derivatives.columns]
        at_origin = functions.at(origin)
        self._constants = np.append(at_origin.value, at_origin.excess)
        kept = ~self._is_curved[derivatives.rows] & (entries != 0)
        self._linear = derivatives.rows[kept], derivatives.columns[kept], entries[kept]
        if not (np.isfinite(entries[kept]).all() and np.isfinite(self._constants[~self._is_curved]).all()):
            raise UntranslatableError
        self.assembly: Assembly | None = None
        self._sums: list[Sum] = []
        listed = [j for j, each in enumerate(model.space.variables) if len(each.values) > 1]
        if curved or listed:
            self._algebra = Algebra(model.space.variables, scales, _rule)
            self._sums = [each for sums in self._algebra.translate(curved) for each in sums.ravel().tolist()]
            self.assembly = Assembly(self._algebra)
            for j in listed:
                self.assembly.place(next(iter(self._algebra.indicators(j)[0].terms)))
        self._objective = weighted((functions.sign, self._sums.pop(0))) if self._is_curved[0] else None
        self._least, self._most = np.where(functions.is_equality, 0.0, -np.inf), np.zeros(len(functions.is_equality))
        self._row_scales = np.ones(len(self._most))
        self._is_strict = np.isin(model.symbols, ("<", ">"))
        self._add_curved_constraints()

    def _add_curved_constraints(self) -> None:
        for row, body in zip(np.flatnonzero(self._is_curved[1:]), self._sums, strict=True):
            assert self.assembly
            most = 0.0
            if self._is_strict[row]:
                body = Sum(0.0 if body.constant == A_HAIR else body.constant, body.terms)
                is_stepped = all(term.whole for term in body.terms)
                most = -_step(np.array([body.constant, *body.terms.values()])) if is_stepped else 0.0
            self._row_scales[row] = self.assembly.add(Row(self._least[row], body, most))

    def objective(self, best: Candidate | None) -> Objective:
        rows, columns, entries = self._linear
        body = self._objective
        weights = list(body.terms.values()) if body else (self._functions.sign * entries[rows == 0]).tolist()
        offset = body.constant if body else float(self._constants[0])
        if not math.isfinite(offset + sum(weights)):
            raise UntranslatableError
        usual = min(max(map(abs, weights), default=1.0), 1.0)
        size = scale_of(best.value, offset, usual) if best and self._is_curved.any() else usual
        factor = 1 / power_of_two(max(size, 1e-6 * usual) if size < 1 else max(size / 1e6, 1))
        if body is None:
            costs = dict(zip(columns[rows == 0].tolist(), [factor * k for k in weights], strict=True))
            return Objective(costs, offset, usual, factor)
        assert self.assembly
        if all(term.kind == "column" for term in body.terms):
            costs = {self.assembly.place(term, raised=k < 0): factor * k for term, k in body.terms.items()}
            return Objective(costs, offset, usual, factor)
        self.assembly.note_poles(body)
        above = Term("column")
        self.assembly.add(Row(-math.inf, weighted((factor, Sum(0.0, body.terms)), (-1.0, alone(above))), 0.0))
        return Objective({self.assembly.place(above): 1.0}, offset, usual, factor, self.assembly.place(above))

    def formulation(self, costs: dict[int, float]) -> tuple[Formulation, Vector]:
        """With the factor that each of the model's constraints was multiplied by."""
        functions, count = self._functions, len(self._most)
        lower, upper = functions.lower / self._scales, functions.upper / self._scales
        integer = functions.model.space.stepped & np.array([each.is_whole for each in functions.model.space.variables])
        rows, columns, entries = (each[self._linear[0] > 0] for each in self._linear)
        rows = rows - 1
        constants = np.where(self._is_strict & (self._constants[1:] == A_HAIR), 0.0, self._constants[1:])
        least, most = self._least - constants, self._most - constants
        for row in np.flatnonzero(self._is_strict & ~self._is_curved[1:]):
            own = slice(*np.searchsorted(rows, [row, row + 1]))
            if integer[columns[own]].all():
                most[row] -= _step(np.append(entries[own], constants[row]))
        curves = {}
        if self.assembly:
            more: Assembled = self.assembly.finish()
            curved = np.flatnonzero(self._is_curved[1:])
            places: Indices = np.append(curved, count + np.arange(len(more.least) - len(curved)))
            least, most = (np.append(each, np.zeros(len(places) - len(curved))) for each in (least, most))
            least[places], most[places] = more.least, more.most
            rows, columns = np.append(rows, places[more.rows]), np.append(columns, more.columns)
            entries = np.append(entries, more.entries)
            curves = {int(places[row]): curve for row, curve in more.curves.items()}
            added = self.assembly.columns[len(lower) :]
            lower = np.append(lower, [each.low for each in added])
            upper = np.append(upper, [each.high for each in added])
            integer = np.append(integer, [each.whole for each in added]).astype(bool)
        if np.isnan(lower).any() or np.isnan(upper).any():
            raise UntranslatableError
        cost, order = np.zeros(len(lower)), np.argsort(rows, kind="stable")
        cost[list(costs)] = list(costs.values())
        starts = np.searchsorted(rows[order], np.arange(len(least) + 1))
        formulation = Formulation(
            cost, lower, upper, integer, starts, columns[order], entries[order], least, most, curves
        )
        return formulation, self._row_scales


def _step(numbers: Vector) -> float:
    """The least that a sum of whole multiples of these can miss 0 by, if they are short decimals; else 0."""
    for step in 10.0 ** -np.arange(5):
        if np.allclose(numbers / step, np.rint(numbers / step), rtol=1e-14, atol=0):
            return float(step)
    return 0.0
