"""A comparison laid out as papers do: problems down, algorithms across."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from optiswarm.analysis.settings import parameter_lines, population_text, stop_text
from optiswarm.analysis.ties import places_of
from optiswarm.inputs.names import counted
from optiswarm.replies.comparison import Cell, Comparison, Friedman, PublishedFigures
from optiswarm.wording.indicator_texts import INDICATOR_NAMES, method_of, reference_of

_AGREEMENTS = {"close": "yes", "both solved": "both solved", "differs": "no"}
_MOST_VARIABLES = 10  # beyond this a design does not fit a row; JSON and CSV still have it


class Best(str):
    """The best figure of its row or column."""


class Published(str):
    """A figure that is the paper's, not ours."""


Row = Sequence[str]


@dataclass(frozen=True)
class Table:
    title: str
    header: Row
    groups: Sequence[Sequence[Row]]  # with a rule between each two
    text_columns: int = 2


def figure(value: float | None, digits: int = 5) -> str:
    if value is None:
        return ""
    return f"{value:.{digits}g}" if value == 0 or 0.01 <= abs(value) < 10**digits else f"{value:.{digits - 1}e}"


def tables_of(comparison: Comparison, most_columns: int = 1000) -> Iterator[Table]:
    """`most_columns` splits the algorithms over several tables, for a page of fixed width."""
    rows: dict[str, dict[str, Cell]] = {problem: {} for problem in comparison["problems"]}
    for cell in comparison["cells"]:
        rows[cell["problem"]][cell["algorithm"]] = cell
    trade_offs, indicator = (
        comparison.get("trade_offs", {}),
        INDICATOR_NAMES[comparison.get("indicator", "hypervolume")],
    )
    is_mixed = len(trade_offs) < len(rows)
    headings = {
        problem: f"{problem} ({indicator})" if is_mixed and problem in trade_offs else problem for problem in rows
    }

    def wide(
        title: str, names: list[str], lines: Callable[..., Any], *footer: tuple[str, dict[str, str]]
    ) -> Iterator[Table]:
        by_problem = {problem: list(lines(cells)) for problem, cells in rows.items()}
        parts = -(-len(names) // most_columns)
        for part in range(parts):
            shown = names[len(names) * part // parts : len(names) * (part + 1) // parts]
            groups = [
                [
                    [headings[problem] if k == 0 else "", name, *(texts.get(each, "") for each in shown)]
                    for k, (name, texts) in enumerate(group)
                ]
                for problem, group in by_problem.items()
            ]
            groups += [[["all", name, *(texts.get(each, "") for each in shown)]] for name, texts in footer]
            yield Table(f"{title}, continued" if part else title, ["problem", "", *shown], groups)

    algorithms, baseline = comparison["algorithms"], comparison["baseline"]
    tallies = {name: _tally(tally) for name, tally in comparison["tallies"].items()}
    paper, footer = comparison.get("reproduction"), [("+/-/=", tallies)]
    if paper and paper["published_tallies"]:
        published: dict[str, str] = {name: Published(_tally(each)) for name, each in paper["published_tallies"].items()}
        footer.append((Published("published +/-/="), published))
    results, test = ("Results", "test") if is_mixed else (indicator[0].upper() + indicator[1:], f"test of {indicator}")
    if any("error" in cell for cell in comparison["cells"]):
        results = "Errors (value minus optimum)"
        for problem, cells in rows.items():
            if problem not in trade_offs and not any("error" in cell for cell in cells.values()):
                headings[problem] = f"{problem} (values)"
    yield from wide(f"{results} over the feasible runs; the best of each row is bold", algorithms, _result_lines)
    if trade_offs:
        yield _references(comparison)
    title = f"Wilcoxon rank-sum {test} against {baseline}: + means that {baseline} is better at {comparison['alpha']:g}"
    yield from wide(title, list(tallies), partial(_test_lines, bool(paper and paper["same_baseline"])), *footer)
    if comparison["friedman"]["mean_ranks"]:
        yield _ranking(
            _friedman_title(comparison["friedman"]),
            "mean rank",
            comparison["friedman"]["mean_ranks"],
            paper and paper["published_ranks"],
        )
    if comparison["centre_bias"]:
        yield _ranking(
            "Centre bias: shifted over unshifted error; above 10 is biased", "ratio", comparison["centre_bias"]
        )
    yield from wide("Mean cost of a run", algorithms, _cost_lines)
    if "settings" in comparison:
        yield _settings(comparison)
    for problem, cells in rows.items():
        yield from _designs(problem, list(cells.values()))


def opening_of(comparison: Comparison) -> list[str]:
    """The paragraph, if any, that a report begins with."""
    paper = comparison.get("reproduction")
    return [f"{paper['summary']} {paper['rule']}"] if paper else []


def remarks_of(comparison: Comparison) -> list[str]:
    """How fronts are scored, the source of the published figures, and what is wrong with any of them."""
    preset = comparison.get("preset")
    remarks = [f"Source: {preset['citation']}.", *preset["notes"]] if preset else []
    remarks += method_of(comparison)
    noted: dict[tuple[str, str], list[str]] = {}
    for cell in comparison["cells"]:
        if note := (cell["published"] or {}).get("note"):
            noted.setdefault((cell["problem"], note), []).append(cell["algorithm"])
    return remarks + [
        f"Published for {', '.join(names)} on {problem}: {note}" for (problem, note), names in noted.items()
    ]


Line = tuple[str, dict[str, str]]


def _published(cells: dict[str, Cell], field: str, name: str) -> Iterator[Line]:
    texts: dict[str, str] = {}
    for algorithm, cell in cells.items():
        published = cell["published"] or {}
        if isinstance(value := published.get(field), (int, float)):
            texts[algorithm] = Published(_as_printed(value) + _footnote_mark(published))
    if texts:
        yield Published(f"published {name}"), texts


def _tally(tally: dict[str, int]) -> str:
    return "/".join(str(tally[outcome]) for outcome in "+-=")


def _as_printed(value: float) -> str:
    """All of its digits and no more."""
    digits = next(n for n in range(1, 18) if float(f"{value:.{n - 1}e}") == value)
    return f"{value:.10g}" if 0.01 <= abs(value) < 1e5 else figure(value, digits)


def _footnote_mark(published: PublishedFigures) -> str:
    return " *" if "note" in published else ""


def _winners(standings: dict[str, complex]) -> set[str]:
    """The first, and all that are tied with it."""
    places = places_of(np.array(list(standings.values()), dtype=complex))
    return {name for name, place in zip(standings, places, strict=True) if place == 0}


def _result_lines(cells: dict[str, Cell]) -> Iterator[Line]:
    shown: dict[str, Any] = {name: cell.get("error", cell) for name, cell in cells.items()}
    is_offset = any(cell.get("optimum") for cell in cells.values())
    for field in ("best", "mean", "median", "std", "worst"):
        values = {name: value for name, cell in cells.items() if (value := cell[field]) is not None}
        # As in the ranks, a mean that leaves out more infeasible runs cannot win.
        share = {
            name: 0.0 if field == "best" else cells[name]["feasible_runs"] / cells[name]["runs"] for name in values
        }
        sign = -1 if field != "std" and any(cell["goal"] == "maximize" for cell in cells.values()) else 1
        winners = _winners({name: complex(-share[name], sign * values[name]) for name in share})
        texts = {name: (Best if name in winners else str)(figure(shown[name][field])) for name in values}
        yield field, texts
        yield from _published(cells, field, f"{field} value" if is_offset and field != "std" else field)
    if agreements := {name: _AGREEMENTS[cell["agreement"]] for name, cell in cells.items() if "agreement" in cell}:
        yield "reproduces", agreements
    if any(cell["feasible_runs"] < cell["runs"] or cell["variables"] for cell in cells.values()):
        yield "feasible runs", {name: f"{cell['feasible_runs']}/{cell['runs']}" for name, cell in cells.items()}


def _test_lines(as_published: bool, cells: dict[str, Cell]) -> Iterator[Line]:
    tested = {name: cell for name, cell in cells.items() if cell["outcome"]}
    yield "p", {name: f"{figure(cell['p_value'], 3)} ({cell['outcome']})" for name, cell in tested.items()}
    if as_published:
        yield from _published(tested, "p_value", "p")
    yield "Holm's p", {name: figure(cell["p_adjusted"], 3) for name, cell in tested.items()}
    yield "Cliff's delta", {name: f"{cell['effect']:.2f}" for name, cell in tested.items()}


def _cost_lines(cells: dict[str, Cell]) -> Iterator[Line]:
    yield "feasible runs", {name: f"{cell['feasible_runs']}/{cell['runs']}" for name, cell in cells.items()}
    yield (
        "evaluations",
        {name: f"{mean:,.0f}" for name, cell in cells.items() if (mean := cell["evaluations"]) is not None},
    )
    yield (
        "milliseconds",
        {name: f"{1000 * mean:,.1f}" for name, cell in cells.items() if (mean := cell["seconds"]) is not None},
    )


def _friedman_title(friedman: Friedman) -> str:
    title = f"Mean ranks over {counted(friedman['problems'], 'problem')}"
    if friedman["p_value"] is None:
        return title
    return f"{title}; Friedman's statistic {figure(friedman['statistic'], 4)}, p = {figure(friedman['p_value'], 3)}"


def _references(comparison: Comparison) -> Table:
    indicator = comparison["indicator"]
    rows = [
        [problem, ", ".join(f"{o['goal']} {o['name']}" for o in each["objectives"]), reference_of(each, indicator)]
        for problem, each in comparison["trade_offs"].items()
    ]
    header = ["problem", "objectives", "reference point" if indicator == "hypervolume" else "reference front"]
    return Table(f"What the {INDICATOR_NAMES[indicator]} is measured against", header, [rows], text_columns=3)


def _settings(comparison: Comparison) -> Table:
    groups, uploaded = [], {cell["algorithm"] for cell in comparison["cells"] if "computed_by" in cell}
    for label, settings in comparison["settings"].items():
        mark = ["computed by the caller"] if label in uploaded else []
        first, *more = [*mark, *parameter_lines(settings)] or [""]
        groups.append(
            [[label, population_text(settings), stop_text(settings), first], *(["", "", "", line] for line in more)]
        )
    return Table(
        "Settings of the algorithms", ["algorithm", "population", "stop", "parameters"], groups, text_columns=4
    )


def _ranking(title: str, name: str, figures: dict[str, float], published: dict[str, float] | None = None) -> Table:
    ordered = sorted(figures.items(), key=lambda item: item[1])
    rows = [[algorithm, (Best if value == ordered[0][1] else str)(figure(value, 3))] for algorithm, value in ordered]
    if published:
        rows = [[*row, Published(_as_printed(published[row[0]]))] for row in rows]
    return Table(title, ["algorithm", name, *(["published"] if published else [])], [rows], text_columns=1)


def _design(cell: Cell) -> Iterator[tuple[str, str]]:
    """The heading and the text of each element of each variable."""
    for name, value in (cell["variables"] or {}).items():
        for keys, element in _elements(value):
            heading = f"{name}[{', '.join(keys)}]" if keys else name
            yield heading, element if isinstance(element, str) else figure(element, 7)
    yield from ((name, figure(value, 7)) for name, value in (cell.get("objectives") or {}).items())


def _elements(value: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], float | str]]:
    if isinstance(value, (list, dict)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _elements(item, (*keys, str(key)))
    else:
        yield keys, value


def _designs(problem: str, cells: list[Cell]) -> Iterator[Table]:
    named = [cell for cell in cells if cell["variables"] and len(cell["x"] or ()) <= _MOST_VARIABLES]
    if not named:
        return
    names = [heading for heading, _ in _design(named[0])]
    sign = -1 if named[0]["goal"] == "maximize" else 1
    winners = _winners({cell["algorithm"]: 1j * sign * cell["best"] for cell in named if cell["best"] is not None})
    rows: list[Row] = []
    for cell in named:
        value = (
            "not feasible"
            if cell["best"] is None
            else (Best if cell["algorithm"] in winners else str)(figure(cell["best"], 8))
        )
        rows.append([cell["algorithm"], *(text for _, text in _design(cell)), value])
        if "x" in (published := cell["published"] or {}):
            texts = [
                "published",
                *map(_as_printed, published["x"]),
                _as_printed(published["best"]) + _footnote_mark(published),
            ]
            rows.append(list(map(Published, texts)))
    title, last = f"Best designs for {problem}", "value"
    if indicator := named[0].get("indicator"):
        title, last = f"The compromise of each best run on {problem}", f"the run's {INDICATOR_NAMES[indicator]}"
    yield Table(title, ["algorithm", *names, last], [rows], text_columns=1)
