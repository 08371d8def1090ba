"""What every route of the API does before its own work: admit the caller, check the query, read the body."""

import warnings
from collections.abc import Callable, Coroutine
from typing import Any, get_args, get_origin

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic.fields import FieldInfo
from pydantic.warnings import UnsupportedFieldAttributeWarning
from starlette.requests import ClientDisconnect

from optiswarm.config.limits import Limits
from optiswarm.fields.counting import check_counts
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError, NotFoundError, pointer_to
from optiswarm.inputs.names import quoted, suggest
from optiswarm_service.http.access import admit
from optiswarm_service.http.json_body import parse_json
from optiswarm_service.http.responses import Json
from optiswarm_service.openapi.responses import ERROR_RESPONSES

_PARSE_IN_PLACE = 10_000  # bytes; a larger body is parsed and checked off the event loop

# FastAPI silences this as it makes a body's validator, but ours are built later, on first use.
warnings.filterwarnings("ignore", "The 'alias' attribute", UnsupportedFieldAttributeWarning)


class _ParsedRequest(Request):
    """Its body is JSON whatever its Content-Type says, since `curl -d` calls everything a form."""

    def __init__(self, request: Request, body: bytes, value: Any) -> None:
        headers = [header for header in request.scope["headers"] if header[0] != b"content-type"]
        request.scope["headers"] = [*headers, (b"content-type", b"application/json")]
        super().__init__(request.scope, request.receive)
        self._body, self._json = body, value


class _CheckedRoute(APIRoute):
    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        returned = endpoint.__annotations__["return"]
        if get_origin(returned) is Json:
            options["response_model"] = get_args(returned)[0]
        if query := endpoint.__annotations__.get("query"):
            get_args(query)[0].describe_fields()  # FastAPI makes a parameter of each field, without the model's schema
        super().__init__(path, endpoint, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        # A route takes its query as one model.
        known = [name for each in self.dependant.query_params for name in each.field_info.annotation.model_fields]  # type: ignore[union-attr]

        async def check_then_handle(request: Request) -> Response:
            services, request.state.route = request.app.state.services, self.path
            _check_address(request, known)
            if self.path.startswith("/v1/"):
                request.state.team = await run_in_threadpool(admit, request, services.database, services.settings)
            if "id" in request.path_params:
                request.state.resource_id = request.path_params["id"]
            if self.body_field:
                request = await _with_body(request, services.limits, self.body_field.field_info)
            return await handle(request)

        return check_then_handle


def new_router(tag: str, prefix: str = "/v1") -> APIRouter:
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=_CheckedRoute,
        default_response_class=Json,
        responses=ERROR_RESPONSES,
        generate_unique_id_function=lambda route: route.name,
    )


def _check_address(request: Request, known: list[str]) -> None:
    if any("\x00" in value for value in request.path_params.values()):
        raise NotFoundError("There is nothing with a NUL character in its name.")
    for name, value in request.query_params.multi_items():
        if name not in known:
            raise InputError(pointer_to(name[:200]), f"Unknown query parameter {quoted(name)}. {suggest(name, known)}")
        if "\x00" in value:
            raise InputError(pointer_to(name), "Remove the NUL character from this text.")


async def _with_body(request: Request, limits: Limits, wanted: FieldInfo) -> Request:
    too_large = HTTPException(413, f"The limit is {limits.body_bytes:,} bytes in a body (OPTISWARM_MAX_BODY_BYTES).")
    if int(request.headers.get("content-length", 0)) > limits.body_bytes:
        raise too_large
    received = bytearray()
    try:
        async for chunk in request.stream():
            received += chunk
            if len(received) > limits.body_bytes:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(400, "The connection closed before the body ended.") from None
    body = bytes(received) if wanted.is_required() or received else b"{}"

    def count(value: dict[str, Any]) -> None:
        check_counts({name: each for name, each in value.items() if name in wanted.annotation.model_fields}, limits)  # type: ignore[union-attr]

    def read(model: Any = None) -> Any:
        request.state.body = value = parse_json(body, limits.nesting, count if model else None)
        if not isinstance(value, dict):
            raise InputError("", "The body must be a JSON object.")
        return parse(model, value) if model else value

    value = read() if len(body) <= _PARSE_IN_PLACE else await run_in_threadpool(read, wanted.annotation)
    return _ParsedRequest(request, body, value)
