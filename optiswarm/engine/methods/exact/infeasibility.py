"""What follows when a solver finds no point: a second try within the tolerance, and then the conflict."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np

from optiswarm.backends.messages import Expression, Formulation, Task
from optiswarm.engine.core.space import Space
from optiswarm.engine.methods.exact.assembly import UntranslatableError
from optiswarm.engine.methods.exact.branching import Brancher, Outcome
from optiswarm.engine.methods.exact.calls import call_solver
from optiswarm.engine.methods.exact.translation import Translation, translate
from optiswarm.engine.methods.local.starts import plain_point
from optiswarm.engine.methods.solving.conflict import UndecidedError, bounds_among, conflict_among, parts_of
from optiswarm.engine.methods.solving.context import RunEndedError, SolveContext
from optiswarm.engine.methods.solving.far_points import far_variables
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.modelling.evaluating.derivatives import TooLargeError
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.tree.node import Degree, in_order
from optiswarm.engine.modelling.tree.structure import VARIABLES, number
from optiswarm.engine.numerics.arrays import Flags

_STRICTLY = 1e-5  # just more than a solver lets a row pass by
_MOST_ROWS_TO_SIFT = 3_000_000  # checks times the size of the matrix, in the search for a conflict
_MOST_TRANSLATIONS, _EFFORT_FOR_A_BOUND = 40, 0.05  # in the search for its bounds


def contradicts_itself(translation: Translation, brancher: Brancher) -> bool:
    """Whether the linear constraints alone leave no point."""
    f = translation.aimless(translation.formulation)
    is_curved = np.isin(np.arange(len(f.least)), list(f.curves))
    f = replace(f, least=np.where(is_curved, -np.inf, f.least), most=np.where(is_curved, np.inf, f.most), curves={})
    return translation.is_trusted and brancher.call(f).status == "infeasible"


def when_infeasible(context: SolveContext, translation: Translation, brancher: Brancher, exact: Outcome) -> Outcome:
    """The equalities cannot hold exactly. They may still hold within the tolerance, which is then all that is asked."""
    equalities, tolerance = context.functions.is_equality, context.model.tolerance
    loose, outcome = translation.widened(equalities, tolerance), exact
    if tolerance and equalities.any():
        outcome = brancher.solve(loose, within_tolerance=True)
        if outcome.bound < math.inf and not (context.best and context.best.is_feasible):
            brancher.solve(translation.widened(equalities, 0.99 * tolerance), within_tolerance=True)
    has_no_point = outcome.bound == math.inf and not (context.best and context.best.is_feasible)
    if has_no_point and outcome.is_trusted and not _may_hold_further_out(context, loose):
        _offer_nearest(context, translation, brancher)
        if context.best and not context.best.is_feasible:
            conclude_infeasible(context, _by_solver(context, translation, brancher), translation)
    return outcome


def _may_hold_further_out(context: SolveContext, f: Formulation) -> bool:
    """To SCIP, ln(x) >= 60 has no point, because 1e26 is infinite. The nearest point that we found shows that."""
    functions, best = context.functions, context.best
    if not (best and f.curves):
        return False
    is_broken = context.plan.problem.reported(best.constraints) > 0
    rows = is_broken & functions.rows_with(far_variables(functions, best.x, 1e11))
    return any(row in f.curves for row in np.flatnonzero(rows))


def _offer_nearest(context: SolveContext, translation: Translation, brancher: Brancher) -> None:
    """The point that breaks the constraints least: each gets a column on either side that can make up its miss."""
    f, count = translation.formulation, len(translation.row_scales)
    if count and not f.curves:
        added = 2 * count
        rows = np.append(f.rows, np.tile(np.arange(count), 2))
        order, prices = np.argsort(rows, kind="stable"), np.tile(1 / translation.row_scales, 2)
        elastic = replace(
            f,
            cost=np.append(np.zeros_like(f.cost), prices / prices.max()),
            lower=np.append(f.lower, np.zeros(added, bool)),
            upper=np.append(f.upper, np.full(added, np.inf)),
            integer=np.append(f.integer, np.zeros(added, bool)),
            starts=np.searchsorted(rows[order], np.arange(len(f.least) + 1)),
            columns=np.append(f.columns, len(f.cost) + np.arange(added))[order],
            entries=np.append(f.entries, np.repeat([1.0, -1.0], count))[order],
        )
        effort, brancher.effort = brancher.effort, brancher.effort / 10
        point = brancher.call(elastic).point
        brancher.effort += 0.9 * effort
        if point is not None:
            context.spend()
            context.keep(context.judge(context.functions.allowed(translation.point(point))))
    if context.best is None:
        offer(context, plain_point(context))


def conclude_infeasible(
    context: SolveContext, cannot_hold: Callable[[Flags], bool], translation: Translation | None = None
) -> None:
    """`cannot_hold` judges some of the constraints' rows, within all the bounds."""
    model, findings = context.model, context.findings
    findings.verdict = "infeasible"  # even if the budget ends before the conflict is named
    with suppress(UndecidedError, UntranslatableError, TooLargeError, RunEndedError):
        # A model that only our own evaluator has shown to be infeasible has no conflict that a solver can see.
        if cannot_hold(np.ones(len(model.symbols), bool)) and (found := conflict_among(model, cannot_hold)):
            findings.conflict, rows = found
            bounds = _bounds_in(context.functions, rows)
            findings.conflict_details = parts_of(model, rows, bounds)
            findings.conflict_details = parts_of(model, rows, _needed_bounds(context, translation, rows, bounds))
    context.conclude("infeasible")


