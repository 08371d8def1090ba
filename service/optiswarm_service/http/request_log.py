"""What happens around every request: its id, its log line, its latency, and the check of Host and Origin."""

import logging
import re
import secrets
import time

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from optiswarm.config import logs
from optiswarm.store import keys
from optiswarm.store.database import DatabaseUnavailableError
from optiswarm_service.http import access
from optiswarm_service.http.metrics import Metrics
from optiswarm_service.http.responses import problem
from optiswarm_service.http.root_path import own_path
from optiswarm_service.services import Services

log = logging.getLogger(__name__)

_PROBES = ("/healthz", "/readyz", "/metrics")
_METHODS = ("GET", "HEAD", "POST", "DELETE", "OPTIONS")


def _is_live(path: str) -> bool:
    return path.startswith("/v1/") or path in _PROBES


class RequestLogMiddleware:
    def __init__(self, app: ASGIApp, services: Services, metrics: Metrics) -> None:
        self._app, self._services, self._metrics = app, services, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request, path = Request(scope), own_path(scope)
        request.state.began = began = time.monotonic()
        given = request.headers.get("x-request-id", "")
        request_id = given if re.fullmatch(r"[\w.:-]{1,100}", given, re.ASCII) else secrets.token_hex(8)
        logs.request_id.set(request_id)

        async def send_and_log(message: Message) -> None:
            if message["type"] == "http.response.start":
                more = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                if not any(name == b"cache-control" for name, _ in message.get("headers", ())) and _is_live(path):
                    more.append((b"cache-control", b"no-store"))  # or a proxy's cache may keep a job unfinished
                message["headers"] = [*message.get("headers", ()), *more]
                self._record(scope, path, message["status"], time.monotonic() - began)
            await send(message)

        # Routes under /v1 make this check themselves, once they know that the caller has no key.
        refusal = None if path.startswith("/v1/") else access.host_or_origin_refusal(request, self._services.settings)
        if refusal and not await run_in_threadpool(self._has_keys):
            return await problem(refusal.status_code, refusal.detail)(scope, receive, send_and_log)
        return await self._app(scope, receive, send_and_log)

    def _has_keys(self) -> bool:
        try:
            with self._services.database.reading() as connection:
                return keys.any_keys(connection)
        except DatabaseUnavailableError:
            return True  # a probe must still learn that the database is out

    def _record(self, scope: Scope, path: str, status: int, seconds: float) -> None:
        state = scope.get("state", {})
        # Labels come from fixed sets, so no caller can make the metrics grow.
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self._metrics.latency.labels(method, state.get("route", "other"), status).observe(seconds)
        fields = {"method": method, "path": path[:200], "status": status, "team": state.get("team")}
        fields |= logs.about(state["resource_id"]) if "resource_id" in state else {}
        level = logging.DEBUG if path in _PROBES and status == 200 else logging.INFO
        log.log(level, "Answered", extra=fields | {"milliseconds": round(1000 * seconds, 1)})
