"""Lays options over a request."""

import json
from typing import Any

from optiswarm_cli.exit_codes import Exit, fail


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
