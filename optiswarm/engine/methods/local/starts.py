"""Points to start from, and local solves from many of them."""

import numpy as np

from optiswarm.engine.methods.local.descent import descend
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.numerics.arrays import Flags, Vector

_MODEST = 1e3  # the widest range whose middle is a likely place
_SMALL = 30  # variables


def first_points(context: SolveContext) -> None:
    for x in context.plan.start.reshape(-1, len(context.functions.lower)):
        context.spend()
        as_given = context.judge(x)
        # Even where the budget ends here. With equalities it could win by spending the tolerance, so it is moved first.
        if not context.left or (as_given and as_given.exact and not context.functions.is_equality.any()):
            context.keep(as_given)
        else:
            offer(context, x)
    if context.best is None and not context.model.is_linear:
        offer(context, plain_point(context))


def plain_point(context: SolveContext) -> Vector:
    lower, upper = context.functions.lower, context.functions.upper
    return context.functions.allowed(np.where(upper - lower <= _MODEST, (lower + upper) / 2, 1.0))


def random_point(context: SolveContext, near: Vector | None) -> Vector:
    """Parameters differ by powers of ten, so most draws are even in the logarithm. Discrete variables stay."""
    functions, rng = context.functions, context.rng
    lower, upper, n = functions.lower, functions.upper, len(functions.lower)
    centre = plain_point(context) if near is None else near
    is_boxed, kind = np.isfinite(upper - lower), rng.integers(4)
    sign = np.where(lower >= 0, 1, np.where(upper <= 0, -1, rng.choice((-1, 1), n)))
    if kind == 0:  # some of the variables, moved by about their own size
        is_moved = rng.random(n) < rng.uniform(0.1, 1)
        drawn = centre + is_moved * functions.sizes(centre) * rng.normal(0, rng.uniform(0.1, 1), n)
    elif kind == 1:
        drawn = np.where(is_boxed, lower + (upper - lower) * rng.random(n), centre * 10 ** rng.normal(0, 0.5, n))
    else:
        reach = np.where(sign > 0, upper, -lower)
        largest = np.where(is_boxed, reach, 10 * np.maximum(np.abs(centre), kind == 2))
        drawn = sign * largest * 10 ** -rng.uniform(0, rng.choice((2, 2, 4, 8)), n)
    outside = is_boxed & ((drawn < lower) | (drawn > upper))
    drawn = np.where(outside & (kind > 0), lower + (upper - lower) * rng.random(n), drawn)
    is_drawn = functions.is_real
    if kind and rng.random() < 0.4:  # often one part of a point is wrong, such as one peak of several
        is_drawn = is_drawn & (rng.random(n) < rng.uniform(0.15, 0.6))
    return functions.allowed(np.where(is_drawn, drawn, centre))


def data_point(context: SolveContext, near: Vector, numbers: Vector, is_shift: Flags, misfit: Vector | None) -> Vector:
    """A parameter is often a place among the data, a width within them, or a rate, which is the inverse of a width.

    A shift, as m is in x - m, is likely a place. Most are drawn where the best fit misses, as it would a narrow peak.
    """
    functions, rng, n = context.functions, context.rng, len(near)
    misses = misfit**2 if misfit is not None and misfit.shape == numbers.shape else np.zeros(1)
    places = rng.choice(numbers, n, p=misses / misses.sum() if misses.sum() > 0 and rng.random() < 0.7 else None)
    widths = np.ptp(numbers) * 10 ** -rng.uniform(-0.3, max(np.log10(len(numbers)), 1.5), n)
    signs = np.where(functions.lower >= 0, 1, np.where(functions.upper <= 0, -1, rng.choice((-1, 1), n)))
    kinds = places, widths, signs * widths, signs / widths, widths**-2.0, widths**2, signs * rng.uniform(0.3, 3, n)
    chosen = rng.choice(len(kinds), n, p=(0.15, 0.3, 0.05, 0.24, 0.08, 0.08, 0.1))
    drawn = np.where(is_shift & (rng.random(n) < 0.85), places, np.choose(chosen, kinds))
    return np.where(np.isfinite(drawn) & (functions.lower <= drawn) & (drawn <= functions.upper), drawn, near)


def polish(context: SolveContext, share: float) -> None:
    if context.best and _is_worth_a_descent(context, context.best.x):
        descend(context, context.best.x, max(context.effort(share), share))


def polish_starts(context: SolveContext, share: float) -> None:
    starts = list(context.plan.start.reshape(-1, len(context.functions.lower))[:10]) or [plain_point(context)]
    for x in starts:
        if _is_worth_a_descent(context, x):
            descend(context, x, context.effort(share) / len(starts))


def open_everything(context: SolveContext, share: float) -> None:
    """Integers often count or switch on equipment, and then the model is easiest to satisfy with all of it."""
    functions, best = context.functions, context.best
    if functions.is_discrete.any() and not (best and best.is_feasible):
        plain = plain_point(context)
        opened = np.where(functions.is_discrete & np.isfinite(functions.upper), functions.upper, plain)
        for x in (opened, plain, *([best.x] if best else [])):
            if not (context.best and context.best.is_feasible) and _is_worth_a_descent(context, x, even_if_large=True):
                descend(context, x, context.effort(share))


def _is_worth_a_descent(context: SolveContext, x: Vector, even_if_large: bool = False) -> bool:
    functions = context.functions
    if not (functions.is_discrete.any() and functions.is_real.any()):
        return True
    standing = functions.at(x)
    excess = np.where(functions.is_equality, np.abs(standing.excess) - context.model.tolerance, standing.excess)
    broken = excess > standing.allowance
    # The wrong integers make a local solve slow as well as useless.
    return not (broken & ~functions.rows_with(functions.is_real)).any() and (
        even_if_large or len(x) <= _SMALL or not broken.any()
    )


def many_starts(context: SolveContext, share: float) -> None:
    if context.functions.is_discrete.any():  # which these starts do not vary
        share = share / 4 if context.best and context.best.is_feasible else 0.0
    effort, floor = context.effort(share), (1 - 2 * share) * context.left
    while effort > 0 and context.left > floor and context.functions.is_real.any():
        start = random_point(context, context.best.x if context.best else None)
        effort -= descend(context, start, effort, rounds=2)[1] + 1e-3
