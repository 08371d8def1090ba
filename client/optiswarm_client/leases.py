"""Renews leases in the background while the caller's function runs: on a thread, or as an asyncio task."""

import asyncio
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

from optiswarm_client.errors import OptiswarmError

_RENEWALS_PER_LEASE = 3  # so that one that fails does not lose the trial


@contextmanager
def renewing(renew: Callable[[], None], lease_seconds: float) -> Iterator[None]:
    def keep_renewing() -> None:
        while not stopped.wait(lease_seconds / _RENEWALS_PER_LEASE):
            with suppress(OptiswarmError):  # the next ask or tell reports a fault that lasts
                renew()

    stopped = threading.Event()
    thread = threading.Thread(target=keep_renewing, name="optiswarm-leases", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


@asynccontextmanager
async def async_renewing(renew: Callable[[], Awaitable[None]], lease_seconds: float) -> AsyncIterator[None]:
    async def keep_renewing() -> None:
        while True:
            await asyncio.sleep(lease_seconds / _RENEWALS_PER_LEASE)
            with suppress(OptiswarmError):
                await renew()

    task = asyncio.create_task(keep_renewing())
    try:
        yield
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)
