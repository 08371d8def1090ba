"""Draws what jobs recorded of their populations."""

from collections.abc import Iterable, Mapping
from typing import Literal

from optiswarm.analysis.convergence import Axis, Statistic
from optiswarm.analysis.diversity import diversity_curve
from optiswarm.engine.core.diversity import NO_RECORD
from optiswarm.inputs.errors import InputError
from optiswarm.replies.comparison import RecordedPlot
from optiswarm.requests.job import problem_of
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job
from optiswarm.store.runs import begun_runs, diversities

NOT_RECORDED = 'No diversity was recorded. Submit the request again with "diversity": true; its seed repeats the runs.'
_MOST_RUNS = 200  # of a job, in a curve


def recorded_plots(jobs: Iterable[Job]) -> list[RecordedPlot]:
    """Those that can be drawn of jobs on one problem."""
    recorded = next((job for job in jobs if job.spec.get("diversity")), None)
    if recorded is None:
        return []
    return ["diversity", "exploration", "visited"] if recorded.dimension == 2 else ["diversity", "exploration"]


def plot_curves(
    database: Database,
    jobs: Mapping[str, Job],
    title: str,
    kind: RecordedPlot,
    x: Axis,
    statistic: Statistic,
    scale: Literal["auto", "log", "linear"],
    format: str,
) -> bytes:
    from optiswarm.analysis import diversity_plots, plots

    curves, counts = [], set()
    for label, job in _recorded(jobs).items():
        records = list(diversities(database, job.pk, range(_MOST_RUNS)).values())
        curves.append(
            diversity_curve(label, records, "diversity" if kind == "diversity" else "exploration", x, statistic)
        )
        counts.add(len(records))
    of_runs = ""
    if max(counts) > 1:
        summary = "mean" if statistic == "mean" else "median and quartiles"
        of_runs = f"\n{summary} of {max(counts) if len(counts) == 1 else 'the'} runs"
    if kind == "diversity":
        return plots.convergence(curves, title, x, f"diversity, as a share of the range{of_runs}", scale, format)
    return diversity_plots.exploration(curves, title, x, "percent" + of_runs.replace("\n", ", "), format)


def plot_visited(database: Database, jobs: Mapping[str, Job], title: str, run: int, format: str) -> bytes:
    from optiswarm.analysis.diversity_plots import Visits, visited

    jobs = _recorded(jobs)
    first = next(iter(jobs.values()))
    if first.dimension != 2:
        detail = f"The points visited are recorded for two variables, not {first.dimension:,}. Choose another kind."
        raise InputError("/kind", detail)
    if run >= (runs := min(job.runs for job in jobs.values())):
        raise InputError("/run", f"The runs are numbered from 0 to {runs - 1}.")
    shown, index = {}, range(run, run + 1)
    for label, job in jobs.items():
        record = diversities(database, job.pk, index).get(run, NO_RECORD)
        state = begun_runs(database, job.pk, index).get(run)
        best = state.design["x"] if state and state.design and not job.objectives else None
        shown[label] = Visits(record.visited, state.evaluations if state else 0, best)
    is_sample = any(len(each.points) < each.evaluations for each in shown.values())
    title = f"{title}: {'a sample of ' if is_sample else ''}the points that run {run} visited"
    return visited(shown, problem_of(first.spec), title, format)


def _recorded(jobs: Mapping[str, Job]) -> dict[str, Job]:
    if not recorded_plots(jobs.values()):
        raise InputError("/kind", NOT_RECORDED)
    return {label: job for label, job in jobs.items() if job.spec.get("diversity")}
