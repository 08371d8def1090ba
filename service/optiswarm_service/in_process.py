"""Serves the application to one command in its own process, with no socket, and loads only the routes that it calls."""

import asyncio
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager

import httpx
from starlette.routing import Match
from starlette.types import Receive, Scope, Send

from optiswarm.config.start_up import loading
from optiswarm_service.app import ROUTE_MODULES, app_without_routes, include_routes, running
from optiswarm_service.asgi_transport import AsgiTransport
from optiswarm_service.services import Services

_LAST_WEBHOOKS = 2.0  # seconds for those that are due as the command ends; the rest wait for the next process


class _RoutesOnDemand:
    def __init__(self, services: Services) -> None:
        self._app = app_without_routes(services)
        self._unloaded = list(ROUTE_MODULES)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._unloaded.sort(key=lambda name: (name not in scope["path"], name != "catalog"))  # the likeliest first
        while self._unloaded and not any(route.matches(scope)[0] is Match.FULL for route in self._app.routes):
            with loading():
                include_routes(self._app, self._unloaded.pop(0))
        await self._app(scope, receive, send)


@contextmanager
def serving(services: Services) -> Iterator[httpx.BaseTransport]:
    services.heavy_work.shares_api = False
    app, started, ending = _RoutesOnDemand(services), Future[asyncio.AbstractEventLoop](), asyncio.Event()

    async def serve() -> None:
        try:
            async with running(services, _LAST_WEBHOOKS):
                started.set_result(asyncio.get_running_loop())
                await ending.wait()
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    thread = threading.Thread(target=lambda: asyncio.run(serve()), name="service", daemon=True)
    thread.start()
    loop = started.result()
    try:
        yield AsgiTransport(app, loop)
    finally:
        services.notifier.close()
        loop.call_soon_threadsafe(ending.set)
        thread.join()
