"""A design problem: named variables, an objective and constraints, in one compiled formula."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.blocks import Block, give_rows, new_block, take_points, write
from optiswarm.engine.numerics.compiling import specialise
from optiswarm.engine.numerics.lanes import WIDTH, Lanes
from optiswarm.engine.numerics.random import Rng
from optiswarm.engine.problems.base import (
    Definition,
    Evaluate,
    Options,
    Problem,
    optimum_survives,
    with_bounds,
)

Formula = Callable[[Block, Block], Lanes]  # returns the objective, and puts the constraints in the second block
formula: Formula  # in `_evaluate`, the function that it is specialised for


@dataclass(frozen=True, kw_only=True)
class Design(Definition):
    formula: Formula
    variables: tuple[Variable, ...]
    constraints: tuple[str, ...]
    best_known: float
    optimum: tuple[float, ...]

    def build(self, dimension: int, options: Options) -> Problem:
        variables = with_bounds(self.variables, options.bounds)
        known = optimum_survives(self.variables, variables, self.optimum)
        return Problem(
            Space(variables),
            self._evaluator,
            self.constraints,
            best_known=self.best_known if known else None,
            optimum=self.optimum if known else None,
        )

    def _evaluator(self) -> Evaluate:
        run, x, g = (
            _kernel_for(self.formula),
            new_block(len(self.variables)),
            new_block(len(self.constraints)),
        )

        def evaluate(points: Matrix, rng: Rng) -> tuple[Vector, Matrix]:
            values, constraints = np.empty(len(points)), np.empty((len(points), len(g)))
            run(points, x, g, values, constraints)
            return values, constraints

        return evaluate


def _evaluate(points: Matrix, x: Block, g: Block, values: Vector, constraints: Matrix) -> None:
    for first in range(0, len(points), WIDTH):
        take_points(points, first, x)
        write(values, first, formula(x, g))  # noqa: F821
        give_rows(g, first, constraints)


@cache
def _kernel_for(function: Formula) -> Callable[..., None]:
    return specialise(_evaluate, "formula", function)
