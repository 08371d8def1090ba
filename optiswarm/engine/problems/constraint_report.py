"""How each constraint stands at a point, in the units that it was stated in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optiswarm.engine.modelling.evaluating.report import sides_at
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.numerics.arrays import Flags, Vector
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import Problem

_BINDS_WITHIN = 1e-7  # of the size of a constraint's terms


@dataclass(frozen=True)
class ConstraintReport:
    names: Sequence[str]
    left: Vector
    relations: Sequence[Any]  # such as <=
    right: Vector
    slack: Vector  # positive where there is room, and negative where the constraint is broken
    binding: Flags


def constraint_report(problem: Problem, x: Sequence[float]) -> ConstraintReport:
    return _of_formulas(problem.model, x) if problem.model else _of_built_in(problem, np.array(x))


def _of_formulas(model: Model, x: Sequence[float]) -> ConstraintReport:
    left, right, terms = sides_at(model, x)
    is_lower_limit = np.isin(model.symbols, (">", ">="))
    slack = np.where(model.is_equality, -np.abs(left - right), np.where(is_lower_limit, left - right, right - left))
    # Whole numbers are exact, and a million of them can still have room for one more.
    is_exact = np.repeat(
        [each.excess.whole for each in model.constraints], [each.excess.size for each in model.constraints]
    )
    near = np.where(is_exact, 0, _BINDS_WITHIN * terms)
    binding = np.abs(slack) <= np.where(model.is_equality, np.maximum(near, model.tolerance), near)
    return ConstraintReport(model.constraint_names, left, model.symbols.tolist(), right, slack + 0.0, binding)


def _of_built_in(problem: Problem, x: Vector) -> ConstraintReport:
    """Each is g(x) <= 0. Its terms are hidden, so their size is judged by how it changes with each variable."""
    nudged = x * (1 + 10 * _BINDS_WITHIN * np.eye(len(x) + 1, len(x), -1))
    values = problem.reported(problem.evaluator()(nudged, new_rng(0))[1])
    left, near = values[0], np.abs(values[1:] - values[0]).sum(axis=0)
    return ConstraintReport(
        problem.constraints, left, ["<="] * len(left), np.zeros_like(left), 0.0 - left, abs(left) <= near
    )
