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
from optiswarm.analysis.value_axis import Scale, ValueAxis

# Colour alone does not tell twelve lines apart, least of all in print: dashes and markers differ too.
_COLOURS = [
    "#0b5cad",
    "#d1495b",
    "#00876c",
    "#e08e0b",
    "#7b4ea3",
    "#1fa8c9",
    "#8c564b",
    "#d65fb0",
    "#6b8e23",
    "#222222",
    "#f0642d",
    "#7f8c9b",
]
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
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
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "Nothing to show yet", ha="center", color="#666", transform=axes.transAxes)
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


def _axes(title: str) -> Axes:
    axes = Figure(figsize=(8, 4.8), layout="constrained").subplots()
    axes.set_title(textwrap.fill(title, 70), loc="left", fontweight="bold")
    return axes


def _render(axes: Axes, format: str) -> bytes:
    file = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        axes.figure.savefig(file, format=format, dpi=150, metadata=undated)  # type: ignore[union-attr]
    return file.getvalue()
