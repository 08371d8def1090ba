"""/v1/jobs/{id}/runs and /v1/jobs/{id}/fit"""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np
from fastapi import Path, Query, Response

from optiswarm.analysis.export.csv import to_csv
from optiswarm.engine.core import history
from optiswarm.engine.core.space import Space
from optiswarm.fields.trials_csv import variable_headings
from optiswarm.inputs.errors import NotFoundError
from optiswarm.replies.results import FitPoints
from optiswarm.requests.job import problem_of
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job, get_job, get_slim_job
from optiswarm.store.runs import begun_runs, histories
from optiswarm.store.submissions import PAGE_BYTES, size_of
from optiswarm.workflows.fit_points import fit_points
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.paging import PageQuery, page_of
from optiswarm_service.http.responses import CsvDownload, Json
from optiswarm_service.openapi.responses import file_responses
from optiswarm_service.replies.pages import Page
from optiswarm_service.replies.runs import History, Run, history_reply, run_reply
from optiswarm_service.routes.jobs import JobId
from optiswarm_service.services import InjectedServices

router = new_router("Jobs")

_CSV_FIELDS = (
    "index",
    "seed",
    "status",
    "value",
    "feasible",
    "violation",
    "evaluations",
    "iterations",
    "seconds",
    "stop_reason",
)
_CSV_CHUNK = 200


class RunsQuery(PageQuery):
    format: Literal["json", "csv"] = "json"
    """CSV has all the runs, and a column for each variable."""


@router.get("/jobs/{id}/runs", response_model=Page[Run], responses=file_responses("The runs.", "text/csv"))
async def list_runs(id: JobId, query: Annotated[RunsQuery, Query()], services: InjectedServices) -> Response:
    """The job's runs, by index."""
    return await services.heavy_work.run_if_heavy(_runs, services.database, id, query)


def _runs(database: Database, job_id: str, query: RunsQuery) -> Response:
    job = get_job(database, job_id)
    if query.format == "csv":
        space = problem_of(job.spec).space if job.dimension else Space([])
        return CsvDownload(_csv(database, job, space), f"{job.id}.csv")
    query.limit = max(1, min(query.limit, PAGE_BYTES // size_of(job.result)))
    return Json(page_of(query, job.runs, lambda indices: _read_runs(database, job, indices)))


@router.get("/jobs/{id}/runs/{index}/history")
def get_history(id: JobId, index: Annotated[int, Path(examples=[0])], services: InjectedServices) -> Json[History]:
    """A run's convergence history. Except for the last, points are at least 1/64 of the evaluations so far apart."""
    job = get_slim_job(services.database, id)
    if not 0 <= index < job.runs:
        raise NotFoundError(f"The job's runs are numbered from 0 to {job.runs - 1}.")
    found = histories(services.database, job.pk, range(index, index + 1))
    return Json(history_reply(found.get(index, history.History(np.empty((0, 4))))))


@router.get("/jobs/{id}/fit")
async def get_fit(id: JobId, services: InjectedServices) -> Json[FitPoints]:
    """For a least-squares job: the data, the curve at the best point so far, and the residuals."""
    return Json(await services.heavy_work.run_if_heavy(_fit, services.database, id))


def _fit(database: Database, job_id: str) -> FitPoints:
    return fit_points(get_job(database, job_id))


def _read_runs(database: Database, job: Job, indices: range) -> list[Run]:
    begun = begun_runs(database, job.pk, indices)
    return [run_reply(job, index, begun.get(index)) for index in indices]


def _csv(database: Database, job: Job, space: Space) -> Iterator[str]:
    objectives = [f"objective.{each['name']}" for each in job.objectives or ()]
    yield to_csv([[*_CSV_FIELDS, *objectives, *variable_headings(space)[: job.dimension]]])

    def cells(x: list[float] | None) -> Sequence[float | str | None]:
        if x is None:
            return (None,) * job.dimension
        return [each if isinstance(each, str) else number for each, number in zip(space.typed(x), x, strict=True)]

    for first in range(0, job.runs, _CSV_CHUNK):
        replies = _read_runs(database, job, range(job.runs)[first : first + _CSV_CHUNK])
        yield to_csv(
            [*map(reply.get, _CSV_FIELDS), *reply.get("values", [None] * len(objectives)), *cells(reply["x"])]
            for reply in replies
        )
