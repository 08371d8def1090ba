"""Writes a model as rows and columns.

Linear formulas and long linear parts become a sparse matrix in blocks. The rest goes through the algebra.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from optiswarm.backends.messages import Formulation
from optiswarm.engine.core.space import Variable
from optiswarm.engine.methods.exact.assembly import NOT_FINITE, Assembly, UntranslatableError
from optiswarm.engine.methods.solving.context import Candidate
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.modelling.evaluating.infinities import Infinities
from optiswarm.engine.modelling.model import Model, read_rule
from optiswarm.engine.modelling.operations.reductions import RUNNING_SUM
from optiswarm.engine.modelling.syntax.comparisons import A_HAIR
from optiswarm.engine.modelling.targets.terms import Row, Sum, Term, alone, power_of_two, weighted
from optiswarm.engine.modelling.translating.lifting import Lifting, lift, long_sums
from optiswarm.engine.modelling.translating.linear import Block, coefficients
from optiswarm.engine.modelling.translating.translator import Translator
from optiswarm.engine.modelling.tree.node import Degree, Node, in_order, work_of
from optiswarm.engine.modelling.tree.structure import TAKE, VARIABLES, variables
from optiswarm.engine.numerics.arrays import Vector

_MOST_CURVED_WORK = 200_000  # the algebra takes a step in Python for each number
# Up to this work, linear parts are written out inside the functions. SCIP needs that to see that x @ Q @ x is convex.
_WRITTEN_OUT_IF_SMOOTH, _WRITTEN_OUT = 60_000, 10_000
_LONG_PART = 400  # terms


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
    def __init__(self, functions: Functions, scales: Vector) -> None:
        lifting = _lifted(functions.model)
        model, curved, n = lifting.model, _curved(lifting.model), len(scales)
        if (work := work_of(curved)) > _MOST_CURVED_WORK:
            raise UntranslatableError(
                f"The nonlinear formulas have {work:,} operations, and the solvers take {_MOST_CURVED_WORK:,}."
            )
        self._sign, self._scales = functions.sign, np.append(scales, np.ones(model.space.dimension - n))
        self._is_curved = np.repeat(
            [root.degree == Degree.NONLINEAR for root in model.roots], [root.size for root in model.roots]
        )
        block = self._read_linear_rows(model, 1 + len(functions.is_equality))
        self._linear = block._replace(entries=block.entries * self._scales[block.columns])
        self._bound_added_variables(functions, lifting, block)
        self.assembly: Assembly | None = None
        self._sums: list[Sum] = []
        listed = [j for j, each in enumerate(model.space.variables) if len(each.values) > 1]
        if curved or listed:
            added = map(Variable, self._lower[n:].tolist(), self._upper[n:].tolist())
            columns = [
                *functions.model.space.variables,
                *(replace(each, integer=whole) for each, whole in zip(added, self._is_whole[n:].tolist(), strict=True)),
            ]
            self._algebra = Translator(columns, self._scales, _rule, long_sums(curved))
            self._sums = [each for sums in self._algebra.translate(curved) for each in sums.ravel().tolist()]
            self.assembly = Assembly(self._algebra)
            for j in listed:
                self.assembly.place(next(iter(self._algebra.indicators(j)[0].terms)))
        self._objective = weighted((functions.sign, self._sums.pop(0))) if self._is_curved[0] else None
        self._least, self._most = np.where(model.is_equality, 0.0, -np.inf), np.zeros(len(model.is_equality))
        self._row_scales = np.ones(len(self._most))
        self._is_strict = np.isin(model.symbols, ("<", ">"))
        self._add_curved_constraints()

    def _read_linear_rows(self, model: Model, first_link: int) -> Block:
        """The objective is row 0."""
        places, self._constants = np.flatnonzero(~self._is_curved), np.zeros(len(self._is_curved))
        block, self._constants[places] = coefficients([root for root in model.roots if root.degree < Degree.NONLINEAR])
        block = Block(places[block.rows], block.columns, block.entries)
        is_undefined = ~np.isfinite(self._constants)
        is_undefined[block.rows[~np.isfinite(block.entries)]] = True
        if is_undefined[:first_link].any():
            raise UntranslatableError(NOT_FINITE)
        self._constants[is_undefined] = 0  # a link's row is then empty, since the model may never use its element
        return block.where(~is_undefined[block.rows])

    def _bound_added_variables(self, functions: Functions, lifting: Lifting, block: Block) -> None:
        """By interval arithmetic. Conditions need these bounds, and so does a bound from the duals."""
        added = np.zeros(len(self._scales) - len(functions.lower))
        self._lower, self._upper = np.append(functions.lower, added), np.append(functions.upper, added)
        self._is_whole = np.append([each.is_whole for each in functions.model.space.variables], added).astype(bool)
        row = 1 + len(functions.is_equality)
        for source, first, _ in lifting.links:
            own, rows = slice(first, first + source.size), slice(row, row + source.size)
            terms = block.where(slice(*np.searchsorted(block.rows, [rows.start, rows.stop])))
            terms = terms.where(terms.columns < first)
            for bounds, others, outward in ((self._lower, self._upper, -1), (self._upper, self._lower, 1)):
                products = -terms.entries * np.where(terms.entries < 0, bounds[terms.columns], others[terms.columns])
                ends = np.bincount(terms.rows - row, products, source.size) - self._constants[rows]
                sizes = np.bincount(terms.rows - row, np.abs(products), source.size) + np.abs(self._constants[rows])
                ends = (ends if source.whole else ends + outward * 1e-11 * sizes).reshape(source.shape)
                bounds[own] = (ends.cumsum(axis=-1) if source.operation is RUNNING_SUM else ends).ravel()
            self._is_whole[own], row = source.whole, rows.stop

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
        weights = list(body.terms.values()) if body else (self._sign * entries[rows == 0]).tolist()
        offset = body.constant if body else self._sign * float(self._constants[0])
        if not math.isfinite(offset + sum(weights)):
            raise UntranslatableError(NOT_FINITE)
        usual = min(max(map(abs, weights), default=1.0), 1.0)
        size = scale_of(best.value, offset, usual) if best and self._is_curved.any() else usual
        factor = 1 / power_of_two(max(size, 1e-6 * usual) if size < 1 else max(size / 1e6, 1))
        if body is None:
            costs = dict(zip(columns[rows == 0].tolist(), [factor * k for k in weights], strict=True))
            return Objective(costs, offset, usual, factor)
        assert self.assembly
        if all(term.kind == "column" for term in body.terms):
            costs = {self.assembly.place(term, k < 0, k > 0): factor * k for term, k in body.terms.items()}
            return Objective(costs, offset, usual, factor)
        self.assembly.note_poles(body)
        above = Term("column")
        self.assembly.add(Row(-math.inf, weighted((factor, Sum(0.0, body.terms)), (-1.0, alone(above))), 0.0))
        return Objective({self.assembly.place(above): 1.0}, offset, usual, factor, self.assembly.place(above))

    def formulation(self, costs: dict[int, float]) -> tuple[Formulation, Vector]:
        """With the factor that each of the model's constraints was multiplied by."""
        count, integer = len(self._most), self._is_whole
        lower, upper = self._lower / self._scales, self._upper / self._scales
        rows, columns, entries = self._linear.where(self._linear.rows > 0)
        rows = rows - 1
        constants = np.where(self._is_strict & (self._constants[1:] == A_HAIR), 0.0, self._constants[1:])
        least, most = self._least - constants, self._most - constants
        for row in np.flatnonzero(self._is_strict & ~self._is_curved[1:]):
            own = slice(*np.searchsorted(rows, [row, row + 1]))
            if integer[columns[own]].all():
                most[row] -= _step(np.append(entries[own], constants[row]))
        curves = {}
        if self.assembly:
            more = self.assembly.finish()
            curved = np.flatnonzero(self._is_curved[1:])
            places = np.append(curved, count + np.arange(len(more.least) - len(curved)))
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
            raise UntranslatableError(NOT_FINITE)
        cost, order = np.zeros(len(lower)), np.argsort(rows, kind="stable")
        cost[list(costs)] = list(costs.values())
        starts = np.searchsorted(rows[order], np.arange(len(least) + 1))
        matrix = starts, columns[order], entries[order]
        return Formulation(cost, lower, upper, integer, *matrix, least, most, curves), self._row_scales


