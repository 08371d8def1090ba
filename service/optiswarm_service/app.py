"""The FastAPI application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi_offline import FastAPIOffline

from optiswarm import __version__
from optiswarm.settings import Settings
from optiswarm_service.background.expiry import keep_expiring
from optiswarm_service.background.webhooks import keep_delivering
from optiswarm_service.http.metrics import Metrics
from optiswarm_service.http.request_log import Observing
from optiswarm_service.http.responses import handle_errors
from optiswarm_service.replies.errors import ERROR_SCHEMAS
from optiswarm_service.routes import catalog, comparison, experiments, health, jobs, runs, trials
from optiswarm_service.routes.dashboard import add_dashboard
from optiswarm_service.services import Services

_DESCRIPTION = """Post a job, watch it converge, fetch the result.

The least request is `{"problem": "spring"}` to `POST /v1/jobs`; with the header `Prefer: wait=30` the reply
holds the answer. Errors are RFC 9457 problems that name the field and say how to fix it.
"""


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    services: Services = app.state.services
    database, settings = services.database, services.settings
    services.start()
    chores = [asyncio.create_task(keep_delivering(database, settings))] if settings.webhooks else []
    chores += [asyncio.create_task(keep_expiring(database, settings.retention_days))] if settings.retention_days else []
    yield
    for chore in chores:
        chore.cancel()
    await asyncio.gather(*chores, return_exceptions=True)
    await run_in_threadpool(services.stop)


def create_app(settings: Settings) -> FastAPI:
    app = FastAPIOffline(
        title="Optiswarm",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=_lifespan,
        redoc_url=None,
        static_url="/docs-assets",
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0, "tryItOutEnabled": True},
    )
    app.state.services = Services(settings)
    app.state.metrics = Metrics(app.state.services.database)
    handle_errors(app)
    app.add_middleware(Observing, services=app.state.services, metrics=app.state.metrics)
    for module in (jobs, runs, trials, experiments, comparison, catalog, health):
        app.include_router(module.router)
    add_dashboard(app)
    _complete_schema(app)
    return app


def _complete_schema(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        schema = generate()
        schema["components"]["schemas"] |= ERROR_SCHEMAS
        schema["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        schema["security"] = [{"key": []}, {}]  # none is needed until the first is created
        return schema

    app.openapi = openapi  # type: ignore[method-assign]
