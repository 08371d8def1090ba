"""What all resources have in common: `Prefer: wait`, `Idempotency-Key` and paging."""

import hashlib
import json
import logging
import re
from collections.abc import Callable
from contextlib import aclosing, suppress
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Header, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from optiswarm import logs
from optiswarm.errors import InputError, NotFoundError
from optiswarm.inputs import Input
from optiswarm.names import Registry
from optiswarm.requests.webhook import WebhookSpec
from optiswarm.store.database import DatabaseUnavailableError
from optiswarm.store.submissions import Envelope
from optiswarm_service.http.responses import Json
from optiswarm_service.services import Services

log = logging.getLogger(__name__)

LONGEST_WAIT = 60
_WAIT = re.compile(r'(?:^|[,;])\s*wait\s*(?:=\s*"?([0-9]+(?:\.[0-9]+)?)"?)?\s*(?:[,;]|$)', re.IGNORECASE)

T = TypeVar("T")
View = dict[str, Any]


async def _wait_seconds(
    prefer: Annotated[
        str | None, Header(description="`wait=N` holds the reply for up to N seconds (60 at most) until done.")
    ] = None,
) -> float:
    match = _WAIT.search(prefer or "")
    return min(float(match[1] or LONGEST_WAIT), LONGEST_WAIT) if match else 0.0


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

    def envelope(webhook: WebhookSpec | None) -> Envelope:
        if webhook and not settings.webhooks:
            raise InputError("/webhook", "The operator has turned webhooks off. Use `Prefer: wait` or the stream.")
        if webhook:
            webhook.check_address(settings.webhook_networks)
        request_hash = key and hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
        return Envelope(request.state.team, key, request_hash, webhook, settings.limits)

    return envelope


async def _team(request: Request) -> str:
    return request.state.team


Wait = Annotated[float, Depends(_wait_seconds)]
EnvelopeMaker = Annotated[Callable[[WebhookSpec | None], Envelope], Depends(_envelope_maker)]
Team = Annotated[str, Depends(_team)]


async def when(
    services: Services,
    resource_id: str,
    seconds: float,
    look: Callable[[], View],
    *fields: str,
    first: float = 0,
    caller: Request | None = None,
) -> View:
    """What `look` gives as soon as it is done or one of its `fields` is set, or as it stands after `seconds`.

    Give the `caller` if looking takes something on its behalf: that stops once it has hung up.
    """
    view: View = {}
    async with aclosing(services.watchers.changes(resource_id, seconds, first)) as changes:
        async for _ in changes:
            if view and caller and await caller.is_disconnected():
                break
            view = await run_in_threadpool(look)
            if any(map(view.get, ("done", *fields))):
                break
    return view


def creating(model: type) -> dict[str, Any]:
    """How a route that creates something answers, for its decorator."""
    done = {"model": model, "description": "Done within the time that `Prefer: wait` allowed."}
    return {"status_code": 202, "response_model": model, "response_description": "Accepted.", "responses": {200: done}}


async def created(services: Services, view: View, seconds: float, look: Callable[[], View]) -> Json:
    log.info("Accepted", extra=logs.about(view["id"]))
    if seconds and not view["done"]:
        with suppress(DatabaseUnavailableError):  # it is stored, and a 503 would have the caller post it again
            view = await when(services, view["id"], seconds, look, first=0.03)  # an earlier look slows a tiny job
    return Json(view, 200 if seconds and view["done"] else 202, {"Location": view["links"]["self"]})


class PageQuery(Input):
    limit: int = Field(100, ge=1, le=1000)
    cursor: str | None = None
    """The `next_cursor` of the page before."""

    @property
    def position(self) -> int | None:
        if not self.cursor:
            return None
        if not re.fullmatch("[0-9]{1,18}", self.cursor):
            raise InputError("/cursor", "Give the `next_cursor` of the page before, or leave it out.")
        return int(self.cursor)

    def window(self, total: int) -> range:
        """The page's part of a list of fixed length."""
        return range(total)[self.position or 0 :][: self.limit]


def page(items: list[View], next_position: int | None) -> Json:
    return Json({"items": items, "next_cursor": None if next_position is None else str(next_position)})


def page_of(query: PageQuery, total: int, items: Callable[[range], list[View]]) -> Json:
    window = query.window(total)
    return page(items(window), window.stop if window.stop < total else None)


def entry(registry: Registry[T], name: str) -> T:
    try:
        return registry.find(name)
    except InputError as error:
        raise NotFoundError(error.detail) from None
