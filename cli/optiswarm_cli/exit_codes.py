"""Exit codes, and messages on standard error."""

import re
from enum import IntEnum
from typing import NoReturn

import typer

# Control codes, line separators, and the marks that reverse the text after them.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class Exit(IntEnum):
    DONE = 0
    FAILED = 1  # or cancelled
    REFUSED = 2  # as for a wrong option
    UNREACHABLE = 3
    NO_ANSWER = 4  # no feasible point, or unbounded
    INTERRUPTED = 130


def printable(text: str) -> str:
    """A formula may hold line breaks, and a user's text must not send control codes to the terminal."""
    return _CONTROL.sub(" ", text)


def note(message: str) -> None:
    typer.echo(f"optiswarm: {printable(message)}", err=True)


def fail(message: str, code: Exit = Exit.FAILED) -> NoReturn:
    note(message)
    raise typer.Exit(code)
