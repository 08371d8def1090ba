"""Lays options over a request."""

import json
from typing import Any

from optiswarm.inputs.names import fold
from optiswarm_cli.exit_codes import Exit, fail


def overlay(given: Any, /, **options: Any) -> Any:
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
        parameters[name.strip()] = _value(text)
    earlier = algorithm.get("parameters") if isinstance(algorithm, dict) else None
    if parameters and isinstance(earlier, dict):
        parameters = earlier | parameters
    return overlay(algorithm, parameters=parameters or None)


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def with_sweeps(algorithms: Any, sweeps: list[str]) -> list[Any]:
    """Each sweep is `name=a,b` for every algorithm, or `algorithm.name=a,b` for one."""
    algorithms = list(algorithms) if isinstance(algorithms, list) else [algorithms]
    for sweep in sweeps:
        target, _, values = sweep.partition("=")
        owner, _, name = target.strip().rpartition(".")
        if not name or not values.strip():
            fail(f"Write --sweep as population=20,50 or de.population=20,50, not {sweep!r}.", Exit.REFUSED)
        chosen = [k for k, each in enumerate(algorithms) if not owner or fold(owner) in _names_of(each)]
        if not chosen:
            fail(f"--sweep names {owner!r}, which is not among the experiment's algorithms.", Exit.REFUSED)
        for k in chosen:
            algorithms[k] = _swept(algorithms[k], name, [_value(each.strip()) for each in values.split(",")])
    return algorithms


def _names_of(algorithm: Any) -> set[str]:
    names = (algorithm.get("name"), algorithm.get("label")) if isinstance(algorithm, dict) else (algorithm,)
    return {fold(name) for name in names if isinstance(name, str)}


def _swept(algorithm: Any, name: str, values: list[Any]) -> Any:
    """The sweep takes the place of a value that the file or the preset sets."""
    if not isinstance(algorithm, dict):
        return overlay(algorithm, sweep={name: values})
    algorithm = algorithm | {"sweep": overlay(algorithm.get("sweep"), **{name: values})}
    if name == "population":
        return algorithm | {"population": None}
    if isinstance(parameters := algorithm.get("parameters"), dict):
        algorithm["parameters"] = {key: value for key, value in parameters.items() if key != name}
    return algorithm


def listed_or_named(option: str, text: str) -> list[str] | dict[str, str]:
    """From `a,b`, or from `first:a,second:b`."""
    parts = [part.rpartition(":") for part in text.split(",")]
    if not any(colon for _, colon, _ in parts):
        return [value.strip() for *_, value in parts]
    named = {name.strip(): value.strip() for name, _, value in parts}
    if "" in named or len(named) < len(parts):
        fail(f"In {option}, give each objective a name of its own, or give no names.", Exit.REFUSED)
    return named


def numbers_of(option: str, text: str | None) -> list[float] | dict[str, float] | None:
    if text is None:
        return None
    given = listed_or_named(option, text)
    try:
        return {name: float(each) for name, each in given.items()} if isinstance(given, dict) else [*map(float, given)]
    except ValueError:
        fail(f"Write {option} as numbers, such as 10,0 or cost:10,life:0, not {text!r}.", Exit.REFUSED)


def split_names(repeated: list[str] | None) -> list[str] | None:
    """From an option that may be repeated, hold commas, or both."""
    return [name.strip() for each in repeated or () for name in each.split(",") if name.strip()] or None
