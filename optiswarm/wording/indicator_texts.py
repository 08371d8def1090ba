"""How the fronts of a comparison were scored, in the words of the reports and the command line."""

from collections.abc import Mapping
from typing import Any

INDICATOR_NAMES = {"hypervolume": "hypervolume", "igd-plus": "IGD+"}

_MEANINGS = {
    "hypervolume": "Hypervolume is the volume that a run's front dominates, up to the reference point, in the "
    "objectives' own units. Higher is better.",
    "igd-plus": "IGD+ is the mean distance by which a run's front falls short of the points of the reference front, "
    "with each objective divided by that front's extent. Lower is better.",
}
_FRONTS = {"true front": "the true front", "union": "the non-dominated union of all runs"}


def method_of(comparison: Mapping[str, Any]) -> list[str]:
    if "indicator" not in comparison:
        return []
    points = next(iter(comparison["trade_offs"].values()))["points"]
    return [f"{_MEANINGS[comparison['indicator']]} A run counts with at most {points} points of its front."]


def reference_of(references: Mapping[str, Any], indicator: str) -> str:
    front, point = _FRONTS[references["reference_front"]], references["reference_point"]
    if indicator == "igd-plus":
        return front
    if point is None:
        return "none, since no finished run is feasible"
    origin = "" if references["reference_point_from"] == "runs" else f", just beyond {front}"
    estimate = "" if references["exact"] else "; the volume is estimated"
    return f"({', '.join(f'{each:.8g}' for each in point)}){origin}{estimate}"
