"""Shrinks the huge coefficient in a row such as `amount <= 1e9 * is_open`, which blinds a solver.

It need only be as large as the rest of the row can get at a point that is no worse than the best so far.
"""

from dataclasses import replace

import numpy as np

from optiswarm.backends.messages import Formulation
from optiswarm.engine.methods.exact.branching import Brancher
from optiswarm.engine.methods.exact.certificates import dual_bound
from optiswarm.engine.methods.exact.scaling import balance, is_well_scaled
from optiswarm.engine.methods.exact.translation import Translation
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.numerics.arrays import Indices

_HUGE = 1e5  # times the row's other entries, in the caller's units
_MOST_WORK = 5_000_000  # rows times the size of the matrix


def with_smaller_coefficients(context: SolveContext, translation: Translation, brancher: Brancher) -> Translation:
    f, places = translation.formulation, _huge_entries(translation)
    if not len(places) or len(places) * (len(f.entries) + 5000) > _MOST_WORK:
        return translation
    _find_a_point(context, translation, brancher)
    if not (context.best and context.best.exact):
        return translation
    rows, entries, most = f.rows, f.entries.copy(), f.most.copy()
    good_enough = _no_worse_than(f, translation.cost(context.best.value), rows[places])
    for k, row in zip(places, rows[places], strict=True):
        rest, own = np.zeros(len(f.cost)), slice(f.starts[row], f.starts[row + 1])
        rest[f.columns[own]], rest[f.columns[k]] = f.entries[own], 0.0
        highest, _, _, factor = balance(replace(good_enough, cost=-rest))
        report = brancher.call(highest)
        if report.duals is not None and report.point is not None:
            binding = most[row] - max(entries[k], 0)  # the limit on the rest, when the binary imposes it
            bound, terms = dual_bound(highest, report.duals, report.point)
            margin = 1e-3 * (abs(bound) / factor + np.abs(rest).max())
            needed = max(1.001 * (-bound + 1e-9 * terms) / factor - binding, 0) + margin
            if needed < abs(entries[k]):
                entries[k], most[row] = (needed, binding + needed) if entries[k] > 0 else (-needed, binding)
    smaller, more_rows, units, factor = balance(replace(f, entries=entries, most=most))
    return replace(
        translation,
        formulation=smaller,
        column_scales=translation.column_scales * units[: len(translation.column_scales)],
        row_scales=translation.row_scales * more_rows[: len(translation.row_scales)],
        factor=translation.factor * factor,
        is_trusted=is_well_scaled(smaller),
    )


def _huge_entries(translation: Translation) -> Indices:
    """Of binaries, in rows with just an upper limit. A row has at most one."""
    f, rows = translation.formulation, translation.formulation.rows
    units = np.append(translation.column_scales, np.ones(len(f.cost) - len(translation.column_scales)))
    sizes, is_binary = np.abs(f.entries) / units[f.columns], f.integer & (f.lower == 0) & (f.upper == 1)
    others = np.bincount(rows, sizes, len(f.most))[rows] - sizes
    is_alone = np.diff(f.starts)[rows] == 1
    return np.flatnonzero(is_binary[f.columns] & (sizes > _HUGE * others) & ~is_alone & np.isinf(f.least)[rows])


def _find_a_point(context: SolveContext, translation: Translation, brancher: Brancher) -> None:
    """Rounding the solver's binaries may shut what leaked through them, and then they are opened instead."""
    f, hasty = translation.formulation, Brancher(context, translation, brancher.effort / 10)
    if (point := hasty.call(f).point) is not None:
        hasty.take(f, point)
        places = _huge_entries(translation)
        point[f.columns[places]] = f.entries[places] < 0
        hasty.take(f, point)
    brancher.effort = 0.9 * brancher.effort + min(hasty.effort, 0.1 * brancher.effort)


def _no_worse_than(f: Formulation, cost: float, dropped: Indices) -> Formulation:
    """The linear relaxation, without some rows, and with one more that limits the cost."""
    rows, priced = f.rows, np.flatnonzero(f.cost)
    kept, most = ~np.isin(rows, dropped), f.most.copy()
    most[dropped] = np.inf
    starts = np.searchsorted(rows[kept], np.arange(len(most) + 1))
    return replace(
        f,
        integer=np.zeros_like(f.integer),
        starts=np.append(starts, starts[-1] + len(priced)),
        columns=np.append(f.columns[kept], priced),
        entries=np.append(f.entries[kept], f.cost[priced]),
        least=np.append(f.least, -np.inf),
        most=np.append(most, cost + 1e-9 * abs(cost)),
    )
