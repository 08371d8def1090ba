"""Hands the model to HiGHS or SCIP, and decides what their answer shows."""

import math
from dataclasses import replace

import numpy as np

from optiswarm.engine.numerics.arrays import Flags
from optiswarm.engine.solving.assembly import UntranslatableError
from optiswarm.engine.solving.branching import Brancher, Outcome
from optiswarm.engine.solving.budget import default_evaluations
from optiswarm.engine.solving.certificates import directions, gains_for_ever
from optiswarm.engine.solving.conflict import UndecidedError, conflict_among
from optiswarm.engine.solving.far_points import far_variables
from optiswarm.engine.solving.ledger import Ledger
from optiswarm.engine.solving.projection import offer
from optiswarm.engine.solving.starts import plain_point
from optiswarm.engine.solving.translation import Translation, translate
from optiswarm.solvers.messages import Formulation

_TINY = 3  # variables
_MOST_ROWS_TO_SIFT = 3_000_000  # checks times the size of the matrix, in the search for a conflict


def translated(ledger: Ledger) -> Translation | None:
    """None if the solvers have nothing more to give."""
    functions, squares = ledger.functions, ledger.functions.squares
    # On a curve fitted to data, a bound is out of reach and local solves find the answer.
    is_curve_fit = squares and squares.observed and not squares.is_linear and not functions.is_discrete.any()
    if not (ledger.findings.solvers_are_done or (is_curve_fit and not len(functions.is_equality))):
        try:
            translation = translate(functions, None if _is_far_out(ledger) else ledger.best)
        except UntranslatableError:
            pass
        else:
            ledger.method = translation.formulation.solver
            return translation
    ledger.findings.solvers_are_done = True
    return None


def _is_far_out(ledger: Ledger) -> bool:
    best = ledger.best
    return bool(best and best.is_feasible and far_variables(ledger.functions, best.x, 1e11).any())


def prove(ledger: Ledger, share: float) -> None:
    if (translation := translated(ledger)) is None:
        return
    is_curved = bool(translation.formulation.curves)
    is_glance = is_curved and _is_worth_only_a_glance(ledger)
    effort = ledger.effort(0.5 if is_glance else share if is_curved else 0.97)
    brancher = Brancher(ledger, translation, effort, "glance" if is_glance else "proof")
    outcome = _attempt(ledger, translation, brancher)
    ledger.findings.solvers_are_done = outcome.is_finished or is_glance or not is_curved
    if is_curved and outcome.is_finished and outcome.is_trusted and brancher.effort > 0:
        # Its bound fell just short, or its answer has shown how the model should have been scaled.
        translation = translate(ledger.functions, ledger.best)
        _attempt(ledger, translation, Brancher(ledger, translation, brancher.effort, "precision"))


def _is_worth_only_a_glance(ledger: Ledger) -> bool:
    """In so few variables the search is thorough and takes a moment, so a far slower proof must be asked for."""
    functions, best = ledger.functions, ledger.best
    is_tiny = len(functions.lower) <= _TINY and not functions.is_discrete.any()
    is_asked_for = ledger.plan.stop.seconds or ledger.nominal > default_evaluations(ledger.plan.problem)
    return bool(is_tiny and best and best.exact and not is_asked_for and not _is_far_out(ledger))


def _attempt(ledger: Ledger, translation: Translation, brancher: Brancher) -> Outcome:
    f = translation.formulation
    outcome = Outcome(may_be_unbounded=True) if f.curves and _is_far_out(ledger) else brancher.solve(f)
    if outcome.may_be_unbounded:
        outcome = _when_unbounded(ledger, translation, brancher)
    if outcome.bound == math.inf and outcome.is_trusted and _is_far_out(ledger):
        ledger.best, ledger.history = None, []  # out there x + 0.01 is x, which is all that made it feasible
    if outcome.bound == math.inf and not (ledger.best and ledger.best.exact):
        outcome = _when_infeasible(ledger, translation, brancher, outcome)
    _weigh(ledger, translation, outcome)
    return outcome


def _weigh(ledger: Ledger, translation: Translation, outcome: Outcome) -> None:
    best, findings = ledger.best, ledger.findings
    if not outcome.is_trusted or findings.solvers_are_wrong or outcome.bound == -math.inf:
        return
    if best and best.is_feasible and best.value < outcome.bound - 10 * outcome.margin:
        findings.bound, findings.solvers_are_wrong = -math.inf, best.exact
        return
    is_resolved = (
        not best or not translation.formulation.curves or translation.scale_of(best.value) * translation.factor >= 0.01
    )
    if outcome.bound == math.inf or not is_resolved:
        return
    if outcome.bound >= findings.bound:
        findings.bound, findings.margin = outcome.bound, 10 * outcome.margin
    if best and best.is_feasible and best.value <= outcome.bound + outcome.margin:
        ledger.conclude("proven")


