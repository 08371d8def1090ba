"""Server-sent events from anything that can say what is new."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Header, Request, Response
from fastapi.concurrency import run_in_threadpool
from sse_starlette import EventSourceResponse
from starlette.types import Receive, Scope, Send

from optiswarm.inputs.errors import BusyError, InputError, NotFoundError
from optiswarm.replies.encoding import to_json
from optiswarm.store.database import DatabaseUnavailableError
from optiswarm_service.replies.events import EventData
from optiswarm_service.services import Services

_PAUSE = 0.1  # between two batches, so at most ten progress events a second
_DONE = ".done"  # ends the id of `done`, which is otherwise that of the event before it


@dataclass(frozen=True)
class Resumption:
    after: str | None  # the id of the last event that the reader saw
    wants_no_more: bool


async def _resumption(
    request: Request,
    last_id: Annotated[
        str | None, Header(alias="Last-Event-ID", description="Resume after the event with this id.")
    ] = None,
) -> Resumption:
    if last_id is None or not last_id.endswith(_DONE):
        return Resumption(last_id, wants_no_more=False)
    # Our client's streams end with `done` wherever they begin, and its release 0.1.0 takes a 204 for a cut.
    is_our_client = request.headers.get("user-agent", "").startswith("optiswarm-client/")
    return Resumption(last_id.removesuffix(_DONE), wants_no_more=not is_our_client)


Resume = Annotated[Resumption, Depends(_resumption)]


def invalid_event_id() -> InputError:
    return InputError("/Last-Event-ID", "Give the id of an event of this stream, or leave the header out.")


@dataclass(frozen=True)
class Event:
    name: str
    id: str
    data: EventData | bytes

    def encode(self) -> bytes:
        event_id = self.id + _DONE if self.name == "done" else self.id
        return b"id: %s\nevent: %s\ndata: %s\n\n" % (event_id.encode(), self.name.encode(), to_json(self.data))


class EventBatch:
    def __init__(self, events: list[Event], caught_up: bool) -> None:
        self.text = b"".join(event.encode() for event in events)
        self.caught_up = caught_up
        self.last = bool(events) and events[-1].name == "done"


class _CountedStream(EventSourceResponse):
    def __init__(self, events: AsyncIterator[bytes], services: Services, team: str) -> None:
        super().__init__(events, sep="\n", send_timeout=60)  # a reader that stops reading gives up its place
        self._services, self._team = services, team

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        open_streams, limits = self._services.open_streams, self._services.limits
        if open_streams[self._team] >= limits.streams:
            raise BusyError(limits.sentence("streams", "Close some"))
        open_streams[self._team] += 1
        try:
            await super().__call__(scope, receive, send)
        finally:
            open_streams[self._team] -= 1


async def stream(
    services: Services, team: str, watched_id: str, read: Callable[[], EventBatch], resume: Resumption
) -> Response:
    first = await run_in_threadpool(read)  # once the stream has begun, an error can no longer be a status
    if first.last and resume.wants_no_more:
        return Response(status_code=204)  # which tells an EventSource to stop reconnecting
    return _CountedStream(_follow(services, watched_id, read, first), services, team)


async def _follow(
    services: Services, watched_id: str, read: Callable[[], EventBatch], batch: EventBatch
) -> AsyncIterator[bytes]:
    yield batch.text
    async with aclosing(services.notifier.changes(watched_id)) as changes:
        while not batch.last:
            if batch.text:
                await asyncio.sleep(_PAUSE)
            if batch.caught_up and await anext(changes, "closed") == "closed":
                return
            try:
                batch = await run_in_threadpool(read)
            except NotFoundError:  # deleted meanwhile
                return
            except DatabaseUnavailableError:
                batch = EventBatch([], caught_up=True)
            if batch.text:
                yield batch.text
