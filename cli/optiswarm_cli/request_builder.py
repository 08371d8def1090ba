"""Builds a request from a JSON file and from options."""

import json
import sys
from pathlib import Path
from typing import Any

from optiswarm.errors import InputError
from optiswarm_cli.exit_codes import Exit, fail

_MAX_BYTES = 100_000_000
_MAX_NESTING = 200  # the service applies its own, lower limits


def is_file(argument: str) -> bool:
    return argument == "-" or argument.lower().endswith(".json") or "/" in argument


def read_spec(file: str | None) -> dict[str, Any]:
    from optiswarm_client.options import StopOptions
    from optiswarm_service.http.json_body import parse_json

    if file is None:
        return {}
    name = "standard input" if file == "-" else file
    try:
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
            content = source.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise InputError("", f"The limit is {_MAX_BYTES:,} bytes. Is this the right file?")
        spec = parse_json(content, _MAX_NESTING)
    except OSError as error:
        fail(f"Cannot read {name}: {error.strerror}.", Exit.REFUSED)
    except InputError as error:
        fail(f"{name}: {error}", Exit.REFUSED)
    if not isinstance(spec, dict):
        fail(f'{name} must hold a JSON object, such as {{"problem": "spring"}}.', Exit.REFUSED)
    # The client would take these as its own keywords.
    for key in spec.keys() & {*StopOptions.__annotations__, "idempotency_key"}:
        advice = "Remove it" if key == "idempotency_key" else f'Write "stop": {{"{key}": ...}}'
        fail(f"{name}: /{key}: Unknown field. {advice}.", Exit.REFUSED)
    return spec


def overlay(given: Any, **options: Any) -> Any:
    """`given` with the options that are set. A bare name becomes an object; the service refuses anything else."""
    changes = {name: value for name, value in options.items() if value is not None}
    if not changes:
        return given
    given = {"name": given} if isinstance(given, str) else given or {}
    return given | changes if isinstance(given, dict) else given


def with_parameters(algorithm: Any, assignments: list[str]) -> Any:
    parameters = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            fail(f"Write --parameter as name=value, not {assignment!r}.", Exit.REFUSED)
        try:
            parameters[name.strip()] = json.loads(text)
        except ValueError:
            parameters[name.strip()] = text
    earlier = algorithm.get("parameters") if isinstance(algorithm, dict) else None
    if parameters and isinstance(earlier, dict):
        parameters = earlier | parameters
    return overlay(algorithm, parameters=parameters or None)


def split_names(repeated: list[str] | None) -> list[str] | None:
    """From an option that may be repeated, hold commas, or both."""
    return [name.strip() for each in repeated or () for name in each.split(",") if name.strip()] or None
