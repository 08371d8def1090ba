"""/v1/jobs/{id}/ask and /tell"""

from functools import partial
from typing import Annotated

from fastapi import Body, Request

from optiswarm.spec.trials import AskSpec, TellSpec
from service import ask_tell
from service.context import Context
from service.conventions import Wait, when
from service.replies import Json
from service.routers.jobs import JobId
from service.routing import new_router
from service.schemas.base import examples
from service.schemas.jobs import Job, Trials
from service.views.jobs import job_view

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
    take = partial(ask_tell.ask, services.database, id, request)
    return Json(await when(services, id, wait, take, "trials", caller=caller))


@router.post("/jobs/{id}/tell", response_model=Job)
def tell(id: JobId, request: Annotated[TellSpec, _TELL], services: Context) -> Json:
    """Report results. The same one twice is harmless, and a conflicting one is a 409."""
    services.limits.check("points", len(request.results), "/results")
    job = ask_tell.tell(services.database, id, request)
    services.dispatcher.changed(id)
    return Json(job_view(job))
