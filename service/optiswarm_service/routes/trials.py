"""/v1/jobs/{id}/ask and /tell"""

from functools import partial
from typing import Annotated

from fastapi import Body, Request

from optiswarm.replies.trials import TrialList
from optiswarm.requests.trials import AskSpec, TellSpec
from optiswarm.workflows import ask_and_tell
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json
from optiswarm_service.http.waiting import Wait, wait_for_reply
from optiswarm_service.openapi.examples import examples
from optiswarm_service.replies.jobs import Job, job_reply
from optiswarm_service.routes.jobs import JobId
from optiswarm_service.services import InjectedServices

router = new_router("Ask and tell")

_ASK = Body(openapi_examples=examples(four_trials={"count": 4}))
_TELL = Body(
    openapi_examples=examples(a_value_and_a_failure={"results": [{"id": 0, "value": 1.5}, {"id": 1, "failed": True}]})
)


def _has_trials_or_is_done(reply: TrialList) -> bool:
    return bool(reply["trials"]) or reply["done"]


@router.post("/jobs/{id}/ask")
async def ask(
    id: JobId,
    services: InjectedServices,
    wait: Wait,
    caller: Request,
    request: Annotated[AskSpec, _ASK] = AskSpec(),  # noqa: B008
) -> Json[TrialList]:
    """Points for you to evaluate. While others hold the rest of a batch there are none; `Prefer: wait` waits."""
    take = partial(ask_and_tell.ask, services.database, id, request)
    return Json(await wait_for_reply(services, id, wait, take, _has_trials_or_is_done, caller=caller))


@router.post("/jobs/{id}/tell")
def tell(id: JobId, request: Annotated[TellSpec, _TELL], services: InjectedServices) -> Json[Job]:
    """Report results. Repeating a result is harmless; a different result for the same trial is a 409."""
    services.limits.check("points", len(request.results), "/results")
    job = ask_and_tell.tell(services.database, id, request)
    services.dispatcher.changed(id)
    return Json(job_reply(job))
