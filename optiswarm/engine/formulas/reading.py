"""What any step of reading formulas may do: refuse, warn, or ask for more of the limited work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


class FormulaError(Exception):
    """A formula has no meaning. The parser adds the position."""


@dataclass
class Reading:
    check_work: Callable[[int], None]
    work: int = 0  # numbers stored so far, which bounds the memory that reading takes
    pointer: str = ""  # of the formula at hand
    warnings: dict[str, None] = field(default_factory=dict)  # in order, each once


_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


@contextmanager
def reading(check_work: Callable[[int], None]) -> Iterator[Reading]:
    token = _current.set(current := Reading(check_work))
    try:
        yield current
    finally:
        _current.reset(token)


def spend(work: int) -> None:
    """Call it before taking the memory."""
    if current := _current.get():
        current.work += work
        current.check_work(current.work)


def warn(text: str) -> None:
    if current := _current.get():
        current.warnings[f"{current.pointer}: {text}" if current.pointer else text] = None
