"""A model as a problem that any algorithm can search."""

from functools import cached_property

import numpy as np

from optiswarm.engine.formulas.elementwise import NEGATE, SUBTRACT
from optiswarm.engine.formulas.machine import Machine
from optiswarm.engine.formulas.model import Model
from optiswarm.engine.formulas.program import Code, Program, Rows
from optiswarm.engine.formulas.round_off import forgiven
from optiswarm.engine.formulas.tree import Node, work_of
from optiswarm.engine.problems.base import Problem


def formula_problem(model: Model, warnings: tuple[str, ...]) -> Problem:
    names = [
        name
        for each in model.constraints
        for name in (each.element_names if each.is_named else [each.name] * each.excess.size)
    ]
    equalities = np.flatnonzero(model.is_equality)
    evaluator = _Evaluator(model)
    return Problem(
        model.space,
        evaluator,
        tuple(names),
        model.maximize,
        equalities=tuple((equalities + np.arange(len(equalities))).tolist()),
        work=work_of([model.objective, *(side for sides in evaluator.sides for side in sides)]),
        model=model,
        warnings=warnings,
    )


class _Evaluator:
    """Lowers the model when it is first evaluated, which a request that is only checked never needs."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.sides = [_sides(each.excess, each.symbol, model.tolerance) for each in model.constraints]

    def __call__(self) -> Machine:
        return Machine(*self._lowered)

    @cached_property
    def _lowered(self) -> tuple[Code, Rows]:
        program = Program(self._model.space.dimension)
        outputs = [program.flat_rows([self._model.objective])]
        pairs = zip(self.sides, self._model.allowances, strict=True)
        judged = [[forgiven(side, allowance) for side in sides] for sides, allowance in pairs]
        program.lower(side for sides in judged for side in sides)
        outputs += [np.stack([program.rows[side] for side in sides], axis=-1).ravel() for sides in judged]
        return program.code(), np.concatenate(outputs)


def _sides(excess: Node, symbol: str, tolerance: float) -> list[Node]:
    """What must be at most 0. An equality has two sides, so that each is smooth."""
    return [SUBTRACT(excess, tolerance), SUBTRACT(NEGATE(excess), tolerance)] if symbol == "==" else [excess]
