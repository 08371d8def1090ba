"""Exit codes, and messages on standard error."""

from enum import IntEnum
from typing import NoReturn

import typer


class Exit(IntEnum):
    DONE = 0
    FAILED = 1  # or cancelled
    REFUSED = 2  # as for a wrong option
    UNREACHABLE = 3
    INFEASIBLE = 4
    INTERRUPTED = 130


def note(message: str) -> None:
    typer.echo(f"optiswarm: {message}", err=True)


def fail(message: str, code: Exit = Exit.FAILED) -> NoReturn:
    note(message)
    raise typer.Exit(code)
