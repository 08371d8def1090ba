"""Figures of how populations move, with a panel for each algorithm."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from optiswarm.analysis.convergence import Curve
from optiswarm.analysis.diversity import average_along
from optiswarm.analysis.plots import _COLOURS, _STYLE, _render, _say_empty
from optiswarm.engine.core.scores import violations
from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Flags, Matrix
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import Problem

MOST_PANELS = 48
_SIDE = 100  # of the grid on which contours are found
_MOST_WORK = 100_000_000  # formula work for that grid
_CONTOURS = 12
_INFEASIBLE = "#f6e3e3"
_MOST_NAMED_CHOICES = 12


@dataclass(frozen=True)
class Visits:
    points: Matrix  # as `DiversityRecord.visited`
    evaluations: int  # of the whole run
    best: Sequence[float] | None


def exploration(curves: Sequence[Curve], title: str, x_label: str, y_label: str, format: str) -> bytes:
    """`curves` are of the exploration, in percent."""
    with matplotlib.rc_context(_STYLE):
        figure, panels = _panels([curve.label for curve in curves], title, 0.8)
        for axes, curve in zip(panels, curves, strict=False):
            if not len(curve.x):
                _say_empty(axes)
                continue
            share, marker = average_along(curve.x, curve.centre), "o" if len(curve.x) == 1 else ""
            for name, base, sign, colour, dashes in (
                ("exploration", 0, 1, _COLOURS[0], "-"),
                ("exploitation", 100, -1, _COLOURS[1], "--"),
            ):
                if curve.band:
                    low, high = (base + sign * each for each in curve.band)
                    axes.fill_between(curve.x, low, high, color=colour, alpha=0.15, linewidth=0)
                label = f"{name}, {base + sign * share:.1f}% on average"
                axes.plot(curve.x, base + sign * curve.centre, marker + dashes, color=colour, label=label)
            axes.set(xlabel=x_label, ylim=(-3, 125), yticks=range(0, 101, 20))  # the legend stands above 100
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
            axes.xaxis.set_major_formatter("{x:,.10g}")
            axes.legend(loc="upper right", fontsize="small", borderaxespad=0)
        figure.supylabel(y_label, fontsize="medium")
        return _render(panels[0], format)


def visited(runs: Mapping[str, Visits], problem: Problem, title: str, format: str) -> bytes:
    with matplotlib.rc_context(_STYLE | {"axes.grid": False}):
        figure, panels = _panels(list(runs), title, 0.95)
        landscape, last = _landscape(problem), max(max(run.evaluations for run in runs.values()), 2)
        for axes, run in zip(panels, runs.values(), strict=False):
            _frame(axes, problem.space)
            if landscape:
                _draw_landscape(axes, *landscape)
            number, x, y = run.points.T
            dots = axes.scatter(x, y, 9, number, cmap="viridis", vmin=0, vmax=last, linewidths=0, zorder=3)
            dots.set_rasterized(len(panels) > 4)  # or a report's size would be mostly dots
            if problem.optimum:
                axes.plot(*problem.optimum, "k+", markersize=13, zorder=4, label="known optimum")
            if run.best:
                look = {"color": _COLOURS[1], "markeredgecolor": "white", "markersize": 11}
                axes.plot(*run.best, "*", zorder=5, label="best point found", **look)  # type: ignore[arg-type]
        figure.colorbar(dots, ax=panels, label="evaluation", format="{x:,.10g}", aspect=30)
        marks: dict[Any, Any] = {line.get_label(): line for axes in panels for line in axes.get_lines()}
        if landscape and landscape[-1].any():
            marks["infeasible"] = Patch(color=_INFEASIBLE)
        if marks:
            figure.legend(marks.values(), marks, loc="outside lower center", ncols=3)
        return _render(panels[0], format)


def _panels(labels: Sequence[str], title: str, aspect: float) -> tuple[Figure, list[Axes]]:
    if len(labels) > MOST_PANELS:
        labels, title = labels[:MOST_PANELS], f"{title} (the first {MOST_PANELS} algorithms)"
    columns = 2 if len(labels) == 4 else min(len(labels), 3)
    rows, width = math.ceil(len(labels) / columns), 8 if columns < 3 else 11
    height = 5.6 if len(labels) == 1 else 0.6 + rows * aspect * width / columns
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(textwrap.fill(title, 70), x=0.01, ha="left", fontweight="bold")
    panels = [figure.add_subplot(rows, columns, k + 1) for k in range(len(labels))]
    if len(labels) > 1:
        for axes, label in zip(panels, labels, strict=True):
            axes.set_title(textwrap.fill(label, 32), loc="left", fontsize="medium")
    return figure, panels


def _frame(axes: Axes, space: Space) -> None:
    axes.set(xlabel=space.headings[0], ylabel=space.headings[1])
    choices = {j: group.choices for group in space.groups for j in range(2)[group.places]}
    for j, (name, variable) in enumerate(zip("xy", space.variables, strict=True)):
        axis = getattr(axes, f"{name}axis")
        if variable.logarithmic:
            axes.set(**{f"{name}scale": "log"})
            axis.set_major_formatter("{x:g}")  # Matplotlib's own labels are math, which our style does not parse
            axis.set_minor_formatter("{x:g}" if variable.upper < 10 * variable.lower else "")
        elif (named := choices.get(j)) and len(named) <= _MOST_NAMED_CHOICES:
            axis.set_ticks(range(len(named)), [textwrap.fill(each[:40], 14) for each in named])
        elif variable.is_whole:
            axis.set_major_locator(MaxNLocator("auto", integer=True))
    axes.update_datalim([[v.lower for v in space.variables], [v.upper for v in space.variables]])
    axes.use_sticky_edges = False
    axes.margins(0.02)


def _landscape(problem: Problem) -> tuple[Matrix, Matrix, Matrix | None, Flags] | None:
    """A grid's x and y, its values' ranks from 0 to 1, and where it is infeasible. None if it would be slow."""
    space = problem.space
    lines = [np.unique(each) for each in space.decode(np.linspace(space.lower, space.upper, _SIDE)).T]
    if min(map(len, lines)) < 2 or problem.work * _SIDE**2 > _MOST_WORK:
        return None
    x, y = np.meshgrid(*lines)
    values, constraints = problem.evaluator()(np.column_stack((x.ravel(), y.ravel())), new_rng(0))
    infeasible = (violations(constraints) > 0).reshape(x.shape)
    if problem.trade_off or len(levels := np.unique(values[np.isfinite(values)])) < 2:
        return x, y, None, infeasible
    # Ranks, so that a steep wall does not take all the contours.
    ranks = np.where(np.isfinite(values), np.searchsorted(levels, values) / (len(levels) - 1), np.nan)
    return x, y, ranks.reshape(x.shape), infeasible


def _draw_landscape(axes: Axes, x: Matrix, y: Matrix, ranks: Matrix | None, infeasible: Flags) -> None:
    if infeasible.any():
        axes.contourf(x, y, infeasible.astype(float), levels=(0.5, 1.5), colors=_INFEASIBLE)
    if ranks is not None:
        axes.contour(x, y, ranks, levels=np.linspace(0, 1, _CONTOURS)[1:-1] ** 2, colors="#c3c9d1", linewidths=0.6)
