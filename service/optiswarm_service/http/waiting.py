"""`Prefer: wait`: holding a reply until the work is done."""

import re
import time
from collections.abc import Callable
from contextlib import aclosing
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Header, Request

from optiswarm_service.services import Services

LONGEST_WAIT = 55  # seconds; nginx and many load balancers give up on a silent reply at 60
_WAIT = re.compile(r'(?:^|[,;])\s*wait\s*(?:=\s*"?([0-9]+(?:\.[0-9]+)?)"?)?\s*(?:[,;]|$)', re.IGNORECASE)
_QUOTED_TEXT = re.compile(r'"(?:([0-9.]+)|(?:[^"\\]|\\.)*)(?:"|$)')

T = TypeVar("T")


@dataclass(frozen=True)
class Hold:
    seconds: float  # as asked for
    began: float  # when the request came, on the monotonic clock

    def __bool__(self) -> bool:
        return self.seconds > 0

    def left(self) -> float:
        """A proxy's time-out also counts the time that went into checking and storing the request."""
        return max(min(self.seconds, self.began + LONGEST_WAIT - time.monotonic()), 0.0)


def seconds_preferred(lines: list[str]) -> float:
    """Several `Prefer` lines are one list, in which the first `wait` counts (RFC 7240)."""
    match = _WAIT.search(_QUOTED_TEXT.sub(lambda text: text[0] if text[1] else '""', ",".join(lines)))
    return float(match[1] or LONGEST_WAIT) if match else 0.0


async def _hold(
    request: Request,
    prefer: Annotated[
        str | None,
        Header(description="`wait=N` holds the reply for up to N seconds (55 at most) until the work is done."),
    ] = None,
) -> Hold:
    # `prefer` puts the header in the schema, but has only its first line.
    return Hold(seconds_preferred(request.headers.getlist("prefer")), request.state.began)


Wait = Annotated[Hold, Depends(_hold)]


async def wait_for_reply(
    services: Services,
    resource_id: str,
    hold: Hold,
    read: Callable[[], T],
    is_ready: Callable[[T], bool],
    first_delay: float = 0,
    caller: Request | None = None,
) -> T:
    """What `read` returns as soon as it is ready, or as it stands when the hold ends.

    Give the `caller` if reading takes something on its behalf: that stops once it has disconnected. If it may
    build a large problem, another process must be able to call it.
    """
    async with aclosing(services.notifier.changes(resource_id, hold.left(), first_delay)) as changes:
        await anext(changes)
        reply = await services.heavy_work.run_if_heavy(read)
        if is_ready(reply):
            return reply
        async for _ in changes:
            if caller and await caller.is_disconnected():
                break
            reply = await services.heavy_work.run_if_heavy(read)
            if is_ready(reply):
                break
    return reply
