"""/v1/jobs/{id}/ask, /tell, /renew and /trials"""

from functools import partial
from typing import Annotated, Literal

from fastapi import Body, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from optiswarm.fields.trials import AskSpec, RenewSpec, TellSpec
from optiswarm.replies.trials import Renewal, TrialList, TrialRecord
from optiswarm.store.database import Database
from optiswarm.store.jobs import get_job
from optiswarm.workflows import ask_and_tell, past_trials
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.job_fields import job_json
from optiswarm_service.http.paging import PageQuery
from optiswarm_service.http.responses import CsvDownload, Json, encoded
from optiswarm_service.http.waiting import Wait, wait_for_reply
from optiswarm_service.openapi.examples import examples
from optiswarm_service.openapi.responses import file_responses
from optiswarm_service.replies.jobs import Job
from optiswarm_service.replies.pages import Page, page
from optiswarm_service.routes.jobs import Fields, JobId
from optiswarm_service.services import InjectedServices

router = new_router("Ask and tell")

_ASK = Body(openapi_examples=examples(four_trials={"count": 4}))
_RENEW = Body(openapi_examples=examples(one_trial={"ids": [2], "lease_seconds": 60}))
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
    """Get points to evaluate. There may be none until other trials have results; `Prefer: wait` waits for one."""
    take = partial(ask_and_tell.ask, services.database, id, request)
    reply = await wait_for_reply(services, id, wait, take, _has_trials_or_is_done, caller=caller)
    if reply["done"]:  # giving up a lost trial can end a job
        services.dispatcher.changed(id)
    return await encoded(reply)


@router.post("/jobs/{id}/tell")
async def tell(id: JobId, request: Annotated[TellSpec, _TELL], query: Fields, services: InjectedServices) -> Json[Job]:
    """Report results. Repeating a result is harmless; a different result for the same trial is a 409."""
    services.limits.check("points", len(request.results), "/results")
    wanted = query.wanted()
    await services.heavy_work.run_if_heavy(ask_and_tell.tell, services.database, id, request)
    services.dispatcher.changed(id)
    return Json(await run_in_threadpool(job_json, services.database, wanted, id))


@router.post("/jobs/{id}/renew")
async def renew(id: JobId, request: Annotated[RenewSpec, _RENEW], services: InjectedServices) -> Json[Renewal]:
    """Say that you are still at work on these trials, so that they are not handed out again."""
    services.limits.check("points", len(request.ids), "/ids")
    return Json(await services.heavy_work.run_if_heavy(ask_and_tell.renew, services.database, id, request))


class TrialsQuery(PageQuery):
    format: Literal["json", "csv"] = "json"
    """CSV has all the trials, and can be given to a new job as `known`."""


@router.get("/jobs/{id}/trials", response_model=Page[TrialRecord], responses=file_responses("The trials.", "text/csv"))
async def list_trials(id: JobId, query: Annotated[TrialsQuery, Query()], services: InjectedServices) -> Response:
    """Every trial that has been handed out, in the order asked."""
    return await services.heavy_work.run_if_heavy(_trials, services.database, id, query)


def _trials(database: Database, job_id: str, query: TrialsQuery) -> Response:
    if query.format == "csv":
        ask_and_tell.external_job(job := get_job(database, job_id))  # a refusal must come before the first line
        return CsvDownload(past_trials.trials_csv(database, job), f"{job.id}-trials.csv")
    return Json(page(*past_trials.trials_page(database, job_id, query.position or 0, query.limit)))
