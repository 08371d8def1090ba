"""Whether our figures are the ones that a paper publishes."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from optiswarm.inputs.names import counted
from optiswarm.replies.comparison import Agreement, Analysis, Cell, PublishedTests, Reproduction

_FACTOR = 2
_SOLVED = 1e-8  # the CEC competitions count a smaller error as 0
_LEAST_DIGITS = 3  # a printed 3 or 20 has lost its trailing zeros

RULE = (
    "A cell reproduces if our mean rounds to the published one, or if the two errors (value minus optimum) are within "
    "a factor of 2 of each other, or if both are below 1e-8. Where a paper gives only its best value, best values "
    "are compared. Misprints count as printed."
)


def agreement(ours: float | None, published: float, optimum: float | None) -> Agreement:
    if ours is None:
        return "differs"
    digits = max(len(Decimal(repr(published)).normalize().as_tuple().digits), _LEAST_DIGITS)
    if float(f"{ours:.{digits - 1}e}") == published:
        return "close"
    if optimum is None:
        return "differs"
    least, most = sorted((ours - optimum, published - optimum))
    if least > 0 and most <= _FACTOR * least:
        return "close"
    return "both solved" if max(-least, most) < _SOLVED else "differs"


def reproduction_of(
    analysis: Analysis, optima: Mapping[str, float | None], names: Mapping[str, str], tests: PublishedTests | None
) -> Reproduction | None:
    """Also gives each cell its `agreement`. `optima` are by problem, and `names` are the algorithms' by label."""
    cells = [cell for cell in analysis["cells"] if cell["published"]]
    if not cells:
        return None
    for cell in cells:
        if cell["runs"]:
            cell["agreement"] = agreement(*_figures(cell), optima[cell["problem"]])
    counts = Counter(cell["agreement"] for cell in cells if cell["runs"])
    reproduced, solved = counts["close"] + counts["both solved"], counts["both solved"]
    summary = f"{reproduced} of {counted(counts.total(), 'published cell')} reproduce{'s' * (reproduced == 1)}"
    summary += f", {solved} of them only in that both errors are below 1e-8." if solved else "."
    if waiting := len(cells) - counts.total():
        summary += f" Not counted: {counted(waiting, 'cell')} without a finished run."
    reply: Reproduction = {
        "summary": summary,
        "rule": RULE,
        "cells": counts.total(),
        "reproduced": reproduced,
        "both_solved": solved,
        "same_baseline": False,
        "published_tallies": {},
        "published_ranks": {},
    }
    if tests:
        _add_tests(reply, analysis, {cell["algorithm"]: names[cell["algorithm"]] for cell in cells}, tests)
    return reply


def _figures(cell: Cell) -> tuple[float | None, float]:
    published = cell["published"] or {}
    return (cell["mean"], published["mean"]) if "mean" in published else (cell["best"], published["best"])


def _add_tests(reply: Reproduction, analysis: Analysis, names: dict[str, str], tests: PublishedTests) -> None:
    """Only those that answer the same question as ours. `names` holds the algorithms that are set as in the paper."""
    reply["same_baseline"] = names.get(analysis["baseline"]) == tests["baseline"]
    if reply["same_baseline"] and analysis["alpha"] == tests["alpha"]:
        tallies = tests["tallies"]
        reply["published_tallies"] = {label: tallies[name] for label, name in names.items() if name in tallies}
    ranks = tests.get("mean_ranks", {})
    if len(names) == len(analysis["algorithms"]) and sorted(names.values()) == sorted(ranks):
        reply["published_ranks"] = {label: ranks[name] for label, name in names.items()}
