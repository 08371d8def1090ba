"""Figures, as the bytes of a file."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optiswarm.analysis.convergence import Curve
from optiswarm.analysis.samples import Sample
from optiswarm.analysis.value_axis import Scale, ValueAxis
from optiswarm.inputs.names import counted
from optiswarm.replies.comparison import Friedman
from optiswarm.wording.indicator_texts import INDICATOR_NAMES

# Colour alone does not tell twelve lines apart, least of all in print: dashes and markers differ too.
_COLOURS = "#0b5cad #d1495b #00876c #e08e0b #7b4ea3 #1fa8c9 #8c564b #d65fb0 #6b8e23 #222222 #f0642d #7f8c9b".split()
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MOST_DOTS = 200
_MARKERS = "os^DvP*X<h>"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a label is text, whatever dollar signs it holds
    "svg.hashsalt": "optiswarm",
    "pdf.fonttype": 42,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
}


def convergence(curves: Sequence[Curve], title: str, x_label: str, y_label: str, scale: Scale, format: str) -> bytes:
    with matplotlib.rc_context(_STYLE):
        axes = _axes(title)
        shown = [values for curve in curves for values in (curve.centre, *(curve.band or ()))]
        value_axis = ValueAxis(np.concatenate([np.empty(0), *shown]), scale)
        lines = [_draw_curve(axes, curve, k, len(curves), value_axis) for k, curve in enumerate(curves)]
        value_axis.label_ticks(axes.yaxis)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_major_formatter("{x:,.10g}")
        if not any(np.isfinite(values).any() for values in shown):
            _say_empty(axes)
        if len(curves) > 1:
            labels = [textwrap.fill(curve.label, 24) for curve in curves]
            columns = 1 + len(curves) // 19
            axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), handlelength=3.5, ncols=columns)
        return _render(axes, format)


def _draw_curve(axes: Axes, curve: Curve, index: int, count: int, value_axis: ValueAxis) -> Any:
    colour = _COLOURS[index % len(_COLOURS)]
    if curve.band:
        low, high = map(value_axis.place, curve.band)
        axes.fill_between(curve.x, low, high, color=colour, alpha=0.2 if count < 5 else 0.08, linewidth=0)
    # Markers are staggered, so that curves which coincide all show.
    shares = (np.arange(6) + (index + 1) / count) / 6
    marked = [int(np.abs(curve.x - curve.x[-1] * share).argmin()) for share in shares] if len(curve.x) else []
    style: dict[str, Any] = {
        "color": colour,
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.6,
        "markersize": 5.5,
    }
    marker = _MARKERS[index % len(_MARKERS)] if count > 1 or len(curve.x) == 1 else ""
    return axes.plot(curve.x, value_axis.place(curve.centre), marker=marker, markevery=marked, **style)[0]


def boxes(samples: Sequence[Sample], title: str, scale: Scale, format: str, measure: str = "value") -> bytes:
    """Each run's final value. Whiskers reach the best and the worst, which holds on any scale."""
    with matplotlib.rc_context(_STYLE):
        axes = _axes(title, rows=len(samples))
        values = [sample.feasible_values for sample in samples]
        value_axis = ValueAxis(np.concatenate(values), scale)
        for row, each in enumerate(values):
            if len(each):
                low, q1, median, q3, high = value_axis.place(np.quantile(each / 2, [0, 0.25, 0.5, 0.75, 1]) * 2)
                colour = _COLOURS[row % len(_COLOURS)]
                box = {"whislo": low, "q1": q1, "med": median, "q3": q3, "whishi": high, "fliers": []}
                look: dict[str, Any] = {"boxprops": {"facecolor": colour + "40", "edgecolor": colour}}
                look["medianprops"] = {"color": colour, "linewidth": 2.5}
                axes.bxp([box], [row], widths=0.6, orientation="horizontal", patch_artist=True, **look)
                dots = value_axis.place(each[:_MOST_DOTS])
                axes.plot(dots, row + np.linspace(-0.2, 0.2, len(dots)), ".", color=colour, markersize=3, alpha=0.6)
        shares = [
            f" ({len(v)}/{len(s.scores)} feasible)" if len(v) < len(s.scores) else ""
            for s, v in zip(samples, values, strict=True)
        ]
        _name_rows(axes, [sample.algorithm + share for sample, share in zip(samples, shares, strict=True)])
        value_axis.label_ticks(axes.xaxis)
        indicator, better = samples[0].indicator, "higher" if samples[0].maximize else "lower"
        of_fronts = indicator and f"{INDICATOR_NAMES[indicator]} of each feasible run; {better} is better"
        axes.set_xlabel(of_fronts or f"final {measure} of each feasible run")
        if not any(map(len, values)):
            _say_empty(axes)
        return _render(axes, format)


def mean_ranks(friedman: Friedman, format: str) -> bytes:
    with matplotlib.rc_context(_STYLE):
        ranks = friedman["mean_ranks"]
        colours = {name: _COLOURS[k % len(_COLOURS)] for k, name in enumerate(ranks)}
        ordered = sorted(ranks, key=lambda name: ranks[name])
        test = "" if friedman["p_value"] is None else f" (Friedman's p = {friedman['p_value']:.3g})"
        axes = _axes(f"Mean ranks over {counted(friedman['problems'], 'problem')}{test}", len(ranks))
        bars = axes.barh(
            range(len(ranks)), [ranks[name] for name in ordered], 0.6, color=[colours[name] for name in ordered]
        )
        axes.bar_label(bars, fmt="%.2f", padding=4)
        axes.margins(x=0.08)
        axes.set_xlabel("mean rank; lower is better")
        _name_rows(axes, ordered) if ranks else _say_empty(axes)
        return _render(axes, format)


def notice(title: str, text: str, format: str) -> bytes:
    """In place of a figure that would mislead."""
    with matplotlib.rc_context(_STYLE):
        axes = _axes(title)
        _say_empty(axes, textwrap.fill(text, 70))
        return _render(axes, format)


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [textwrap.fill(name, 30) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.yaxis.grid(False)


def _say_empty(axes: Axes, text: str = "Nothing to show yet") -> None:
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, text, ha="center", color="#666", transform=axes.transAxes)


def _axes(title: str, rows: int = 0) -> Axes:
    axes = Figure(figsize=(8, min(max(4.8, 0.3 * rows), 40)), layout="constrained").subplots()
    axes.set_title(textwrap.fill(title, 70), loc="left", fontweight="bold")
    return axes


def _render(axes: Axes, format: str) -> bytes:
    file = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        axes.figure.savefig(file, format=format, dpi=150, metadata=undated)  # type: ignore[union-attr]
    return file.getvalue()
