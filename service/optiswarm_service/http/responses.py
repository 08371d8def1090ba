"""Strict JSON out, and every error as an RFC 9457 problem."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import pydantic_core
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from optiswarm.errors import BusyError, ConflictError, InputError, NotFoundError
from optiswarm.inputs import explain
from optiswarm.store.database import DatabaseUnavailableError

PROBLEM_JSON = "application/problem+json"
_MOST_ERRORS = 20

log = logging.getLogger(__name__)


def to_json(content: Any) -> bytes:
    """Floats round-trip exactly, and one that is not finite is null."""
    return pydantic_core.to_json(content, inf_nan_mode="null")


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        return to_json(content)


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any) -> Json:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return Json(body | more, status, headers, PROBLEM_JSON)


def _refusal(errors: Sequence[InputError]) -> Json:
    listed = [{name: value for name, value in vars(error).items() if value is not None} for error in errors]
    return problem(422, " ".join(map(str, errors[:3])), errors=listed)


async def _reply_to(request: Request, error: Exception) -> Json:
    match error:
        case InputError():
            return _refusal([error])
        case RequestValidationError():
            return _refusal([explain(each, skip=1) for each in error.errors()[:_MOST_ERRORS]])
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
