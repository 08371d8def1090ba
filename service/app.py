"""The FastAPI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline

from optiswarm import __version__
from optiswarm.settings import Settings
from service.context import Services
from service.metrics import Metrics
from service.replies import handle_errors
from service.routers import catalog, comparison, experiments, health, jobs, runs, trials
from service.schemas.errors import ERROR_SCHEMAS

_DESCRIPTION = """Post a job, watch it converge, fetch the result.

The least request is `{"problem": "spring"}` to `POST /v1/jobs`; with the header `Prefer: wait=30` the reply
holds the answer. Errors are RFC 9457 problems that name the field and the mend.
"""


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.services.start()
    yield
    await run_in_threadpool(app.state.services.stop)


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
    for module in (jobs, runs, trials, experiments, comparison, catalog, comparison, experiments, health):
        app.include_router(module.router)
    app.add_api_route("/", lambda: RedirectResponse("/docs"), include_in_schema=False)
    _add_error_schemas(app)
    return app


def _add_error_schemas(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        schema = generate()
        schema["components"]["schemas"] |= ERROR_SCHEMAS
        return schema

    app.openapi = openapi  # type: ignore[method-assign]