def _by_solver(context: SolveContext, translation: Translation, brancher: Brancher) -> Callable[[Flags], bool]:
    checks = _most_checks(translation)

    def cannot_hold(rows: Flags) -> bool:
        nonlocal checks
        checks -= 1
        if checks < 0 or brancher.effort <= 0:
            raise UndecidedError
        report = brancher.call(_with_only(context.model, translation, rows))
        if report.status != "infeasible" and report.point is None:
            raise UndecidedError
        return report.status == "infeasible"

    return cannot_hold


def _most_checks(translation: Translation) -> int:
    return max(_MOST_ROWS_TO_SIFT // (len(translation.formulation.entries) + 1000), 30)


def _bounds_in(functions: Functions, rows: Flags) -> Flags:
    """Of the variables in these constraints. Listed values are no bounds."""
    is_used = functions.variables_in(rows)
    if not (own := _having(functions.model, rows)).is_smooth:  # a variable may stand where it has no slope
        for node in in_order(root for root in own.roots if root.degree == Degree.NONLINEAR):
            if node.operation is VARIABLES:
                is_used[node.detail[0] : node.detail[0] + node.size] = True
    is_used &= [not each.values for each in functions.model.space.variables]
    return np.isfinite([functions.lower, functions.upper]) & is_used


def _needed_bounds(context: SolveContext, translation: Translation | None, rows: Flags, candidates: Flags) -> Flags:
    """A bound stays unless a solver shows that the constraints cannot hold without it either."""
    model = context.model
    linear = (translation or translate(context.functions, None)) if model.is_linear else None
    plain = linear if linear and len(linear.formulation.least) == len(rows) else None  # it has the bounds nowhere else
    checks, effort = _most_checks(plain) if plain else _MOST_TRANSLATIONS, context.effort(0.5)

    def cannot_hold(kept: Flags) -> bool:
        nonlocal checks, effort
        checks -= 1
        if checks < 0 or effort <= 0:
            return False
        dropped = no_lower, no_upper = candidates & ~kept
        try:
            if plain:
                f = _as_asked(model, plain, rows)
                f = replace(f, lower=np.where(no_lower, -np.inf, f.lower), upper=np.where(no_upper, np.inf, f.upper))
            else:  # a translation builds on the bounds
                freed = _having(_without_bounds(model, dropped), rows)
                anew = translate(Functions(freed), None)
                if not anew.is_trusted:
                    return False
                f = _as_asked(freed, anew, rows[_rows_beside(model, rows)])
        except UntranslatableError:
            return False
        report = call_solver(context, Task(f, min(effort, _EFFORT_FOR_A_BOUND)))
        effort -= report.effort
        return report.status == "infeasible"

    return bounds_among(candidates, cannot_hold)


def _without_bounds(model: Model, dropped: Flags) -> Model:
    variables = [
        replace(each, lower=-math.inf if low else each.lower, upper=math.inf if high else each.upper, logarithmic=False)
        for each, (low, high) in zip(model.space.variables, dropped.T.tolist(), strict=True)
    ]
    return replace(model, space=Space(variables, model.space.groups))


def _rows_beside(model: Model, rows: Flags) -> Flags:
    """All the rows of each constraint that has one of these."""
    owners = np.repeat(np.arange(len(model.constraints)), [each.excess.size for each in model.constraints])
    return np.isin(owners, owners[rows])


def _having(model: Model, rows: Flags) -> Model:
    """With just the constraints that have one of these rows."""
    firsts = np.cumsum([0, *(each.excess.size for each in model.constraints)])[:-1]
    kept = compress(model.constraints, _rows_beside(model, rows)[firsts])
    return replace(model, objectives=(number(0),), constraints=tuple(kept))


def _with_only(model: Model, translation: Translation, rows: Flags) -> Formulation:
    if len(translation.formulation.least) > len(rows) > 0:
        # Added rows also say where a formula is defined, and that must go when its constraint does.
        model, rows = _having(model, rows), rows[_rows_beside(model, rows)]
        translation = translate(Functions(model), None)
    return _as_asked(model, translation, rows)


def _as_asked(model: Model, translation: Translation, rows: Flags) -> Formulation:
    """These rows alone, with equalities as loose and strict inequalities as tight as the caller means them."""
    f = translation.aimless(translation.widened(model.is_equality, model.tolerance))
    kept, most = np.append(rows, np.ones(len(f.least) - len(rows), bool)), f.most.copy()
    for row in np.flatnonzero(rows & np.isin(model.symbols, ("<", ">"))).tolist():
        columns = [*f.columns[f.starts[row] : f.starts[row + 1]], *_columns_in(f.curves.get(row, ()))]
        if not f.integer[columns].all():  # among whole numbers the translation has taken a step off already
            most[row] -= _STRICTLY
    return replace(f, least=np.where(kept, f.least, -np.inf), most=np.where(kept, most, np.inf))


def _columns_in(curve: Expression) -> Iterator[int]:
    if curve[:1] == ("column",):
        yield curve[1]
    for each in curve:
        if isinstance(each, tuple):
            yield from _columns_in(each)
