"""Errors, as RFC 9457 problem details."""

from collections.abc import Sequence
from http import HTTPStatus
from typing import NotRequired

from typing_extensions import TypedDict

from optiswarm.inputs.errors import InputError
from optiswarm.replies.schema import documented

PROBLEM_JSON = "application/problem+json"


@documented
class FieldError(TypedDict):
    pointer: str
    """A JSON Pointer into the body, or `/` and the name of a query parameter or header."""
    detail: str
    """What is wrong, and how to fix it."""
    position: NotRequired[int]
    """The position of the faulty character in a formula, counted from 1."""


@documented
class Error(TypedDict):
    """RFC 9457 problem details."""

    type: str
    title: str
    status: int
    detail: str
    errors: NotRequired[list[FieldError]]
    """For invalid input: the fields at fault."""
    parts: NotRequired[dict[str, str]]
    """From /readyz: for each dependency, `ok` or what is wrong with it."""


def error_reply(status: int, detail: str) -> Error:
    return {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}


def invalid_input_reply(errors: Sequence[InputError]) -> Error:
    return {**error_reply(422, " ".join(map(str, errors[:3]))), "errors": [_field_error(each) for each in errors]}


def _field_error(error: InputError) -> FieldError:
    reply: FieldError = {"pointer": error.pointer, "detail": error.detail}
    if error.position is not None:
        reply["position"] = error.position
    return reply
