"""One solve of a model with one objective, as a part of a longer run."""

import math
from contextlib import suppress
from functools import partial
from typing import Literal

from optiswarm.backends.process import SolverPool
from optiswarm.engine.algorithms.auto.sequence import Auto, AutoParameters
from optiswarm.engine.core.assessment import Assessment
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.exact.branching import Brancher
from optiswarm.engine.methods.exact.proving import prove, translated
from optiswarm.engine.methods.local.descent import descend
from optiswarm.engine.methods.local.starts import first_points
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.context import Pacer, RunEndedError, SolveContext
from optiswarm.engine.methods.staged.assessment import in_the_end, so_far
from optiswarm.engine.methods.staged.stages import STAGES, Stage
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.problems.base import Problem

Depth = Literal["thorough", "quick", "box"]

_CLEAR_GAIN = 1e-4  # a subproblem's value is in shares of the objectives' ranges


def _descend_from_starts(context: SolveContext) -> None:
    """From between the starts, since each lies on the edge of the gap; from those too only if that gains nothing."""
    starts, before = context.plan.start, context.best
    for x in (context.functions.allowed(starts.mean(axis=0)), *starts[: len(starts) if starts[1:].size else 0]):
        found = descend(context, x, context.effort(0.3), rounds=1)[0]
        if found and found.is_feasible and (before is None or found.value < before.value - _CLEAR_GAIN):
            return


def _needs_a_solver(context: SolveContext) -> bool:
    return context.model.is_linear or bool(context.functions.is_discrete.any()) or not context.model.is_smooth


def _search_box(context: SolveContext) -> None:
    """Most boxes are empty, so it spends nothing on naming a conflict or on the nearest point, as `prove` would."""
    if translation := translated(context):
        outcome = Brancher(context, translation, context.effort(0.9)).solve(translation.formulation)
        if outcome.bound == math.inf and outcome.is_trusted and not (context.best and context.best.exact):
            context.conclude("infeasible")


_QUICK = (
    Stage("start", "sample", first_points),
    Stage("descend", "descent", _descend_from_starts, lambda context: not context.model.is_linear),
    Stage("prove", "solver", partial(prove, share=0.6), _needs_a_solver),
)
_STAGES = {"thorough": STAGES, "quick": _QUICK, "box": (Stage("box", "solver", _search_box),)}


def solve(
    problem: Problem, start: Matrix, stop: Stop, rate: float, depth: Depth, seed: int, pacer: Pacer, solvers: SolverPool
) -> tuple[SolveContext, Assessment]:
    """`rate` is the evaluations that a unit of a solver's effort counts as."""
    population = max(Auto.default_population(problem.space.dimension), len(start))
    context = SolveContext(Plan(problem, Auto, AutoParameters(), population, stop, start, True), pacer, solvers)
    context.rate = rate
    context.deadline = stop.seconds or context.deadline_for(context.nominal / rate)
    with suppress(RunEndedError):
        for stage in _STAGES[depth]:
            stage.attempt(context, seed)
    return context, so_far(context) if depth == "box" else in_the_end(context)
