"""The FastAPI application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi_offline import FastAPIOffline

from optiswarm import __version__
from optiswarm.config.settings import Settings
from optiswarm_service.background.expiry import keep_expiring
from optiswarm_service.background.webhooks import keep_delivering
from optiswarm_service.http.cross_origin import CrossOriginMiddleware
from optiswarm_service.http.methods import MethodsMiddleware
from optiswarm_service.http.metrics import Metrics
from optiswarm_service.http.request_log import RequestLogMiddleware
from optiswarm_service.http.responses import handle_errors
from optiswarm_service.http.root_path import RootPathMiddleware
from optiswarm_service.openapi.document import complete_openapi
from optiswarm_service.routes.dashboard import add_dashboard
from optiswarm_service.services import Services

ROUTE_MODULES = (  # in the order of the API's documentation
    "jobs",
    "runs",
    "diversity",
    "fronts",
    "front_plots",
    "trials",
    "experiments",
    "uploads",
    "comparison",
    "catalog",
    "maps",
    "tables",
    "health",
)

_DESCRIPTION = """Post a job, watch it converge, fetch the result.

The smallest request is `{"problem": "spring"}` to `POST /v1/jobs`; with the header `Prefer: wait=30` the reply
holds the answer. Errors are RFC 9457 problems that name the field and say how to fix it.
"""


@asynccontextmanager
async def running(services: Services, last_webhooks: float = 0) -> AsyncIterator[None]:
    """What works beside the requests. At the end, the webhooks that are due get `last_webhooks` seconds."""
    database, settings, ending = services.database, services.settings, asyncio.Event()
    services.start()
    sender = [asyncio.create_task(keep_delivering(database, settings, ending))] if settings.webhooks else []
    expiry = [asyncio.create_task(keep_expiring(database, settings.retention_days))] if settings.retention_days else []
    yield
    if sender and last_webhooks:
        ending.set()
        await asyncio.wait(sender, timeout=last_webhooks)
    for task in sender + expiry:
        task.cancel()
    await asyncio.gather(*sender, *expiry, return_exceptions=True)
    await run_in_threadpool(services.stop)


def create_app(settings: Settings) -> FastAPI:
    app = app_without_routes(Services(settings))
    for name in ROUTE_MODULES:
        include_routes(app, name)
    add_dashboard(app, settings.root_path)
    complete_openapi(app)
    return app


def include_routes(app: FastAPI, module: str) -> None:
    app.include_router(import_module(f"optiswarm_service.routes.{module}").router)


def app_without_routes(services: Services) -> FastAPI:
    settings = services.settings
    app = FastAPIOffline(
        title="Optiswarm",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lambda _: running(services),
        separate_input_output_schemas=False,  # a reply's `spec` has the schema of the request
        redoc_url=None,
        static_url="/docs-assets",
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0, "tryItOutEnabled": True},
    )
    app.state.services = services
    app.state.metrics = Metrics(services.database)
    handle_errors(app)
    # A request passes through these from the last to the first.
    app.add_middleware(MethodsMiddleware, routes=app.router.routes)
    app.add_middleware(CrossOriginMiddleware, origins=settings.cors_origins)
    app.add_middleware(RequestLogMiddleware, services=services, metrics=app.state.metrics)
    app.add_middleware(RootPathMiddleware, root=settings.root_path)
    return app
