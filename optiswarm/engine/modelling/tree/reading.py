"""What any step of reading formulas may do: refuse, warn, or ask for more of the limited work."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from optiswarm.engine.core.axes import Axis

_A = TypeVar("_A")
_B = TypeVar("_B")
_Found = TypeVar("_Found")
_MOST_REMEMBERED = 64


class FormulaError(Exception):
    """A formula has no meaning. The parser adds the position."""


@dataclass
class Reading:
    check_work: Callable[[int], None]
    work: int = 0  # numbers stored so far, which bounds the memory that reading takes
    pointer: str = ""  # of the formula at hand
    position: int = 0  # of the character at hand
    warnings: dict[str, None] = field(default_factory=dict)  # in order, each once
    is_new: bool = True  # a request, and not a stored job's problem
    variable_axes: list[Axis] = field(default_factory=list)
    order_uses: dict[Axis, set[int] | None] = field(default_factory=dict)  # the positions used, or None for all
    position_partners: dict[Axis, Axis] = field(default_factory=dict)  # the first that each was paired with so
    found: dict[Hashable, Any] = field(default_factory=dict)  # by the functions that are `remembered`


_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


@contextmanager
def reading(check_work: Callable[[int], None]) -> Iterator[Reading]:
    token = _current.set(current := Reading(check_work))
    try:
        yield current
    finally:
        _current.reset(token)


def current_reading() -> Reading:
    """Outside one, as when an operation's rule is read, nothing is remembered."""
    return _current.get() or Reading(lambda _: None)


def remembered(function: Callable[[_A, _B], _Found]) -> Callable[[_A, _B], _Found]:
    """For one reading, in which many formulas may ask the same of the same long tables."""

    def recall(a: _A, b: _B) -> _Found:
        found = current_reading().found
        if (function, a, b) not in found:
            if len(found) >= _MOST_REMEMBERED:
                del found[next(iter(found))]
            found[function, a, b] = function(a, b)
        return found[function, a, b]

    return recall


def refuse_if_new(detail: str) -> None:
    """An earlier release accepted this, and the jobs that it stored must still open."""
    if current_reading().is_new:
        raise FormulaError(detail)


def spend(work: int) -> None:
    """Call it before taking the memory."""
    if current := _current.get():
        current.work += work
        current.check_work(current.work)


def warn(text: str) -> None:
    if current := _current.get():
        current.warnings[f"{current.pointer}: {text}" if current.pointer else text] = None
