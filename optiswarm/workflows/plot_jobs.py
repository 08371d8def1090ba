"""Reads stored results and draws them. The API calls this in other processes, so large data never passes through it."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from pydantic import Field

from optiswarm.analysis.convergence import Axis, Statistic, curve_of
from optiswarm.analysis.errors import history_of_errors, sample_of_errors
from optiswarm.analysis.export.html import to_html
from optiswarm.analysis.fairness import listing
from optiswarm.analysis.front_scores import compared_part
from optiswarm.engine.core.scores import ranking
from optiswarm.inputs.base import Input
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import quoted
from optiswarm.kinds.registry import is_uploaded
from optiswarm.replies.comparison import Comparison, Indicator, RecordedPlot
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job, get_job
from optiswarm.store.runs import begun_runs, fronts, histories
from optiswarm.wording.indicator_texts import INDICATOR_NAMES
from optiswarm.wording.labels import label_of
from optiswarm.workflows.compare_jobs import Selection, Study
from optiswarm.workflows.plot_diversity import plot_curves, plot_visited

MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}
MOST_RUNS_DRAWN = 1000
_MOST_REPORTED = 40  # problems with plots in one report
_NO_CURVES = (
    "These runs measured their hypervolumes from different reference points, so their curves cannot be compared. "
    "Give the problem a reference_point to get curves."
)

Kind = Literal["convergence", "box", "ranks", "fronts", "diversity", "exploration", "visited"]


class PlotQuery(Input):
    format: Literal["svg", "png", "pdf"] = "svg"
    statistic: Statistic = "median"
    """The median with a band between the quartiles, or the mean that papers draw."""
    x: Axis = "evaluations"
    scale: Literal["auto", "log", "linear"] = "auto"
    """`auto` is logarithmic where values span more than two powers of ten."""


class RunsPlotQuery(PlotQuery):
    run: int = Field(0, ge=0)
    """The run whose points are drawn if `kind` is `visited`."""


class JobPlotQuery(RunsPlotQuery):
    kind: Literal["convergence", "diversity", "exploration", "visited"] = "convergence"
    """Every kind but `convergence` needs a job with `diversity`. `visited` also needs two variables."""


class StudyPlotQuery(RunsPlotQuery):
    kind: Kind = "convergence"
    """`fronts` is for several objectives, and shows each algorithm's median run.
    The last three are for jobs with `diversity`, and `visited` is for two variables."""
    indicator: Indicator = "hypervolume"
    """What runs with several objectives are judged by. Convergence curves are always of the hypervolume."""
    problem: str | None = None
    """The problem to draw; by default the first."""
    errors: bool = False
    """Draw each value minus the problem's optimum, where that is known."""


def job_plot(database: Database, job_id: str, query: JobPlotQuery) -> bytes:
    job = get_job(database, job_id)
    algorithm = label_of(job.spec["algorithm"])
    title = job.spec.get("name") or f"{algorithm} on {label_of(job.spec['problem'])}"
    if query.kind != "convergence":
        return _recorded(database, {algorithm: job}, title, query.kind, query)
    return _convergence(database, {algorithm: job}, title, query)


def study_plot(database: Database, selection: Selection, query: StudyPlotQuery) -> bytes:
    return _plot(Study(database, selection, query.indicator), query)


def report(database: Database, selection: Selection, comparison: Comparison) -> str:
    from optiswarm.analysis import plots

    study = Study(database, selection, comparison.get("indicator", "hypervolume"))
    problems = comparison["problems"]
    queries = [
        StudyPlotQuery(kind=kind, problem=problem, errors=comparison.get("errors", False))
        for problem in problems[:_MOST_REPORTED]
        for kind in _kinds_for(comparison, problem)
    ]
    figures = [(f"{query.kind} plot of {query.problem}", _plot(study, query)) for query in queries]
    figures.append(("mean ranks", plots.mean_ranks(comparison["friedman"], "svg")))
    if len(problems) > _MOST_REPORTED:
        comparison["warnings"].append(f"Only the first {_MOST_REPORTED} problems are plotted here; /plot draws any.")
    return to_html(comparison, figures)


def _kinds_for(comparison: Comparison, problem: str) -> list[Kind]:
    kinds: list[Kind] = ["convergence", "box"]
    if references := comparison.get("trade_offs", {}).get(problem):
        kinds = ["fronts", *kinds] if references["reference_point_from"] == "runs" else ["fronts", "box"]
    return [*kinds, *comparison.get("recorded_plots", {}).get(problem, ())]


