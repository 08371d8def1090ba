"""What is stored and reported of a run's best point."""

import math
from collections.abc import Sequence
from typing import Any

from optiswarm.engine.constraint_report import constraint_report
from optiswarm.engine.formulas.report import definitions_at
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.search import Search
from optiswarm.replies.results import Design, Explanation, StoredDesign


def design_of(search: Search) -> StoredDesign | None:
    """None until a point has had a finite value."""
    best, problem = search.best, search.plan.problem
    if best is None:
        return None
    design: StoredDesign = {"x": best.x, "constraints": best.constraints}
    if variables := problem.space.named(best.x):
        design["variables"] = variables
    if problem.best_known is not None:
        design["gap"] = abs(best.value - problem.best_known) if best.violation == 0 else None
    if used := search.algorithm.used(search.evaluations):
        design["used"] = used
    return design


def explanation_of(problem: Problem, x: Sequence[float]) -> Explanation:
    explanation: Explanation = {}
    if problem.model or problem.constraints:
        report = constraint_report(problem, x)
        columns = report.names, _finite(report.left), report.relations, _finite(report.right), _finite(report.slack)
        explanation["constraint_report"] = [
            {"name": name, "left": left, "relation": relation, "right": right, "slack": slack, "binding": binding}
            for name, left, relation, right, slack, binding in zip(*columns, report.binding.tolist(), strict=True)
        ]
    if problem.model and problem.model.definitions:
        explanation["definitions"] = definitions_at(problem.model, x)
    return explanation


def without_findings(stored: StoredDesign) -> Design:
    kept: Any = {name: value for name, value in stored.items() if name in Design.__annotations__}
    return kept


def _finite(numbers: Vector) -> list[float | None]:
    return [each if math.isfinite(each) else None for each in numbers.tolist()]
