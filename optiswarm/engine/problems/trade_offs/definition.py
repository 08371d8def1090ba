"""A built-in trade-off: its variables, its objectives and constraints in one compiled formula, and its true front."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import Block, give_rows, new_block, take_points
from optiswarm.engine.numerics.compiling import specialise
from optiswarm.engine.numerics.lanes import WIDTH
from optiswarm.engine.numerics.random import Rng
from optiswarm.engine.problems.base import Definition, Evaluate, Options, Problem, with_bounds
from optiswarm.engine.problems.trade_off import Objective, TradeOff

Formula = Callable[[Block, Block, Block], None]  # of x; it fills in the objectives and the constraints
formula: Formula  # in `_evaluate`, the function that it is specialised for


@dataclass(frozen=True, kw_only=True)
class TradeOffDefinition(Definition):
    formula: Formula
    constraints: tuple[str, ...] = ()
    default_objectives: int = 2

    def standard(self, dimension: int, objectives: int) -> tuple[Sequence[Variable], TradeOff]:
        """The problem as its source states it."""
        raise NotImplementedError

    def build(self, dimension: int, options: Options) -> Problem:
        count = self.objectives_for(options)
        standard, trade_off = self.standard(dimension, count)
        variables = with_bounds(standard, options.bounds)
        if variables != list(standard):  # a narrower box may cut the front, and a wider one may hold a better one
            trade_off = replace(trade_off, true_front=None)
        evaluator = partial(self._evaluator, dimension, count)
        return Problem(Space(variables), evaluator, self.constraints, maximize=True, trade_off=trade_off)

    def _evaluator(self, dimension: int, objectives: int) -> Evaluate:
        run = _kernel_for(self.formula)
        x, f, g = new_block(dimension), new_block(objectives), new_block(len(self.constraints))

        def evaluate(points: Matrix, rng: Rng) -> tuple[Matrix, Matrix]:
            values, constraints = np.empty((len(points), len(f))), np.empty((len(points), len(g)))
            run(points, x, f, g, values, constraints)
            return values, constraints

        return evaluate


def numbered_objectives(count: int) -> tuple[Objective, ...]:
    return tuple(Objective(f"f{k + 1}") for k in range(count))


def _evaluate(points: Matrix, x: Block, f: Block, g: Block, values: Matrix, constraints: Matrix) -> None:
    for first in range(0, len(points), WIDTH):
        take_points(points, first, x)
        formula(x, f, g)  # noqa: F821
        give_rows(f, first, values)
        give_rows(g, first, constraints)


@cache
def _kernel_for(function: Formula) -> Callable[..., None]:
    return specialise(_evaluate, "formula", function)