def _plot(study: Study, query: StudyPlotQuery) -> bytes:
    from optiswarm.analysis import plots  # only a plotting process pays for Matplotlib

    if query.kind == "ranks":
        return plots.mean_ranks(study.comparison()["friedman"], query.format)
    problem = study.find("problem", query.problem, "/problem")
    row = study.row(problem)
    optimum = row.samples[0].best_known if query.errors else None
    if query.kind == "box" and optimum is not None:
        return plots.boxes(list(map(sample_of_errors, row.samples)), problem, query.scale, query.format, "error")
    if query.kind == "box":
        return plots.boxes(row.samples, problem, query.scale, query.format)
    if query.kind == "fronts":
        return _median_fronts(study, problem, query)
    jobs = {sample.algorithm: job for sample, job in zip(row.samples, row.jobs, strict=True)}
    if query.kind == "convergence":
        return _convergence(study.database, jobs, problem, query, optimum)
    return _recorded(study.database, jobs, problem, query.kind, query)


def _recorded(database: Database, jobs: dict[str, Job], title: str, kind: RecordedPlot, query: RunsPlotQuery) -> bytes:
    if kind == "visited":
        return plot_visited(database, jobs, title, query.run, query.format)
    return plot_curves(database, jobs, title, kind, query.x, query.statistic, query.scale, query.format)


def _median_fronts(study: Study, problem: str, query: PlotQuery) -> bytes:
    """A typical run of each algorithm. The union of its runs would look better than any run is."""
    from optiswarm.analysis.front_plots import plot_fronts

    row = study.row(problem)
    if not (trade_off := row.problem.trade_off) or not row.references:
        raise InputError("/kind", f"{quoted(problem)} has one objective, and so no front. Choose convergence or box.")
    signs, point, shown = trade_off.signs, row.references["reference_point"], {}
    reference = point * signs if point and study.indicator == "hypervolume" else None
    for job, sample, runs in zip(row.jobs, row.samples, row.runs, strict=True):
        if runs:
            median = runs[ranking(sample.scores)[(len(runs) - 1) // 2]]
            front = fronts(study.database, job.pk, range(median, median + 1)).get(median)
            values = front.values if front else np.empty((0, len(signs)))
            shown[sample.algorithm] = compared_part(values * signs, reference) * signs
    title = (
        f"{problem}: the median run by {INDICATOR_NAMES[study.indicator]}" if max(map(len, row.runs)) > 1 else problem
    )
    true_front = trade_off.true_front() if trade_off.true_front else None
    scale = "linear" if query.scale == "auto" and trade_off.true_front else query.scale  # which shows its shape
    return plot_fronts(shown, trade_off.objectives, title, query.format, true_front=true_front, scale=scale)


def _share_a_reference_point(database: Database, jobs: Iterable[Job]) -> bool:
    designs = [run.design for job in jobs for run in begun_runs(database, job.pk, range(MOST_RUNS_DRAWN)).values()]
    return len({tuple(each["reference_point"]) for each in designs if each and each["reference_point"]}) <= 1


def _convergence(
    database: Database, jobs: dict[str, Job], title: str, query: PlotQuery, optimum: float | None = None
) -> bytes:
    """With an `optimum`, of the errors."""
    from optiswarm.analysis import plots

    is_trade_off = any(job.objectives for job in jobs.values())
    if is_trade_off and not _share_a_reference_point(database, jobs.values()):
        return plots.notice(title, _NO_CURVES, query.format)
    results = [job.result for job in jobs.values() if job.result]
    of_violation = bool(results) and not any(result["best"]["feasible"] for result in results)
    curves, counts, without_curves = [], set(), []
    for label, job in jobs.items():
        runs = list(histories(database, job.pk, range(MOST_RUNS_DRAWN)).values())
        if is_uploaded(job.kind):
            runs = [run for run in runs if len(run) and (query.x == "evaluations" or run.iterations.any())]
            if job.result and not runs:
                without_curves.append(label)
                continue
        if optimum is not None:
            runs = [history_of_errors(run, optimum, job.maximize) for run in runs]
        curves.append(curve_of(label, runs, query.x, query.statistic, job.maximize and optimum is None, of_violation))
        counts.add(len(runs))
    if without_curves:
        lack = f"uploaded without a history{'' if query.x == 'evaluations' else ' by iterations'}"
        if not curves:
            return plots.notice(title, f"These runs were {lack}, so they have no curves.", query.format)
        if len(curves) == 1:  # it gets no legend
            title = f"{curves[0].label} on {title}"
        title += f" ({lack}: {listing(without_curves)})"
    y_label = "hypervolume of the whole front" if is_trade_off else "best feasible value"
    if optimum is not None:
        y_label = "error of the best feasible value"
    if of_violation:
        y_label = "least constraint violation"
    if max(counts) > 1:
        statistic = "mean" if query.statistic == "mean" else "median and quartiles"
        y_label += f"\n{statistic} of {f'{max(counts):,}' if len(counts) == 1 else 'the'} runs"
    # A hypervolume rises from 0 to its limit, and a log scale would give the room to its start.
    scale = "linear" if query.scale == "auto" and is_trade_off and not of_violation else query.scale
    return plots.convergence(curves, title, query.x, y_label, scale, query.format)
