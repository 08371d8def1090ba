"""/v1/jobs/{id}/runs/{index}/diversity"""

from typing import Annotated

from fastapi import Path

from optiswarm.engine.core.diversity import NO_RECORD
from optiswarm.inputs.errors import NotFoundError
from optiswarm.store.jobs import get_slim_job
from optiswarm.store.runs import diversities
from optiswarm.workflows.plot_diversity import NOT_RECORDED
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json
from optiswarm_service.replies.diversity import RunDiversity, diversity_reply
from optiswarm_service.routes.jobs import JobId
from optiswarm_service.services import InjectedServices

router = new_router("Jobs")


@router.get("/jobs/{id}/runs/{index}/diversity")
def get_diversity(
    id: JobId, index: Annotated[int, Path(examples=[0])], services: InjectedServices
) -> Json[RunDiversity]:
    """For a job with `diversity`: how far a run's population was spread after each iteration so far."""
    job = get_slim_job(services.database, id)
    if not job.spec.get("diversity"):
        raise NotFoundError(NOT_RECORDED)
    if not 0 <= index < job.runs:
        raise NotFoundError(f"The job's runs are numbered from 0 to {job.runs - 1}.")
    found = diversities(services.database, job.pk, range(index, index + 1))
    return Json(diversity_reply(found.get(index, NO_RECORD), job.dimension))
