"""/v1/jobs/{id}/ask and /tell"""

from functools import partial
from typing import Annotated

from fastapi import Body, Request

from optiswarm.requests.trials import AskSpec, TellSpec
from optiswarm.workflows import ask_and_tell
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json
from optiswarm_service.http.submitting import Wait, when
from optiswarm_service.replies.base import examples
from optiswarm_service.replies.jobs import Job, Trials
from optiswarm_service.routes.jobs import JobId
from optiswarm_service.services import Context
from optiswarm_service.views.jobs import job_view

router = new_router("Ask and tell")

_ASK = Body(openapi_examples=examples(four_trials={"count": 4}))
_TELL = Body(
    openapi_examples=examples(a_value_and_a_failure={"results": [{"id": 0, "value": 1.5}, {"id": 1, "failed": True}]})
)


@router.post("/jobs/{id}/ask", response_model=Trials)
async def ask(
    id: JobId,
    services: Context,
    wait: Wait,
    caller: Request,
    request: Annotated[AskSpec, _ASK] = AskSpec(),  # noqa: B008
) -> Json:
    """Points for you to evaluate. While others hold the rest of a batch there are none; `Prefer: wait` waits."""
    take = partial(ask_and_tell.ask, services.database, id, request)
    return Json(await when(services, id, wait, take, "trials", caller=caller))


@router.post("/jobs/{id}/tell", response_model=Job)
def tell(id: JobId, request: Annotated[TellSpec, _TELL], services: Context) -> Json:
    """Report results. The same one twice is harmless, and a conflicting one is a 409."""
    services.limits.check("points", len(request.results), "/results")
    job = ask_and_tell.tell(services.database, id, request)
    services.dispatcher.changed(id)
    return Json(job_view(job))
