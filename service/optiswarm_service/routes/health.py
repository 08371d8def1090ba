"""/healthz, /readyz and /metrics"""

from typing import Literal

from fastapi import Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

import optiswarm_migrations as migrations
from optiswarm import __version__
from optiswarm.store.database import DatabaseUnavailableError
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json, problem
from optiswarm_service.replies.base import Reply, files
from optiswarm_service.services import Context

router = new_router("Operations", prefix="")


class Health(Reply):
    status: Literal["ok"]
    version: str


class Readiness(Health):
    parts: dict[str, str]


@router.get("/healthz", response_model=Health)
async def check_alive() -> Json:
    """The process is alive."""
    return Json({"status": "ok", "version": __version__})


@router.get("/readyz", response_model=Readiness)
def check_ready(services: Context) -> Json:
    """Jobs can be stored and run. If not, the 503 has `parts`, which says what is out."""
    outages: dict[str, str | None] = {"database": None, **services.dispatcher.outages()}
    try:
        migrations.require_current(services.database)
        if services.database.refuses_writes:
            outages["database"] = "The database refuses writes; it may be full."
    except migrations.SchemaError as error:
        outages["database"] = str(error)
    except DatabaseUnavailableError:
        outages["database"] = "The database does not answer."
    parts = {part: outage or "ok" for part, outage in outages.items()}
    if any(outages.values()):
        return problem(503, " ".join(filter(None, outages.values())), {"Retry-After": "2"}, parts=parts)
    return Json({"status": "ok", "version": __version__, "parts": parts})


@router.get("/metrics", response_class=Response, responses=files("Prometheus's text format.", "text/plain"))
def get_metrics(request: Request) -> Response:
    """Metrics for Prometheus."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)
