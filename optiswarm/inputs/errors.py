"""Errors that are the caller's to fix."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(Exception):
    """A refused input. `pointer` is the JSON Pointer of the field and `detail` says how to fix it."""

    def __init__(self, pointer: str, detail: str, position: int | None = None) -> None:
        super().__init__(pointer, detail, position)
        self.pointer = pointer
        self.detail = detail
        self.position = position  # of the faulty character in a formula, from 1

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class NotFoundError(Exception):
    """There is no such resource."""


class ConflictError(Exception):
    """The request does not fit the resource's present state."""


class BusyError(Exception):
    """The caller has too much under way. The same request will do later."""


@contextmanager
def inside(pointer: str) -> Iterator[None]:
    """Place any input error of the block under `pointer`."""
    try:
        yield
    except InputError as error:
        raise InputError(pointer + error.pointer, error.detail, error.position) from None


def pointer_to(*path: str | int) -> str:
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in path)