def _when_unbounded(ledger: Ledger, translation: Translation, brancher: Brancher) -> Outcome:
    """Solvers say the same of some models that have no point at all."""
    f = translation.formulation
    report = brancher.call(translation.aimless(f))
    if report.status == "infeasible":
        return Outcome(is_trusted=translation.is_trusted)
    if report.point is not None:
        offer(ledger, translation.point(report.point))
    if not f.curves and ledger.best and ledger.best.is_feasible:
        direction = brancher.call(directions(f)).point
        if direction is not None and gains_for_ever(f, direction):
            ledger.conclude("unbounded")
    return Outcome(-math.inf)


def _when_infeasible(ledger: Ledger, translation: Translation, brancher: Brancher, exact: Outcome) -> Outcome:
    """The equalities cannot hold exactly. They may still hold within the tolerance, which is then all that is asked."""
    equalities, tolerance = ledger.functions.is_equality, ledger.model.tolerance
    loose, outcome = translation.widened(equalities, tolerance), exact
    if tolerance and equalities.any():
        outcome = brancher.solve(loose, within_tolerance=True)
        if outcome.bound < math.inf and not (ledger.best and ledger.best.is_feasible):
            brancher.solve(translation.widened(equalities, 0.99 * tolerance), within_tolerance=True)
    is_feasible = ledger.best and ledger.best.is_feasible
    if (
        outcome.bound == math.inf
        and outcome.is_trusted
        and not is_feasible
        and not _may_hold_further_out(ledger, loose)
    ):
        _offer_nearest(ledger, translation, brancher)
        if ledger.best and not ledger.best.is_feasible:
            ledger.findings.verdict = "infeasible"  # even if the budget ends before the conflict is named
            ledger.findings.conflict = _conflict(ledger, translation.aimless(loose), brancher)
            ledger.conclude("infeasible")
    return outcome


def _may_hold_further_out(ledger: Ledger, f: Formulation) -> bool:
    """To SCIP, ln(x) >= 60 has no point, because 1e26 is infinite. The nearest point that we found shows that."""
    functions, best = ledger.functions, ledger.best
    if not (best and f.curves):
        return False
    rows = functions.rows_with(far_variables(functions, best.x, 1e11)) & (
        ledger.plan.problem.reported(best.constraints) > 0
    )
    return any(row in f.curves for row in np.flatnonzero(rows))


def _offer_nearest(ledger: Ledger, translation: Translation, brancher: Brancher) -> None:
    """The point that breaks the constraints least: each gets a column on either side that can make up its miss."""
    f, count = translation.formulation, len(translation.row_scales)
    if count and not f.curves:
        added = 2 * count
        rows = np.append(f.rows, np.tile(np.arange(count), 2))
        order, prices = np.argsort(rows, kind="stable"), np.tile(1 / translation.row_scales, 2)
        elastic = replace(
            f,
            cost=np.append(np.zeros_like(f.cost), prices / prices.max()),
            lower=np.append(f.lower, np.zeros(added)),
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
            ledger.spend()
            ledger.keep(ledger.judge(ledger.functions.allowed(translation.point(point))))
    if ledger.best is None:
        offer(ledger, plain_point(ledger))


def _conflict(ledger: Ledger, aimless: Formulation, brancher: Brancher) -> list[str] | None:
    checks = max(_MOST_ROWS_TO_SIFT // (len(aimless.entries) + 1000), 30)

    def cannot_hold(rows: Flags) -> bool:
        nonlocal checks
        checks -= 1
        if checks < 0 or brancher.effort <= 0:
            raise UndecidedError
        kept = np.append(rows, np.ones(len(aimless.least) - len(rows), bool))
        least, most = np.where(kept, aimless.least, -np.inf), np.where(kept, aimless.most, np.inf)
        report = brancher.call(replace(aimless, least=least, most=most))
        if report.status != "infeasible" and report.point is None:
            raise UndecidedError
        return report.status == "infeasible"

    try:  # a model that only our own evaluator has shown to be infeasible has no conflict that a solver can see
        return (
            conflict_among(ledger.model, cannot_hold) if cannot_hold(np.ones(len(ledger.model.symbols), bool)) else None
        )
    except UndecidedError:
        return None
