"""A model as a problem that any algorithm can search."""

from functools import cached_property

import numpy as np

from optiswarm.engine.modelling.evaluating.machine import Machine, SecondLook
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.operations.elementwise import MIN, NEGATE, SUBTRACT
from optiswarm.engine.modelling.operations.round_off import forgiven
from optiswarm.engine.modelling.targets.assembler import Code, Rows
from optiswarm.engine.modelling.tree.node import Node, work_of
from optiswarm.engine.modelling.tree.structure import number
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.lanes import WIDTH
from optiswarm.engine.numerics.random import Rng
from optiswarm.engine.problems.base import Evaluate, Problem
from optiswarm.engine.problems.trade_off import TradeOff

_HEADROOM, _UNLIMITED = 1e4, 1e300
_MODEST = 1e7  # the size at which a variable without a bound is tried


def formula_problem(model: Model, warnings: tuple[str, ...], trade_off: TradeOff | None = None) -> Problem:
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
        model.maximize or trade_off is not None,
        equalities=tuple((equalities + np.arange(len(equalities))).tolist()),
        work=work_of([*model.objectives, *(side for sides in evaluator.sides for side in sides)]),
        model=model,
        warnings=warnings,
        trade_off=trade_off,
    )


class _Evaluator:
    """Lowers the model when it is first evaluated, which a request that is only checked never needs."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.sides = [_sides(each.excess, each.symbol, model.tolerance) for each in model.constraints]

    def __call__(self) -> Evaluate:
        machine, later = Machine(*self._lowered), len(self._model.objectives) - 1

        def evaluate_several(points: Matrix, rng: Rng | None = None) -> tuple[Matrix, Matrix]:
            first, rest = machine(points)  # the machine takes the later objectives for constraints
            return np.column_stack((first, rest[:, :later])), np.ascontiguousarray(rest[:, later:])

        return evaluate_several if later else machine

    @cached_property
    def _lowered(self) -> tuple[Code, Rows, SecondLook | None]:
        """Working out allowances for round-off would double the time, so that is left for points that may need it."""
        model, program = self._model, Program(self._model.space.dimension)
        outputs = self._rows(program, self.sides)
        code = program.code()
        if not any(model.allowances):
            return code, outputs, None
        limits = _most_allowed(model, program)
        capped = [each and MIN(each, limit) for each, limit in zip(model.allowances, limits, strict=True)]
        judged = [[forgiven(side, each) for side in sides] for sides, each in zip(self.sides, capped, strict=True)]
        second = self._rows(program, judged)
        counts = [len(model.objectives), *(len(sides) * sides[0].size for sides in self.sides)]
        return (
            program.code(),
            outputs,
            SecondLook(len(code.steps), len(code.initial), np.repeat([0.0, *limits], counts), second),
        )

    def _rows(self, program: Program, all_sides: list[list[Node]]) -> Rows:
        outputs = [program.flat_rows(self._model.objectives)]
        program.lower(side for sides in all_sides for side in sides)
        outputs += [np.stack([program.rows[side] for side in sides], axis=-1).ravel() for sides in all_sides]
        return np.concatenate(outputs)


def _most_allowed(model: Model, program: Program) -> list[float]:
    """For each constraint, far more than its allowance at any of some points that are spread over the box."""
    space, nodes = model.space, [each or number(0) for each in model.allowances]
    unit = np.random.default_rng(0).random((WIDTH, space.dimension))
    unit[:2] = [[0], [1]]
    rows = program.flat_rows([number(0), *nodes])
    points = space.decode(space.lower + unit * (space.upper - space.lower))
    # Far out, round-off would let contradictory constraints hold together, and a search would find that.
    reach = _MODEST + np.abs(space.decode(np.clip(0, space.lower, space.upper)[None]))
    found = Machine(program.code(), rows)(np.where(space.unbounded, np.clip(points, -reach, reach), points))[1]
    largest = np.where(np.isfinite(found), found, _UNLIMITED).max(axis=0)
    limits = np.maximum.reduceat(largest, np.cumsum([0, *(node.size for node in nodes[:-1])]))
    return [
        min(_HEADROOM * limit or _UNLIMITED, _UNLIMITED) if each else 0.0
        for each, limit in zip(model.allowances, limits.tolist(), strict=True)
    ]


def _sides(excess: Node, symbol: str, tolerance: float) -> list[Node]:
    """What must be at most 0. An equality has two sides, so that each is smooth."""
    return [SUBTRACT(excess, tolerance), SUBTRACT(NEGATE(excess), tolerance)] if symbol == "==" else [excess]
