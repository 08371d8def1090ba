"""A model as a solver's formulation, scaled so that the solver's absolute tolerances mean what they should."""

from dataclasses import dataclass, replace

import numpy as np

from optiswarm.backends.messages import Formulation
from optiswarm.engine.methods.exact.formulating import Formulator, scale_of
from optiswarm.engine.methods.exact.scaling import balance, is_well_scaled
from optiswarm.engine.methods.solving.context import Candidate
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.numerics.arrays import Flags, Vector


@dataclass(frozen=True)
class Translation:
    """The model's variables and constraints are the formulation's first columns and rows."""

    formulation: Formulation
    column_scales: Vector  # a variable is its column times this
    row_scales: Vector  # a row is its constraint times this
    factor: float  # the cost is (value - offset) times this
    offset: float
    usual: float  # a modest change in the value
    objective_column: int | None  # which stands for a curved objective
    is_trusted: bool  # its numbers are such that a solver's proof counts

    def point(self, columns: Vector) -> Vector:
        return columns[: len(self.column_scales)] * self.column_scales

    def value(self, cost: float) -> float:
        return cost / self.factor + self.offset

    def cost(self, value: float) -> float:
        return (value - self.offset) * self.factor

    def columns(self, candidate: Candidate) -> Vector:
        columns = np.full(len(self.formulation.cost), np.nan)
        columns[: len(candidate.x)] = candidate.x / self.column_scales
        if self.objective_column is not None:
            columns[self.objective_column] = self.cost(candidate.value)
        return columns

    def scale_of(self, value: float) -> float:
        return scale_of(value, self.offset, self.usual)

    def aimless(self, f: Formulation) -> Formulation:
        """Without its objective."""
        row = f.rows[f.columns == self.objective_column]
        curves = {each: curve for each, curve in f.curves.items() if each not in row}
        return replace(f, cost=np.zeros_like(f.cost), curves=curves)

    def widened(self, rows: Flags, width: float) -> Formulation:
        f, more = self.formulation, np.zeros(len(self.formulation.least))
        more[: len(rows)] = width * rows * self.row_scales
        return replace(f, least=f.least - more, most=f.most + more)


def translate(functions: Functions, best: Candidate | None) -> Translation:
    """The best point so far shows how large the variables and the value are."""
    model, feasible = functions.model, best if best and best.is_feasible else None
    scales = _variable_scales(functions, None if model.is_linear else feasible)
    formulator = Formulator(functions, scales)
    costs, offset, usual, factor, objective_column = formulator.objective(feasible)
    formulation, row_scales = formulator.formulation(costs)
    formulation, more_rows, more_columns, more_cost = balance(formulation)
    scales, factor = scales * more_columns[: len(scales)], factor * more_cost
    row_scales = (row_scales * more_rows[: len(row_scales)])[: len(functions.is_equality)]
    is_trusted = is_well_scaled(formulation) and not (formulator.assembly and formulator.assembly.has_extremes)
    return Translation(formulation, scales, row_scales, factor, offset, usual, objective_column, is_trusted)


def _variable_scales(functions: Functions, best: Candidate | None) -> Vector:
    largest = np.maximum(np.abs(functions.lower), np.abs(functions.upper))
    sizes = np.where(largest < 0.05, largest, 1.0)
    if best:
        sizes = np.where((np.abs(best.x) > 1e6) & (np.abs(best.x) < 1e3 * largest), np.abs(best.x) / 1e3, sizes)
    return np.where(functions.is_real, 2.0 ** np.round(np.log2(np.maximum(sizes, 1e-300))), 1.0)
