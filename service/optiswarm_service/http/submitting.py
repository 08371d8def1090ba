"""Submitting a job or an experiment: its `Idempotency-Key` and webhook, and the reply of 200 or 202."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Header, Request
from fastapi.concurrency import run_in_threadpool

from optiswarm.config import logs
from optiswarm.fields.webhook import WebhookSpec
from optiswarm.inputs.errors import InputError
from optiswarm.requests.fingerprint import fingerprint
from optiswarm.store.database import DatabaseUnavailableError
from optiswarm.store.schema import table_of
from optiswarm.store.submissions import Envelope
from optiswarm_service.http.responses import Json
from optiswarm_service.http.waiting import Hold, wait_for_reply
from optiswarm_service.services import Services

log = logging.getLogger(__name__)

T = TypeVar("T")


async def _envelope_maker(
    request: Request,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            min_length=1,
            max_length=255,
            description="The same key and body give the same resource, so a retry is safe.",
        ),
    ] = None,
) -> Callable[[WebhookSpec | None], Envelope]:
    settings, body = request.app.state.services.settings, request.state.body
    if request.path_params:  # the same body asks for something else of another job
        body = [request.path_params, body]

    def envelope(webhook: WebhookSpec | None) -> Envelope:
        if webhook and not settings.webhooks:
            raise InputError("/webhook", "The operator has turned webhooks off. Use `Prefer: wait` or the stream.")
        if webhook:
            webhook.check_address(settings.webhook_networks)
        request_hash = key and fingerprint(body)
        return Envelope(request.state.team, key, request_hash, webhook, settings.limits)

    return envelope


EnvelopeMaker = Annotated[Callable[[WebhookSpec | None], Envelope], Depends(_envelope_maker)]


async def reply_to_submission(
    services: Services,
    id: str,
    state: T,
    hold: Hold,
    read: Callable[[], T],
    is_done: Callable[[T], bool],
    encode: Callable[[T], bytes],
) -> Json[Any]:
    """`read` gives the state as it now is, and `encode` the reply for it."""
    log.info("Accepted", extra=logs.about(id))
    body = await run_in_threadpool(encode, state)  # now, since that may need the database
    if hold and not is_done(state):
        with suppress(DatabaseUnavailableError):  # it is stored, and a 503 would have the caller post it again
            # An earlier first read slows a tiny job.
            later = await wait_for_reply(services, id, hold, read, is_done, first_delay=0.03)
            body, state = await run_in_threadpool(encode, later), later
    return Json(body, 200 if hold and is_done(state) else 202, {"Location": f"/v1/{table_of(id).name}/{id}"})
