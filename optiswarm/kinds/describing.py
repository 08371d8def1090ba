"""What is stored and reported of a run's best point."""

import math
from collections.abc import Sequence
from typing import Any

from optiswarm.engine.core.axes import better_labels, keyed
from optiswarm.engine.fronts.front import Front
from optiswarm.engine.methods.choice import Run
from optiswarm.engine.methods.search.loop import Best
from optiswarm.engine.methods.staged.paced import PacedRun
from optiswarm.engine.methods.tracing.run import TracingRun
from optiswarm.engine.methods.tuning.tuner import Tuner
from optiswarm.engine.modelling.evaluating.report import definitions_at
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.constraint_report import constraint_report
from optiswarm.engine.problems.trade_off import TradeOff
from optiswarm.replies.results import Design, ExplainedDesign, Explanation, Optimality, StoredDesign

UNKNOWN: Optimality = {"status": "unknown", "bound": None, "gap": None, "conflict": None, "method": None}

_NO_VOLUME = (
    "No point is better than the reference point in every objective, so the hypervolume is 0. The front still holds. "
    "To measure it, give a `reference_point` that is worse than its points."
)
_THINNED = "The job's runs share the room for fronts, so only a part of this one is kept. Ask for one run to get all."


def design_of(run: Run, best: Best | None, front: Front | None) -> StoredDesign | None:
    """None until a point has had a finite value."""
    problem = run.plan.problem
    if best is None:
        return None
    design: StoredDesign = {"x": best.x, "constraints": best.constraints}
    if variables := problem.space.named(best.x):
        design["variables"] = variables
    if problem.trade_off and front is not None:
        _add_trade_off(design, problem.trade_off, best, front)
    elif problem.best_known is not None:
        design["gap"] = abs(best.value - problem.best_known) if best.violation == 0 else None
    if used := run.used:
        design["used"] = used
    if isinstance(run, PacedRun):
        _add_assessment(design, run)
    if isinstance(run, TracingRun) and front and run.assessment.status == "proven" and len(front) < len(run.front):
        design["optimality"]["status"] = "unknown"
        design["warnings"] = [*design.get("warnings", ()), _THINNED]
    if isinstance(run, Tuner) and run.standard_error is not None:
        design["standard_error"] = run.standard_error
    if isinstance(run, Tuner) and run.has_tried_everything:
        design["warnings"] = ["Every point that the variables can take has been tried, so the run has ended."]
    return design


def _add_trade_off(design: StoredDesign, trade_off: TradeOff, best: Best, front: Front) -> None:
    design["values"] = best.values or []
    design["objectives"] = dict(zip(trade_off.names, design["values"], strict=True))
    design["reference_point"] = None if front.reference_point is None else front.reference_point.tolist()
    design["front_size"] = len(front)
    if len(front) and not best.value:
        design["warnings"] = [_NO_VOLUME]


def _add_assessment(design: StoredDesign, run: PacedRun) -> None:
    found, groups = run.assessment, run.plan.problem.space.groups
    design["optimality"] = {
        "status": found.status,
        "bound": found.bound,
        "gap": found.gap,
        "conflict": found.conflict,
        "method": found.method,
    }
    if found.conflict_details is not None:
        design["optimality"]["conflict_details"] = found.conflict_details
    if found.fit:
        errors = _finite(found.fit.standard_errors)
        design["fit"] = {
            "standard_errors": {group.name: keyed(errors[group.places], group.axes) for group in groups},
            "residual_standard_deviation": found.fit.deviation if math.isfinite(found.fit.deviation) else None,
            "degrees_of_freedom": found.fit.degrees_of_freedom,
            "warnings": found.fit.warnings,
        }
    if run.warnings:
        design["warnings"] = list(run.warnings)


def explanation_of(problem: Problem, x: Sequence[float], prices: Vector | None = None) -> Explanation:
    explanation: Explanation = {}
    if problem.model or problem.constraints:
        report = constraint_report(problem, x)
        columns = report.names, _finite(report.left), report.relations, _finite(report.right), _finite(report.slack)
        explanation["constraint_report"] = [
            {"name": name, "left": left, "relation": relation, "right": right, "slack": slack, "binding": binding}
            for name, left, relation, right, slack, binding in zip(*columns, report.binding.tolist(), strict=True)
        ]
        if prices is not None:
            for row, price in zip(explanation["constraint_report"], _finite(prices), strict=True):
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


def without_findings(stored: StoredDesign) -> Design:
    kept: Any = {name: value for name, value in stored.items() if name in Design.__annotations__}
    return kept


def with_explanation(stored: StoredDesign) -> ExplainedDesign:
    kept: Any = {name: value for name, value in stored.items() if name in ExplainedDesign.__annotations__}
    return kept


def _finite(numbers: Vector) -> list[float | None]:
    return [each if math.isfinite(each) else None for each in numbers.tolist()]