def _curved(model: Model) -> list[Node]:
    return [root for root in model.roots if root.degree == Degree.NONLINEAR]


def _lifted(model: Model) -> Lifting:
    """Its long linear sums become variables, and in a large model so do the linear parts inside other formulas."""
    curved = _curved(model)
    work, parts = work_of(curved), set[Node]()
    if work > (_WRITTEN_OUT_IF_SMOOTH if model.is_smooth else _WRITTEN_OUT):
        inside = (each for node in in_order(curved) if node.degree == Degree.NONLINEAR for each in node.operands)
        parts = {
            each.operands[0] if each.operation is TAKE else each for each in inside if each.degree == Degree.LINEAR
        }

    def is_long_part(node: Node, terms: float) -> bool:
        is_worth_it = terms > 1 or work > _MOST_CURVED_WORK  # the algebra can tabulate a function of one variable
        return node in parts and node.operation is not VARIABLES and is_worth_it and node.size * terms > _LONG_PART

    chosen = {node for node in long_sums(model.roots, is_long_part) if node.degree == Degree.LINEAR}
    infinities = Infinities()  # a function may have a limit at an infinite sum, which no variable can stand for
    infinite = {
        node for node in chosen.intersection(in_order(curved)) if infinities.range_of(node).may_be_infinite.any()
    }
    return lift(model, chosen - infinite)


def _step(numbers: Vector) -> float:
    """The least that a sum of whole multiples of these can miss 0 by, if they are short decimals; else 0."""
    for step in 10.0 ** -np.arange(5):
        if np.allclose(numbers / step, np.rint(numbers / step), rtol=1e-14, atol=0):
            return float(step)
    return 0.0
