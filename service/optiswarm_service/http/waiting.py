"""`Prefer: wait`: holding a reply until the work is done."""

import re
from collections.abc import Callable
from contextlib import aclosing
from typing import Annotated, TypeVar

from fastapi import Depends, Header, Request
from fastapi.concurrency import run_in_threadpool

from optiswarm_service.replies.experiments import Experiment
from optiswarm_service.replies.jobs import Job
from optiswarm_service.services import Services

LONGEST_WAIT = 60
_WAIT = re.compile(r'(?:^|[,;])\s*wait\s*(?:=\s*"?([0-9]+(?:\.[0-9]+)?)"?)?\s*(?:[,;]|$)', re.IGNORECASE)

T = TypeVar("T")


async def _wait_seconds(
    prefer: Annotated[
        str | None,
        Header(description="`wait=N` holds the reply for up to N seconds (60 at most) until the work is done."),
    ] = None,
) -> float:
    match = _WAIT.search(prefer or "")
    return min(float(match[1] or LONGEST_WAIT), LONGEST_WAIT) if match else 0.0


Wait = Annotated[float, Depends(_wait_seconds)]


def is_done(reply: Job | Experiment) -> bool:
    return reply["done"]


async def wait_for_reply(
    services: Services,
    resource_id: str,
    seconds: float,
    read: Callable[[], T],
    is_ready: Callable[[T], bool],
    first_delay: float = 0,
    caller: Request | None = None,
) -> T:
    """What `read` returns as soon as it is ready, or as it stands after `seconds`.

    Give the `caller` if reading takes something on its behalf: that stops once it has disconnected.
    """
    async with aclosing(services.notifier.changes(resource_id, seconds, first_delay)) as changes:
        await anext(changes)
        reply = await run_in_threadpool(read)
        if is_ready(reply):
            return reply
        async for _ in changes:
            if caller and await caller.is_disconnected():
                break
            reply = await run_in_threadpool(read)
            if is_ready(reply):
                break
    return reply
