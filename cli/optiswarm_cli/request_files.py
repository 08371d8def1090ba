"""Reads a request from a JSON or TOML file, and attaches the files of its tables."""

import json
import sys
import tomllib
from pathlib import Path
from typing import Any

from optiswarm.inputs.errors import InputError
from optiswarm_cli.exit_codes import Exit, fail

_MAX_BYTES = 100_000_000
_MAX_NESTING = 200  # the service applies its own, lower limits


def is_file(argument: str) -> bool:
    return argument == "-" or argument.lower().endswith((".json", ".toml")) or "/" in argument or _is_table(argument)


def _is_table(file: str) -> bool:
    from optiswarm_client.tables import SUFFIXES

    return file.lower().endswith(SUFFIXES)


def read_spec(file: str | None) -> dict[str, Any]:
    """The request in `file`. A file with only a problem gives a request with that `problem`."""
    from optiswarm_client.options import StopOptions

    if file is None:
        return {}
    name = "standard input" if file == "-" else file
    try:
        spec = _parse(file, _read(file))
    except OSError as error:
        fail(f"Cannot read {name}: {error.strerror}.", Exit.REFUSED)
    except InputError as error:
        if _is_table(file):
            usage = f"optiswarm run model.json --table NAME={file}"
            fail(f"{file} is a table, not a model. Write the model in JSON or TOML, then: {usage}", Exit.REFUSED)
        fail(f"{name}: {error}", Exit.REFUSED)
    if not isinstance(spec, dict):
        fail(f'{name} must hold a JSON object, such as {{"problem": "spring"}}.', Exit.REFUSED)
    if "variables" in spec and not spec.keys() & {"problem", "problems"}:
        return {"problem": spec}
    # The client would take these as its own keywords.
    for key in spec.keys() & {*StopOptions.__annotations__, "idempotency_key"}:
        advice = "Remove it" if key == "idempotency_key" else f'Write "stop": {{"{key}": ...}}'
        fail(f"{name}: /{key}: Unknown field. {advice}.", Exit.REFUSED)
    return spec


def _read(file: str) -> bytes:
    with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
        content = source.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise InputError("", f"The limit is {_MAX_BYTES:,} bytes. Is this the right file?")
    return content


def _parse(file: str, content: bytes) -> Any:
    from optiswarm_service.http.json_body import parse_json

    if file.lower().endswith(".toml"):
        # By way of JSON, so that both formats get the same checks, and a date becomes text.
        content = json.dumps(_parse_toml(content), default=str).encode()
    return parse_json(content, _MAX_NESTING)


def _parse_toml(content: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode(json.detect_encoding(content)))
    except UnicodeDecodeError as error:
        raise InputError("", f"This is not UTF-8 or UTF-16 at byte {error.start}. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError("", f"This is not TOML: {error}.") from None


def table_files(assignments: list[str] | None) -> dict[str, Any]:
    """From each --table NAME=FILE, or NAME=FILE:SHEET. A file alone gives its name to the table."""
    tables: dict[str, Any] = {}
    for assignment in assignments or ():
        name, equals, file = assignment.partition("=")
        file, sheet = file_and_sheet(file if equals else assignment)
        name = name.strip() if equals else sheet or Path(file).stem
        if not name or not file:
            fail(f"Write --table as NAME=FILE, such as parts=parts.csv, not {assignment!r}.", Exit.REFUSED)
        if name in tables:
            fail(f"--table gives {name!r} twice. Give each table a name of its own.", Exit.REFUSED)
        tables[name] = {"path": Path(file).expanduser().absolute()} | ({"sheet": sheet} if sheet else {})
    return tables


def file_and_sheet(text: str) -> tuple[str, str | None]:
    file, _, sheet = text.rpartition(":")
    return (file, sheet) if _is_table(file) else (text, None)


def is_own(problem: Any) -> bool:
    return isinstance(problem, dict) and "variables" in problem


def require_tables(problem: Any) -> None:
    """The service would refuse this too, but cannot know of the option that was forgotten."""
    if not is_own(problem) or problem.get("tables") or not isinstance(problem["variables"], list):
        return
    for size in (each.get("size") for each in problem["variables"] if isinstance(each, dict)):
        for name in size if isinstance(size, list) else [size]:
            if isinstance(name, str) and name.isidentifier():
                fail(f"The model needs the table {name!r}. Add --table {name}=FILE.", Exit.REFUSED)


def attach_tables(problem: Any, file: str | None, tables: dict[str, Any]) -> Any:
    """`problem` with `tables` added, and with the contents of the files that it names, which lie beside `file`."""
    from optiswarm_client.tables import with_tables

    if tables and is_own(problem) and isinstance(given := problem.get("tables") or {}, dict):
        problem = problem | {"tables": given | tables}
    try:
        return with_tables(problem, Path(file or "").parent)
    except OSError as error:
        fail(f"Cannot read the table in {error.filename}: {error.strerror}.", Exit.REFUSED)
    except ValueError as error:
        fail(str(error), Exit.REFUSED)
