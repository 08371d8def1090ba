"""/v1/jobs/{id}/front"""

from typing import Annotated, Literal

from fastapi import Query, Response

from optiswarm.analysis.export.csv import to_csv
from optiswarm.fields.trials_csv import constraint_headings, variable_headings
from optiswarm.replies.fronts import Front
from optiswarm.requests.front import FrontSpec
from optiswarm.store.database import Database
from optiswarm.store.jobs import get_job
from optiswarm.workflows.job_front import JobFront, job_front
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json
from optiswarm_service.openapi.responses import file_responses
from optiswarm_service.routes.jobs import JobId
from optiswarm_service.services import InjectedServices

router = new_router("Jobs")


class FrontQuery(FrontSpec):
    format: Literal["json", "csv"] = "json"
    """CSV has a row for each item, and a column for each objective, variable and constraint."""


@router.get("/jobs/{id}/front", response_model=Front, responses=file_responses("The front.", "text/csv"))
async def get_front(id: JobId, query: Annotated[FrontQuery, Query()], services: InjectedServices) -> Response:
    """For a job with several objectives: the feasible points so far that no other point dominates."""
    return await services.heavy_work.run_if_heavy(_front, services.database, id, query)


def _front(database: Database, job_id: str, query: FrontQuery) -> Response:
    job = get_job(database, job_id)
    found = job_front(database, job, query)
    if query.format == "json":
        return Json(found.reply())
    download = {"Content-Disposition": f'attachment; filename="{job.id}-front.csv"'}
    return Response(_csv(found), media_type="text/csv", headers=download)


def _csv(found: JobFront) -> str:
    problem, front = found.problem, found.front
    others = [*variable_headings(problem.space), *constraint_headings(problem), "run"]
    names = [f"objective.{name}" if name in others else name for name in found.trade_off.names]
    rows = []
    for k in found.shown.tolist():
        cells = problem.space.typed(front.points[k].tolist())
        rows.append([*front.values[k].tolist(), *cells, *front.constraints[k].tolist(), int(found.runs[k])])
    return to_csv([[*names, *others], *rows])
