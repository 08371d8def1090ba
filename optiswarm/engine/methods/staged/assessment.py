"""The last word on a run: its point tidied, and how far that point can be trusted."""

import math
from contextlib import suppress

import numpy as np

from optiswarm.engine.core.assessment import Assessment, Status
from optiswarm.engine.methods.fitting.fit_statistics import fit_statistics
from optiswarm.engine.methods.fitting.least_squares import has_settled
from optiswarm.engine.methods.local.multipliers import shadow_prices
from optiswarm.engine.methods.local.neighbours import has_no_better_neighbour, is_beside_a_pole
from optiswarm.engine.methods.solving.context import Candidate, SolveContext
from optiswarm.engine.methods.solving.far_points import far_variables
from optiswarm.engine.modelling.evaluating.derivatives import TooLargeError
from optiswarm.engine.modelling.operations.round_off import UNIT_ROUND_OFF

_LAST_DIGITS = 1e-14
_WIDEST_PROVEN_GAP = 1e-3


def so_far(context: SolveContext) -> Assessment:
    best, findings = context.best, context.findings
    bound = gap = None
    if math.isfinite(findings.bound) and findings.verdict in (None, "proven"):
        bound = findings.bound
        if best and best.is_feasible:
            bound = best.value if best.value - bound <= _LAST_DIGITS * abs(best.value) else bound
            gap = (best.value - bound) / abs(best.value) if best.value else None if bound else 0.0
            if findings.verdict and (gap is None or gap > _WIDEST_PROVEN_GAP):
                gap = 0.0  # the value is as good as 0, and a share of it says nothing
        bound = context.functions.sign * bound + 0.0
    status: Status = findings.verdict or "unknown"
    return Assessment(
        status, bound, gap, findings.conflict, findings.method, conflict_details=findings.conflict_details
    )


def in_the_end(context: SolveContext) -> Assessment:
    functions, best = context.functions, context.best
    if not (best and best.is_feasible) or context.findings.verdict == "unbounded":
        return so_far(context)
    if best.exact:
        best = context.best = _tidied(context, best)
    assessment, far = so_far(context), far_variables(functions, best.x)
    if far.any() and assessment.status == "unknown" and not has_settled(context):
        name = context.model.space.headings[int(far.argmax())]
        context.warn(
            f"{name} has no bound, and has run to {best.x[far][0]:.3g}. A bound or a constraint may be missing."
        )
        return assessment
    with suppress(TooLargeError, np.linalg.LinAlgError):
        if assessment.status == "unknown" and is_beside_a_pole(context, best):
            context.warn(
                "The objective runs away beside a point where it is undefined, such as a division by 0. Bound it away."
            )
            return assessment
        if best.exact and context.model.is_smooth and not functions.is_discrete.any():
            prices = shadow_prices(functions.compact, functions.compact.extended(best.x))
            prices = None if prices is None else prices[: len(functions.is_equality)]
            if assessment.status == "unknown" and prices is not None and has_no_better_neighbour(context, best, prices):
                assessment.status = "local"
            assessment.prices = None if assessment.status == "unknown" else prices
        if functions.squares:
            assessment.fit = fit_statistics(functions, functions.squares, best.x)
    return assessment


def _tidied(context: SolveContext, best: Candidate) -> Candidate:
    """24 in place of 23.999999999999996, if that is as good to within round-off."""
    functions, x = context.functions, best.x
    with np.errstate(all="ignore"):
        unit = 10.0 ** np.clip(5 - np.floor(np.log10(np.abs(x))), -20, 22)  # for six digits
        short = np.where(unit >= 1, np.rint(x * unit) / unit, np.rint(x * unit) * np.rint(1 / unit))
    before = functions.at(x)
    for within in (1e-7, 1e-10, 1e-14):
        tidy = np.where(np.abs(short - x) <= within * np.abs(x), short, x)
        tidy = np.where(np.abs(x) <= within * functions.usual, 0.0, tidy)
        tidy = np.where(functions.is_real, np.clip(tidy, functions.lower, functions.upper), x)
        if (tidy == x).all():
            break
        found, after = context.without_round_off(context.judge(tidy)), functions.at(tidy)
        errors = np.abs(after.excess) - np.maximum(np.abs(before.excess), after.allowance)
        is_as_good = found and found.exact and found.value <= best.value + 16 * UNIT_ROUND_OFF * before.size
        if found and is_as_good and (errors <= 0)[functions.is_equality].all():
            return found
    return best
