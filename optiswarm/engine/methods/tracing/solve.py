"""One solve of a model with one objective, as a part of a longer run."""

import math
from contextlib import suppress
from functools import partial
from typing import Literal

from optiswarm.backends.process import SolverPool
from optiswarm.engine.algorithms.auto.sequence import Auto, AutoParameters
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.exact.branching import Brancher
from optiswarm.engine.methods.exact.proving import prove, translated
from optiswarm.engine.methods.local.descent import descend
from optiswarm.engine.methods.local.starts import first_points
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.context import Ledger, Pacer, RunEndedError
from optiswarm.engine.methods.staged.assessment import Assessment, in_the_end, so_far
from optiswarm.engine.methods.staged.stages import STAGES, Stage
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.problems.base import Problem

Depth = Literal["thorough", "quick", "box"]

_CLEAR_GAIN = 1e-4  # a subproblem's value is in shares of the objectives' ranges


def _descend_from_starts(ledger: Ledger) -> None:
    """From between the starts, since each lies on the edge of the gap; from those too only if that gains nothing."""
    starts, before = ledger.plan.start, ledger.best
    for x in (ledger.functions.allowed(starts.mean(axis=0)), *starts[: len(starts) if starts[1:].size else 0]):
        found = descend(ledger, x, ledger.effort(0.3), rounds=1)[0]
        if found and found.is_feasible and (before is None or found.value < before.value - _CLEAR_GAIN):
            return


def _needs_a_solver(ledger: Ledger) -> bool:
    return ledger.model.is_linear or bool(ledger.functions.is_discrete.any()) or not ledger.model.is_smooth


def _search_box(ledger: Ledger) -> None:
    """Most boxes are empty, so it spends nothing on naming a conflict or on the nearest point, as `prove` would."""
    if translation := translated(ledger):
        outcome = Brancher(ledger, translation, ledger.effort(0.9)).solve(translation.formulation)
        if outcome.bound == math.inf and outcome.is_trusted and not (ledger.best and ledger.best.exact):
            ledger.conclude("infeasible")


_QUICK = (
    Stage("start", "sample", first_points),
    Stage("descend", "descent", _descend_from_starts, lambda ledger: not ledger.model.is_linear),
    Stage("prove", "solver", partial(prove, share=0.6), _needs_a_solver),
)
_STAGES = {"thorough": STAGES, "quick": _QUICK, "box": (Stage("box", "solver", _search_box),)}


def solve(
    problem: Problem, start: Matrix, stop: Stop, rate: float, depth: Depth, seed: int, pacer: Pacer, solvers: SolverPool
) -> tuple[Ledger, Assessment]:
    """`rate` is the evaluations that a unit of a solver's effort counts as."""
    population = max(Auto.default_population(problem.space.dimension), len(start))
    ledger = Ledger(Plan(problem, Auto, AutoParameters(), population, stop, start, True), pacer, solvers)
    ledger.rate = rate
    ledger.deadline = stop.seconds or ledger.deadline_for(ledger.nominal / rate)
    with suppress(RunEndedError):
        for stage in _STAGES[depth]:
            stage.attempt(ledger, seed)
    return ledger, so_far(ledger) if depth == "box" else in_the_end(ledger)
