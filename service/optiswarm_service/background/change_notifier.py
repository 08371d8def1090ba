"""Lets requests sleep until a job changes, holding no connection meanwhile."""

import asyncio
import math
from collections.abc import AsyncGenerator
from contextlib import suppress

_POLL = 1.0  # seconds after which a waiting request reads anyway, since signals can be lost


class ChangeNotifier:
    def __init__(self) -> None:
        self._events: dict[str, set[asyncio.Event]] = {}
        self._loop: asyncio.AbstractEventLoop | None = None
        self._closing = False

    def notify(self, changed_id: str) -> None:
        """May be called from any thread."""
        if self._loop and changed_id in self._events:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._wake, changed_id)

    def close(self) -> None:
        """End every wait and stream, so that the server can stop."""
        self._closing = True
        for watched_id in list(self._events):
            self.notify(watched_id)

    async def changes(self, watched_id: str, seconds: float = math.inf, first_delay: float = 0) -> AsyncGenerator[None]:
        """Yields within `first_delay` seconds, then whenever it is worth reading again, and last at the deadline."""
        loop = self._loop = asyncio.get_running_loop()
        deadline, event = loop.time() + seconds, asyncio.Event()
        self._events.setdefault(watched_id, set()).add(event)
        try:
            pause = first_delay
            while True:
                if pause:
                    timer = loop.call_later(min(pause, deadline - loop.time()), event.set)
                    try:
                        await event.wait()
                    finally:
                        timer.cancel()
                event.clear()
                yield
                if self._closing or loop.time() >= deadline:
                    return
                pause = _POLL
        finally:
            self._events[watched_id].discard(event)
            if not self._events[watched_id]:
                del self._events[watched_id]

    def _wake(self, changed_id: str) -> None:
        for event in self._events.get(changed_id, ()):
            event.set()
