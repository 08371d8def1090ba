"""/healthz, /readyz and /metrics"""

from fastapi import Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

import optiswarm_migrations as migrations
from optiswarm import __version__
from optiswarm.store.database import DatabaseUnavailableError
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json, error_response
from optiswarm_service.openapi.responses import file_responses
from optiswarm_service.replies.errors import error_reply
from optiswarm_service.replies.health import Health, Readiness
from optiswarm_service.services import InjectedServices

router = new_router("Operations", prefix="")


@router.get("/healthz")
async def check_alive() -> Json[Health]:
    """The process is alive."""
    return Json({"status": "ok", "version": __version__})


@router.get("/readyz", response_model=Readiness)
def check_ready(services: InjectedServices) -> Response:
    """Jobs can be stored and run. If not, the 503 has `parts`, which says what is unavailable."""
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
        unready = error_reply(503, " ".join(filter(None, outages.values())))
        return error_response({**unready, "parts": parts}, {"Retry-After": "2"})
    return Json[Readiness]({"status": "ok", "version": __version__, "parts": parts})


@router.get("/metrics", response_class=Response, responses=file_responses("Prometheus's text format.", "text/plain"))
def get_metrics(request: Request) -> Response:
    """Metrics for Prometheus."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)
