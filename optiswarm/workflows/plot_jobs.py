"""Reads stored results and draws them. The API calls this in other processes, so large data never passes through it."""

from functools import cache
from typing import Literal

from optiswarm.analysis.convergence import Axis, Statistic, curve_of
from optiswarm.analysis.export.html import to_html
from optiswarm.inputs import Input
from optiswarm.labels import label_of
from optiswarm.replies.comparison import Comparison
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job, get_job
from optiswarm.store.runs import histories
from optiswarm.workflows.compare_jobs import Selection, Study

MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}
MOST_RUNS_DRAWN = 1000
_MOST_REPORTED = 40  # problems with plots in one report
_EACH_PROBLEM: tuple[Literal["convergence", "box"], ...] = ("convergence", "box")


class PlotQuery(Input):
    format: Literal["svg", "png", "pdf"] = "svg"
    statistic: Statistic = "median"
    """The median with a band between the quartiles, or the mean that papers draw."""
    x: Axis = "evaluations"
    scale: Literal["auto", "log", "linear"] = "auto"
    """`auto` is logarithmic where values span more than two powers of ten."""


class StudyPlotQuery(PlotQuery):
    kind: Literal["convergence", "box", "ranks"] = "convergence"
    problem: str | None = None
    """Whose convergence or box plot to draw; by default the first."""


@cache
def _database(url: str) -> Database:
    return Database(url)


def job_plot(database_url: str, job_id: str, query: PlotQuery) -> bytes:
    database = _database(database_url)
    job = get_job(database, job_id)
    algorithm = label_of(job.spec["algorithm"])
    title = job.spec.get("name") or f"{algorithm} on {label_of(job.spec['problem'])}"
    return _convergence(database, {algorithm: job}, title, query)


def study_plot(database_url: str, selection: Selection, query: StudyPlotQuery) -> bytes:
    return _plot(Study(_database(database_url), selection), query)


def report(database_url: str, selection: Selection, comparison: Comparison) -> str:
    study, problems = Study(_database(database_url), selection), comparison["problems"]
    queries = [StudyPlotQuery(kind=kind, problem=each) for each in problems[:_MOST_REPORTED] for kind in _EACH_PROBLEM]
    figures = [(f"{query.kind} plot of {query.problem}", _plot(study, query)) for query in queries]
    figures.append(("mean ranks", _plot(study, StudyPlotQuery(kind="ranks"))))
    if len(problems) > _MOST_REPORTED:
        comparison["warnings"].append(f"Only the first {_MOST_REPORTED} problems are plotted here; /plot draws any.")
    return to_html(comparison, figures)


def _plot(study: Study, query: StudyPlotQuery) -> bytes:
    from optiswarm.analysis import plots  # only a plotting process pays for Matplotlib

    if query.kind == "ranks":
        return plots.mean_ranks(study.comparison()["friedman"], query.format)
    problem = study.find("problem", query.problem, "/problem")
    row = [(sample, job) for sample, job in zip(study.samples, study.jobs, strict=True) if sample.problem == problem]
    if query.kind == "box":
        return plots.boxes([sample for sample, _ in row], problem, query.scale, query.format)
    return _convergence(study.database, {sample.algorithm: job for sample, job in row}, problem, query)


def _convergence(database: Database, jobs: dict[str, Job], title: str, query: PlotQuery) -> bytes:
    from optiswarm.analysis import plots

    results = [job.result for job in jobs.values() if job.result]
    of_violation = bool(results) and not any(result["best"]["feasible"] for result in results)
    curves, counts = [], set()
    for label, job in jobs.items():
        runs = list(histories(database, job.pk, range(MOST_RUNS_DRAWN)).values())
        curves.append(curve_of(label, runs, query.x, query.statistic, job.maximize, of_violation))
        counts.add(len(runs))
    y_label = "least constraint violation" if of_violation else "best feasible value"
    if max(counts) > 1:
        statistic = "mean" if query.statistic == "mean" else "median and quartiles"
        y_label += f"\n{statistic} of {f'{max(counts):,}' if len(counts) == 1 else 'the'} runs"
    return plots.convergence(curves, title, query.x, y_label, query.scale, query.format)
