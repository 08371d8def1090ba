"""A comparison, printed or written into a folder."""

import json
import re
import sys
import tempfile
import textwrap
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import typer
from rich.console import Console
from rich.progress import track

from optiswarm.wording.indicator_texts import INDICATOR_NAMES, method_of, reference_of
from optiswarm_cli.exit_codes import Exit, fail, note
from optiswarm_cli.printing import print_json, print_table, print_warnings
from optiswarm_cli.what_if import are_variants, print_side_by_side
from optiswarm_client import Client, Experiment, Job

_DOCUMENTS = {
    "report.html": "html",
    "tables.md": "markdown",
    "tables.tex": "latex",
    "results.csv": "csv",
    "references.bib": "bibtex",
}


@dataclass(frozen=True)
class Report:
    """A comparison's output options. They are checked at once, so that a mistake shows before the work starts."""

    format: str
    baseline: str | None
    alpha: float
    folder: Path | None
    plot_format: str
    indicator: Literal["hypervolume", "igd-plus"] | None = None
    errors: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.alpha < 1:
            fail("--alpha must be between 0 and 1, such as 0.05.", Exit.REFUSED)
        if self.folder:
            try:
                (self.folder / "plots").mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=self.folder).close()
            except OSError as error:
                fail(f"Cannot write into {self.folder}: {error.strerror}. Give another --out.", Exit.REFUSED)

    def make(self, client: Client, subject: Experiment | list[str]) -> None:
        compare: Callable[..., Any]
        plot: Callable[..., Any]
        if isinstance(subject, list):
            compare, plot = partial(client.compare, subject), partial(client.plot, subject)
        else:
            compare, plot = subject.comparison, subject.plot
        measure: dict[str, Any] = {"indicator": self.indicator, "errors": self.errors or None}
        compare = partial(compare, baseline=self.baseline, alpha=self.alpha, **measure)
        comparison = compare("json")
        if self.format == "text":
            jobs = list(map(client.get_job, dict.fromkeys(subject))) if isinstance(subject, list) else []
            self._print(comparison, jobs)
        elif self.format == "json":
            print_json(comparison)
        else:
            typer.echo(compare(self.format), nl=False)
        if self.folder:
            files: dict[str, Any] = {name: partial(compare, format) for name, format in _DOCUMENTS.items()}
            files["comparison.json"] = partial(json.dumps, comparison, indent=1)
            for name, query in _plots(comparison).items():
                files[f"plots/{name}.{self.plot_format}"] = partial(plot, self.plot_format, **measure, **query)
            _write(self.folder, files)

    def _print(self, comparison: dict[str, Any], jobs: list[Job]) -> None:
        is_what_if = are_variants(jobs)
        # One algorithm has nothing to be ranked against, but a script may count on these tables.
        with_statistics = not is_what_if or len(comparison["algorithms"]) > 1 or not sys.stdout.isatty()
        if with_statistics:
            _print_comparison(comparison, with_cells=not self.folder)
        if is_what_if:
            if with_statistics:
                typer.echo()
            print_side_by_side(jobs)


def _plots(comparison: dict[str, Any]) -> dict[str, dict[str, Any]]:
    plots = {"ranks": {"kind": "ranks"}}
    for number, problem in enumerate(comparison["problems"], 1):
        # A label may be anything; the number keeps two apart that differ only in what a file name cannot hold.
        stem = re.sub(r"[^A-Za-z0-9.]+", "-", problem).strip("-")[:60]
        kinds = ["convergence", "box"]
        if references := comparison.get("trade_offs", {}).get(problem):
            kinds = ["fronts", *kinds] if references["reference_point_from"] == "runs" else ["fronts", "box"]
        kinds += comparison.get("recorded_plots", {}).get(problem, [])
        plots |= {f"{number:02}-{stem}-{kind}": {"kind": kind, "problem": problem} for kind in kinds}
        if "convergence" in kinds:
            plots[f"{number:02}-{stem}-mean-by-iteration"] = {
                "problem": problem,
                "statistic": "mean",
                "x": "iterations",
            }
    return plots


