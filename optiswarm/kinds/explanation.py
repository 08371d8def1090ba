"""How the constraints and the definitions stand at a point, for a job's result."""

import math
from collections.abc import Sequence

from optiswarm.engine.core.axes import better_labels
from optiswarm.engine.modelling.evaluating.report import definitions_at
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.constraint_report import constraint_report
from optiswarm.replies.results import Explanation


def explanation_of(problem: Problem, x: Sequence[float], prices: Vector | None = None) -> Explanation:
    explanation: Explanation = {}
    if problem.model or problem.constraints:
        report = constraint_report(problem, x)
        columns = (
            report.names,
            finite_or_null(report.left),
            report.relations,
            finite_or_null(report.right),
            finite_or_null(report.slack),
        )
        explanation["constraint_report"] = [
            {"name": name, "left": left, "relation": relation, "right": right, "slack": slack, "binding": binding}
            for name, left, relation, right, slack, binding in zip(*columns, report.binding.tolist(), strict=True)
        ]
        if prices is not None:
            for row, price in zip(explanation["constraint_report"], finite_or_null(prices), strict=True):
                row["shadow_price"] = price and float(f"{price:.12g}")  # the rest is round-off
    if problem.model and problem.model.definitions:
        explanation["definitions"] = definitions_at(problem.model, x)
    if labels := _better_labels(problem):
        explanation["labels"] = labels
    return explanation


def _better_labels(problem: Problem) -> dict[str, list[dict[str, str]]]:
    axes = {group.name: (*group.axes, *filter(None, [group.choice_rows])) for group in problem.space.groups}
    definitions = problem.model.definitions if problem.model else {}
    axes |= {name: value.axes for name, value in definitions.items() if isinstance(value, Node)}
    labels = {name: list(map(better_labels, each)) for name, each in axes.items()}
    return {name: each for name, each in labels.items() if any(each)}


def finite_or_null(numbers: Vector) -> list[float | None]:
    return [each if math.isfinite(each) else None for each in numbers.tolist()]
