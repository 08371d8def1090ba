"""Lets the API give up on work that turns out to be heavy, and have another process do it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Work is weighed in the cells of a table that could be read in the same time. This takes a tenth of a second or two.
LIGHT = 100_000

_left: ContextVar[float | None] = ContextVar("light_work_left", default=None)


class HeavyWorkError(Exception):
    """The work in `only_light_work` is more than that."""


@contextmanager
def only_light_work() -> Iterator[None]:
    token = _left.set(LIGHT)
    try:
        yield
    finally:
        _left.reset(token)


def weigh(cells: float = 0, characters: int = 0) -> None:
    """Call it before the work, and before anything is stored."""
    if (left := _left.get()) is not None:
        _left.set(left := left - cells - characters / 10)
        if left < 0:
            raise HeavyWorkError
