"""Points to start from, and local solves from many of them."""

import numpy as np

from optiswarm.engine.methods.local.descent import descend
from optiswarm.engine.methods.solving.context import Ledger
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.numerics.arrays import Flags, Vector

_MODEST = 1e3  # the widest range whose middle is a likely place
_SMALL = 30  # variables


def first_points(ledger: Ledger) -> None:
    for x in ledger.plan.start.reshape(-1, len(ledger.functions.lower)):
        ledger.spend()
        as_given = ledger.judge(x)
        # Even where the budget ends here. With equalities it could win by spending the tolerance, so it is moved first.
        if not ledger.left or (as_given and as_given.exact and not ledger.functions.is_equality.any()):
            ledger.keep(as_given)
        else:
            offer(ledger, x)
    if ledger.best is None and not ledger.model.is_linear:
        offer(ledger, plain_point(ledger))


def plain_point(ledger: Ledger) -> Vector:
    lower, upper = ledger.functions.lower, ledger.functions.upper
    return ledger.functions.allowed(np.where(upper - lower <= _MODEST, (lower + upper) / 2, 1.0))


def random_point(ledger: Ledger, near: Vector | None) -> Vector:
    """Parameters differ by powers of ten, so most draws are even in the logarithm. Discrete variables stay."""
    functions, rng = ledger.functions, ledger.rng
    lower, upper, n = functions.lower, functions.upper, len(functions.lower)
    centre = plain_point(ledger) if near is None else near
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


def data_point(ledger: Ledger, near: Vector, numbers: Vector, is_shift: Flags, misfit: Vector | None) -> Vector:
    """A parameter is often a place among the data, a width within them, or a rate, which is the inverse of a width.

    A shift, as m is in x - m, is likely a place. Most are drawn where the best fit misses, as it would a narrow peak.
    """
    functions, rng, n = ledger.functions, ledger.rng, len(near)
    misses = misfit**2 if misfit is not None and misfit.shape == numbers.shape else np.zeros(1)
    places = rng.choice(numbers, n, p=misses / misses.sum() if misses.sum() > 0 and rng.random() < 0.7 else None)
    widths = np.ptp(numbers) * 10 ** -rng.uniform(-0.3, max(np.log10(len(numbers)), 1.5), n)
    signs = np.where(functions.lower >= 0, 1, np.where(functions.upper <= 0, -1, rng.choice((-1, 1), n)))
    kinds = places, widths, signs * widths, signs / widths, widths**-2.0, widths**2, signs * rng.uniform(0.3, 3, n)
    chosen = rng.choice(len(kinds), n, p=(0.15, 0.3, 0.05, 0.24, 0.08, 0.08, 0.1))
    drawn = np.where(is_shift & (rng.random(n) < 0.85), places, np.choose(chosen, kinds))
    return np.where(np.isfinite(drawn) & (functions.lower <= drawn) & (drawn <= functions.upper), drawn, near)


def polish(ledger: Ledger, share: float) -> None:
    if ledger.best and _is_worth_a_descent(ledger, ledger.best.x):
        descend(ledger, ledger.best.x, max(ledger.effort(share), share))


def polish_starts(ledger: Ledger, share: float) -> None:
    starts = list(ledger.plan.start.reshape(-1, len(ledger.functions.lower))[:10]) or [plain_point(ledger)]
    for x in starts:
        if _is_worth_a_descent(ledger, x):
            descend(ledger, x, ledger.effort(share) / len(starts))


def open_everything(ledger: Ledger, share: float) -> None:
    """Integers often count or switch on equipment, and then the model is easiest to satisfy with all of it."""
    functions, best = ledger.functions, ledger.best
    if functions.is_discrete.any() and not (best and best.is_feasible):
        plain = plain_point(ledger)
        opened = np.where(functions.is_discrete & np.isfinite(functions.upper), functions.upper, plain)
        for x in (opened, plain, *([best.x] if best else [])):
            if not (ledger.best and ledger.best.is_feasible) and _is_worth_a_descent(ledger, x, even_if_large=True):
                descend(ledger, x, ledger.effort(share))


def _is_worth_a_descent(ledger: Ledger, x: Vector, even_if_large: bool = False) -> bool:
    functions = ledger.functions
    if not (functions.is_discrete.any() and functions.is_real.any()):
        return True
    standing = functions.at(x)
    excess = np.where(functions.is_equality, np.abs(standing.excess) - ledger.model.tolerance, standing.excess)
    broken = excess > standing.allowance
    # The wrong integers make a local solve slow as well as useless.
    return not (broken & ~functions.rows_with(functions.is_real)).any() and (
        even_if_large or len(x) <= _SMALL or not broken.any()
    )


def many_starts(ledger: Ledger, share: float) -> None:
    if ledger.functions.is_discrete.any():  # which these starts do not vary
        share = share / 4 if ledger.best and ledger.best.is_feasible else 0.0
    effort, floor = ledger.effort(share), (1 - 2 * share) * ledger.left
    while effort > 0 and ledger.left > floor and ledger.functions.is_real.any():
        start = random_point(ledger, ledger.best.x if ledger.best else None)
        effort -= descend(ledger, start, effort, rounds=2)[1] + 1e-3
