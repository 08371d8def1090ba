"""Comparing an experiment's jobs, or any stored jobs."""

from typing import Annotated, Literal

from fastapi import Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from optiswarm.analysis.export.csv import comparison_csv
from optiswarm.analysis.export.html import POLICY
from optiswarm.analysis.export.latex import to_latex
from optiswarm.analysis.export.markdown import to_markdown
from optiswarm.inputs.base import Input
from optiswarm.replies.comparison import Comparison, Indicator
from optiswarm.store.database import Database
from optiswarm.workflows.cite_jobs import bibtex_of
from optiswarm.workflows.compare_jobs import Selection, Study
from optiswarm.workflows.plot_jobs import MEDIA_TYPES, StudyPlotQuery, report, study_plot
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import encoded
from optiswarm_service.openapi.responses import file_responses
from optiswarm_service.routes.experiments import ExperimentId
from optiswarm_service.services import InjectedServices, Services

router = new_router("Comparison")

_WRITERS = {
    "csv": (comparison_csv, "text/csv"),
    "markdown": (to_markdown, "text/markdown"),
    "latex": (to_latex, "text/x-tex"),
}
_BIBTEX = "text/x-bibtex"
_DOCUMENTS = file_responses(
    "The comparison.", "text/html", _BIBTEX, *(media_type for _, media_type in _WRITERS.values())
)
_PLOTS = file_responses("The plot.", *MEDIA_TYPES.values())


class ComparisonQuery(Input):
    baseline: str | None = None
    """The algorithm that the others are tested against; by default the first."""
    alpha: float = Field(0.05, gt=0, lt=1)
    """The significance level."""
    indicator: Indicator = "hypervolume"
    """What problems with several objectives are compared by."""
    errors: bool = False
    """Report errors: each value minus the problem's optimum. In JSON and CSV, errors stand beside the values."""
    format: Literal["json", "csv", "markdown", "latex", "html", "bibtex"] = "json"
    """`bibtex` gives the citations of the preset, the algorithms and the problems."""


class JobIdsQuery(Input):
    job: list[str] = Field(min_length=1, max_length=200, examples=[["job_5f0c1d2e3a4b5c6d7e8f"]])
    """A job's id; repeat it for each."""

    @property
    def selection(self) -> Selection:
        return Selection(jobs=tuple(self.job))


class JobsComparisonQuery(ComparisonQuery, JobIdsQuery):
    pass


class JobsPlotQuery(StudyPlotQuery, JobIdsQuery):
    pass


def _comparison(database: Database, selection: Selection, query: ComparisonQuery) -> Comparison:
    return Study(database, selection, query.indicator).comparison(query.baseline, query.alpha, query.errors)


def _citations(database: Database, selection: Selection) -> str:
    return bibtex_of(Study(database, selection))


async def _compare(services: Services, selection: Selection, query: ComparisonQuery) -> Response:
    if query.format == "bibtex":
        citations = await services.heavy_work.run_if_heavy(_citations, services.database, selection)
        return Response(citations, media_type=_BIBTEX)
    comparison = await services.heavy_work.run_if_heavy(_comparison, services.database, selection, query)
    if query.format == "json":
        return await encoded(comparison)
    if query.format == "html":
        page = await services.heavy_work.run(report, services.database, selection, comparison)
        return Response(page, media_type="text/html", headers={"Content-Security-Policy": POLICY})
    write, media_type = _WRITERS[query.format]
    return Response(await run_in_threadpool(write, comparison), media_type=media_type)


async def _plot(services: Services, selection: Selection, query: StudyPlotQuery) -> Response:
    figure = await services.heavy_work.run(study_plot, services.database, selection, query)
    return Response(figure, media_type=MEDIA_TYPES[query.format])


@router.get("/experiments/{id}/comparison", response_model=Comparison, responses=_DOCUMENTS)
async def compare_experiment(
    id: ExperimentId, query: Annotated[ComparisonQuery, Query()], services: InjectedServices
) -> Response:
    """Statistics, tests and ranks over the finished runs. `html` is a whole report, with plots."""
    return await _compare(services, Selection(experiment=id), query)


@router.get("/experiments/{id}/plot", response_class=Response, responses=_PLOTS)
async def plot_experiment(
    id: ExperimentId, query: Annotated[StudyPlotQuery, Query()], services: InjectedServices
) -> Response:
    """One problem's convergence, box plot, fronts or diversity, or the mean ranks."""
    return await _plot(services, Selection(experiment=id), query)


@router.get("/comparison", response_model=Comparison, responses=_DOCUMENTS)
async def compare_jobs(query: Annotated[JobsComparisonQuery, Query()], services: InjectedServices) -> Response:
    """Works as the same route of an experiment does, but for any stored jobs."""
    return await _compare(services, query.selection, query)


@router.get("/comparison/plot", response_class=Response, responses=_PLOTS)
async def plot_jobs(query: Annotated[JobsPlotQuery, Query()], services: InjectedServices) -> Response:
    """Works as the same route of an experiment does, but for any stored jobs."""
    return await _plot(services, query.selection, query)
