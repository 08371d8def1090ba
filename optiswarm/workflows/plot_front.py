"""Reads a stored job's front and draws it, in one of the API's processes for heavy work."""

from typing import Literal

from optiswarm.requests.front import FrontSpec
from optiswarm.store.database import Database
from optiswarm.store.jobs import get_job
from optiswarm.wording.labels import label_of
from optiswarm.workflows.job_front import job_front


class FrontPlotQuery(FrontSpec):
    format: Literal["svg", "png", "pdf"] = "svg"
    scale: Literal["auto", "log", "linear"] = "auto"
    """`auto` is logarithmic for an objective whose points would otherwise crowd together."""


def front_plot(database: Database, job_id: str, query: FrontPlotQuery) -> bytes:
    from optiswarm.analysis.front_plots import plot_fronts  # only a plotting process pays for Matplotlib

    job = get_job(database, job_id)
    found = job_front(database, job, query)
    trade_off, values = found.trade_off, found.front.values
    label = "front" if query.run is None else f"run {query.run}"
    if len(found.shown) < len(values):
        label += f": {len(found.shown):,} of {len(values):,} points"
    return plot_fronts(
        {label: values[found.shown]},
        trade_off.objectives,
        job.spec.get("name") or f"{label_of(job.spec['algorithm'])} on {label_of(job.spec['problem'])}",
        query.format,
        true_front=trade_off.true_front() if trade_off.true_front else None,
        chosen=None if found.chosen is None else values[found.chosen],
        scale=query.scale,
    )
