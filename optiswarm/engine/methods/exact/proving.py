"""Hands the model to a solver, and decides what its answer shows."""

import math
from dataclasses import replace

import numpy as np

from optiswarm.backends.messages import Formulation, Task
from optiswarm.backends.registry import solver_for
from optiswarm.engine.methods.exact.assembly import UntranslatableError
from optiswarm.engine.methods.exact.big_m import with_smaller_coefficients
from optiswarm.engine.methods.exact.branching import Brancher, Outcome
from optiswarm.engine.methods.exact.calls import call_solver
from optiswarm.engine.methods.exact.certificates import directions, gains_for_ever, least_gain
from optiswarm.engine.methods.exact.infeasibility import contradicts_itself, when_infeasible
from optiswarm.engine.methods.exact.translation import Translation, translate
from optiswarm.engine.methods.solving.budget import default_evaluations
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.methods.solving.far_points import far_variables
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.modelling.targets.terms import power_of_two

_TINY = 3  # variables
_WIDE, _VISIBLE_GAIN = 10, 2e-6  # after scaling


def translated(context: SolveContext) -> Translation | None:
    """None if the solvers have nothing more to give."""
    functions, squares = context.functions, context.functions.squares
    # On a curve fitted to data, a bound is out of reach and local solves find the answer.
    is_curve_fit = squares and squares.observed and not functions.is_discrete.any()
    if not (context.findings.solvers_are_done or (is_curve_fit and not len(functions.is_equality))):
        try:
            translation = translate(functions, None if _is_far_out(context) else context.best)
        except UntranslatableError as error:
            context.warn(str(error))
        else:
            context.method = solver_for(translation.formulation.needs).name
            return translation
    context.findings.solvers_are_done = True
    return None


def _is_far_out(context: SolveContext) -> bool:
    best = context.best
    return bool(best and best.is_feasible and far_variables(context.functions, best.x, 1e11).any())


def prove(context: SolveContext, share: float) -> None:
    if (translation := translated(context)) is None:
        return
    is_curved = bool(translation.formulation.curves)
    is_glance = is_curved and _is_worth_only_a_glance(context)
    effort = context.effort(0.5 if is_glance else share if is_curved else 0.97)
    brancher = Brancher(context, translation, effort, "glance" if is_glance else "proof")
    if not is_curved:
        translation = with_smaller_coefficients(context, translation, brancher)
        brancher = Brancher(context, translation, brancher.effort, brancher.aim)
    outcome = _attempt(context, translation, brancher)
    context.findings.solvers_are_done = outcome.is_finished or is_glance or not is_curved
    if is_curved and outcome.is_finished and outcome.is_trusted and brancher.effort > 0:
        # Its bound fell just short, or its answer has shown how the model should have been scaled.
        translation = translate(context.functions, context.best)
        _attempt(context, translation, Brancher(context, translation, brancher.effort, "precision"))


def _is_worth_only_a_glance(context: SolveContext) -> bool:
    """In so few variables the search is thorough and takes a moment, so a far slower proof must be asked for."""
    functions, best = context.functions, context.best
    is_tiny = len(functions.lower) <= _TINY and not functions.is_discrete.any()
    is_asked_for = context.plan.stop.seconds or context.nominal > default_evaluations(context.plan.problem)
    return bool(is_tiny and best and best.exact and not is_asked_for and not _is_far_out(context))


def _attempt(context: SolveContext, translation: Translation, brancher: Brancher) -> Outcome:
    f = translation.formulation
    if f.curves and _is_far_out(context):  # where SCIP cannot follow
        if contradicts_itself(translation, brancher):
            context.forget_best()  # out there x + 0.01 is x, which is all that made it feasible
            return when_infeasible(context, translation, brancher, Outcome())
        if (point := brancher.call(f).point) is not None:  # a variable may have drifted out without any gain
            brancher.take(f, point)
        if _is_far_out(context):
            return Outcome(-math.inf, is_trusted=False)
    outcome = brancher.solve(f)
    if _may_have_missed_a_gain(f, outcome):
        translation, outcome = _with_small_gains(context, translation, brancher, outcome)
    if outcome.may_be_unbounded:
        outcome = _when_unbounded(context, translation, brancher)
    if outcome.bound == math.inf and not (context.best and context.best.exact):
        outcome = when_infeasible(context, translation, brancher, outcome)
    _weigh(context, translation, outcome)
    return outcome


def _may_have_missed_a_gain(f: Formulation, outcome: Outcome) -> bool:
    is_wide = (f.upper - f.lower > _WIDE).any()
    return bool(f.integer.any() and not f.curves and is_wide and outcome.is_finished and math.isfinite(outcome.bound))


def _with_small_gains(
    context: SolveContext, translation: Translation, brancher: Brancher, outcome: Outcome
) -> tuple[Translation, Outcome]:
    """With integers, HiGHS takes a gain of 1e-7 a unit for none, and over a wide range that adds up.

    Without them it is far more precise, so that shows whether the costs must be given in smaller units.
    """
    f = translation.formulation
    report = call_solver(context, Task(replace(f, integer=np.zeros_like(f.integer)), brancher.effort))
    if report.status == "unbounded":
        return translation, replace(outcome, may_be_unbounded=True)
    if report.duals is None or (gain := least_gain(f, report.duals)) >= _VISIBLE_GAIN:
        return translation, outcome
    more = power_of_two(10 * _VISIBLE_GAIN / gain)
    f = replace(f, cost=more * f.cost)
    translation = replace(translation, formulation=f, factor=more * translation.factor)
    return translation, Brancher(context, translation, brancher.effort, brancher.aim).solve(f)


def _weigh(context: SolveContext, translation: Translation, outcome: Outcome) -> None:
    best, findings = context.best, context.findings
    if not outcome.is_trusted or findings.solvers_are_wrong or outcome.bound == -math.inf:
        return
    if best and best.is_feasible and best.value < outcome.bound - 10 * outcome.margin:
        findings.bound, findings.solvers_are_wrong = -math.inf, best.exact
        return
    is_faint = best and translation.formulation.curves and translation.scale_of(best.value) * translation.factor < 0.01
    if outcome.bound == math.inf or is_faint:
        return
    if outcome.bound >= findings.bound:
        findings.bound, findings.margin = outcome.bound, 10 * outcome.margin
    if best and best.is_feasible and best.value <= outcome.bound + outcome.margin:
        context.conclude("proven")


def _when_unbounded(context: SolveContext, translation: Translation, brancher: Brancher) -> Outcome:
    """Solvers say the same of some models that have no point at all."""
    f = translation.formulation
    report = brancher.call(translation.aimless(f))
    if report.status == "infeasible":
        return Outcome(is_trusted=translation.is_trusted)
    if report.point is not None:
        offer(context, translation.point(report.point))
    if not f.curves and context.best and context.best.is_feasible:
        direction = brancher.call(directions(f)).point
        if direction is not None and gains_for_ever(f, direction):
            context.conclude("unbounded")
    return Outcome(-math.inf)
