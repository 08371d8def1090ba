"""Reads JSON as people send it, and refuses what JSON parsers disagree on."""

import json
import math
import re
from collections.abc import Callable
from typing import Any

from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.inputs.names import quoted

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_LONGEST_INTEGER = 40  # digits


class _Repeated(dict[str, Any]):
    key: str


def parse_json(body: bytes, most_nesting: int, check_counts: Callable[[dict[str, Any]], None] | None = None) -> Any:
    """`check_counts` sees an object before the time goes into looking at each of its values."""
    text = _decode(body)
    if not text.strip():
        raise InputError("", 'The body is empty. Send a JSON object, such as {"problem": "spring"}.')
    try:
        value = json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(
            "", f"The body is not JSON: {error.msg.removesuffix(' at')} at {place}.{_hint(text, error.pos)}"
        ) from None
    except RecursionError:
        raise InputError("", _too_deep(most_nesting)) from None
    if check_counts and isinstance(value, dict):
        check_counts(value)
    _check(value, (), most_nesting)
    return value


def _decode(body: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        return body.decode(json.detect_encoding(body)).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        detail = f"The body is not valid UTF-8 or UTF-16 at byte {error.start}. Save or send it as UTF-8."
        raise InputError("", detail) from None


def _hint(text: str, position: int) -> str:
    here = text[position : position + 2]
    if here.startswith(("'", "\N{LEFT DOUBLE QUOTATION MARK}")):
        return ' JSON takes only straight double quotes (").'
    if here in ("//", "/*") or here.startswith("#"):
        return " JSON has no comments."
    if here.startswith(("}", "]")) and text[:position].rstrip().endswith(","):
        return " Remove the comma before it."
    if here[:1].isalpha():
        return " Keys and text need double quotes; your shell may have removed them."
    return ""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    repeated, seen = _Repeated(members), set()
    for key, _ in pairs:
        if key in seen:
            repeated.key = key
        seen.add(key)
    return repeated


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) <= _LONGEST_INTEGER else float(digits)


def _too_deep(most_nesting: int) -> str:
    return f"The limit is {most_nesting} levels of nesting (OPTISWARM_MAX_NESTING). Flatten the body."


def _is_a_result(path: tuple[str | int, ...]) -> bool:
    """What an evaluator computed may be NaN or infinite, which makes its trial a failure."""
    return len(path) > 2 and path[0] in ("results", "known") and path[2] in ("value", "values", "constraints")


def _check(value: Any, path: tuple[str | int, ...], most_nesting: int) -> None:
    if isinstance(value, float) and not math.isfinite(value) and not _is_a_result(path):
        raise InputError(pointer_to(*path), "Give a finite number: not NaN, Infinity or one beyond 1.8e308.")
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise InputError(pointer_to(*path), "Remove the NUL character or lone surrogate from this text.")
    if not isinstance(value, (dict, list)):
        return
    if len(path) >= most_nesting:
        raise InputError(pointer_to(*path), _too_deep(most_nesting))
    if isinstance(value, dict):
        for key in value:
            if len(key) > 200 or _UNSTORABLE.search(key):
                detail = f"The key {quoted(key)} is over 200 characters, or holds NUL or a lone surrogate."
                raise InputError(pointer_to(*path), detail)
    if isinstance(value, _Repeated):
        raise InputError(pointer_to(*path, value.key), f"The key {quoted(value.key)} appears twice; keep one.")
    for key, member in value.items() if isinstance(value, dict) else enumerate(value):
        if type(member) is not float or not math.isfinite(member):
            _check(member, (*path, key), most_nesting)