def _write(folder: Path, files: dict[str, Any]) -> None:
    def write(name: str) -> None:
        content = files[name]()
        try:
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        except OSError as error:
            fail(f"Cannot write {folder / name}: {error.strerror}.")

    console, pool = Console(stderr=True), ThreadPoolExecutor(2)  # the service draws two at a time
    try:
        written = pool.map(write, files)
        list(track(written, "drawing", len(files), console=console, transient=True, disable=not console.is_terminal))
    finally:
        pool.shutdown(cancel_futures=True)
    note(f"Wrote {len(files)} files. Open {folder / 'report.html'}")


def _print_comparison(comparison: dict[str, Any], with_cells: bool) -> None:
    paper = comparison.get("reproduction", {})
    if paper:  # beside the tables, which a script may read from their first line
        typer.echo(f"{paper['summary']}\n{textwrap.fill(paper['rule'], 100)}\n", err=True)
    if with_cells:
        columns = ("problem", "algorithm", "feasible", "best", "mean", "std", "p_value", "outcome")
        cells = [cell | {"feasible": f"{cell['feasible_runs']}/{cell['runs']}"} for cell in comparison["cells"]]
        cells = [cell | cell.get("error", {}) for cell in cells]
        header, rows = list(columns), [[cell[name] for name in columns] for cell in cells]
        for name, column in _published_columns(comparison).items():
            header.append(name)
            for row, value in zip(rows, column, strict=True):
                row.append(value)
        if "indicator" in comparison or comparison.get("errors"):
            header.insert(2, "measure")
            for row, cell in zip(rows, comparison["cells"], strict=True):
                row.insert(
                    2,
                    INDICATOR_NAMES[cell["indicator"]]
                    if "indicator" in cell
                    else "error"
                    if "error" in cell
                    else "value",
                )
        print_table(header, rows, digits=4)
        typer.echo()
    _print_standings(comparison)
    if "indicator" in comparison:
        _say_references(comparison)
    print_warnings(comparison["warnings"])


def _published_columns(comparison: dict[str, Any]) -> dict[str, list[Any]]:
    figures = [cell["published"] or {} for cell in comparison["cells"]]
    if not any(figures):
        return {}
    fields = ["mean"] if any("mean" in each for each in figures) else ["mean", "best"]
    if comparison.get("reproduction", {}).get("same_baseline") and any("p_value" in each for each in figures):
        fields.append("p_value")
    columns = {f"published_{field}": [each.get(field) for each in figures] for field in fields}
    return columns | {"agreement": [cell.get("agreement") for cell in comparison["cells"]]}


def _print_standings(comparison: dict[str, Any]) -> None:
    def texts(tallies: dict[str, dict[str, int]]) -> dict[str, str]:
        return {name: "/".join(str(tally[outcome]) for outcome in "+-=") for name, tally in tallies.items()}

    ranks, paper = comparison["friedman"]["mean_ranks"], comparison.get("reproduction", {})
    columns = {
        "mean_rank": ranks,
        "baseline better/worse/tied": texts(comparison["tallies"]) | {comparison["baseline"]: "baseline"},
    }
    if paper.get("published_ranks"):
        columns["published_rank"] = paper["published_ranks"]
    if paper.get("published_tallies"):
        columns["published_tally"] = texts(paper["published_tallies"])
    names = sorted(comparison["algorithms"], key=lambda name: ranks.get(name, 0))
    rows = [(name, *(column.get(name) for column in columns.values())) for name in names]
    print_table(("algorithm", *columns), rows, digits=3)


def _say_references(comparison: Any) -> None:
    indicator, problems = comparison["indicator"], defaultdict(list)
    for problem, references in comparison["trade_offs"].items():
        problems[reference_of(references, indicator)].append(problem)
    note(*method_of(comparison))
    for reference, names in problems.items():
        note(f"Reference {'point' if indicator == 'hypervolume' else 'front'} of {', '.join(names)}: {reference}.")
