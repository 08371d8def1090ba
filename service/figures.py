"""What the studio's processes do: read results and draw them. Large data never passes through the API's."""

from functools import cache
from typing import Literal

from optiswarm.analysis.convergence import Axis, Statistic, curve_of, ever_feasible
from optiswarm.inputs import Input
from optiswarm.store.database import Database
from optiswarm.store.jobs import get_job
from optiswarm.store.runs import histories

MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}
MOST_RUNS_DRAWN = 1000


class PlotQuery(Input):
    format: Literal["svg", "png", "pdf"] = "svg"
    statistic: Statistic = "median"
    """The median with a band between the quartiles, or the mean that papers draw."""
    x: Axis = "evaluations"
    scale: Literal["auto", "log", "linear"] = "auto"
    """`auto` is logarithmic where values span more than two powers of ten."""


@cache
def _database(url: str) -> Database:
    return Database(url)


def job_plot(database_url: str, job_id: str, query: PlotQuery) -> bytes:
    from optiswarm.analysis import plots  # only a studio process pays for Matplotlib

    database = _database(database_url)
    job = get_job(database, job_id)
    runs = list(histories(database, job.pk, range(MOST_RUNS_DRAWN)).values())
    algorithm = job.spec["algorithm"].get("label", job.algorithm)
    title = job.spec.get("name") or f"{algorithm} on {job.spec['problem'].get('label', job.problem)}"
    of_violation = not ever_feasible(runs)
    curve = curve_of(algorithm, runs, query.x, query.statistic, job.maximize, of_violation)
    y_label = "least constraint violation" if of_violation and runs else "best feasible value"
    if len(runs) > 1:
        y_label += f"\n{'median and quartiles' if curve.band else 'mean'} of {len(runs):,} runs"
    return plots.convergence([curve], title, query.x, y_label, query.scale, query.format)
