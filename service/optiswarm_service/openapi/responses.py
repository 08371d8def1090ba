"""The schema of errors."""

from typing import Any

from optiswarm_service.http.responses import PROBLEM_JSON

_TEXT = {"type": "string"}
_PROBLEM = {
    "title": "Error",
    "type": "object",
    "required": ["type", "title", "status", "detail"],
    "properties": {
        "type": _TEXT,
        "title": _TEXT,
        "status": {"type": "integer"},
        "detail": _TEXT,
        "errors": {
            "type": "array",
            "description": "For bad input: a JSON Pointer into the body, or a parameter's name, and how to fix it.",
            "items": {
                "type": "object",
                "required": ["pointer", "detail"],
                "properties": {
                    "pointer": _TEXT,
                    "detail": _TEXT,
                    "position": {"type": "integer", "description": "In a formula, from 1."},
                },
            },
        },
    },
}

_MEANINGS: dict[int | str, str] = {
    422: "Bad input. Nothing was stored.",
    401: "The key is missing, unknown or revoked.",
    429: "The team has too much under way. Try again after `Retry-After` seconds.",
    "4XX": "The request cannot be served; `detail` says why.",
    503: "A part of the service is out. Try again after `Retry-After` seconds.",
}

ERROR_SCHEMAS = {"Error": _PROBLEM}
ERROR_RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {"description": meaning, "content": {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Error"}}}}
    for status, meaning in _MEANINGS.items()
}
