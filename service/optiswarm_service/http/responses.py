"""Strict JSON out, and every error as an RFC 9457 problem."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any, Generic, TypeVar

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, StreamingResponse
from starlette.exceptions import HTTPException
from starlette.middleware.errors import ServerErrorMiddleware

from optiswarm.inputs.base import explain
from optiswarm.inputs.errors import BusyError, ConflictError, InputError, NotFoundError
from optiswarm.replies.encoding import to_json
from optiswarm.store.database import DatabaseUnavailableError
from optiswarm_service.replies.errors import PROBLEM_JSON, Error, error_reply, invalid_input_reply

T = TypeVar("T")

_MOST_ERRORS = 20

log = logging.getLogger(__name__)


class Json(JSONResponse, Generic[T]):
    """A route that returns `Json[Job]` has `Job` as its schema, and mypy holds all but bytes to that."""

    def __init__(
        self,
        content: T | bytes,
        status_code: int = 200,
        headers: Mapping[str, str] | None = None,
        media_type: str | None = None,
    ) -> None:
        super().__init__(content, status_code, headers, media_type)

    def render(self, content: T | bytes) -> bytes:
        return to_json(content)


async def encoded(content: T, status_code: int = 200, headers: Mapping[str, str] | None = None) -> Json[T]:
    """For a reply that may be large, in a route that runs on the event loop."""
    return await run_in_threadpool(Json, content, status_code, headers)


class CsvDownload(StreamingResponse):
    """Its lines are sent as they are made, unless another process makes them: that one hands them over whole."""

    def __init__(self, lines: Iterable[str], file_name: str) -> None:
        self._lines, self._headers_given = lines, {"Content-Disposition": f'attachment; filename="{file_name}"'}
        super().__init__(lines, headers=self._headers_given, media_type="text/csv")

    def __reduce__(self) -> tuple[Any, ...]:
        return Response, ("".join(self._lines), 200, self._headers_given, "text/csv")


def error_response(error: Error, headers: Mapping[str, str] | None = None) -> Json[Error]:
    return Json(error, error["status"], headers, PROBLEM_JSON)


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Json[Error]:
    return error_response(error_reply(status, detail), headers)


async def _reply_to(request: Request, error: Exception) -> Json[Error]:
    match error:
        case InputError():
            return error_response(invalid_input_reply([error]))
        case RequestValidationError():
            errors = [explain(each, skip=1) for each in error.errors()[:_MOST_ERRORS]]
            return error_response(invalid_input_reply(errors))
        case NotFoundError():
            return problem(404, str(error))
        case ConflictError():
            return problem(409, str(error))
        case BusyError():
            return problem(429, str(error), {"Retry-After": "5"})
        case HTTPException(status_code=404):
            return problem(404, "There is no such route. /docs lists them.")
        case HTTPException():
            return problem(error.status_code, error.detail, error.headers)
        case DatabaseUnavailableError():
            log.warning("The database is unavailable: %s", error)
            return problem(503, "The database is down, full or too busy. Try again shortly.", {"Retry-After": "2"})
    return problem(500, "The service has a fault; its log has the details.")


def handle_errors(app: FastAPI) -> None:
    known = (InputError, RequestValidationError, NotFoundError, ConflictError, HTTPException, DatabaseUnavailableError)
    for kind in (*known, BusyError, Exception):
        app.add_exception_handler(kind, _reply_to)
    # Starlette's own is outside all other middleware, where a 500 would get no request id and no CORS headers.
    app.add_middleware(ServerErrorMiddleware, handler=_reply_to)
