"""Finding things by name, however the caller spells it."""

import difflib
import re
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from optiswarm.inputs.errors import InputError

T = TypeVar("T")
_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015\u2212]+")


def fold(name: str) -> str:
    return _SEPARATORS.sub("", name).casefold()


def quoted(text: str) -> str:
    """A caller's text, short and printable, for use in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the valid names nearest to `name`."""
    by_fold = {fold(each): each for each in known}
    typed = fold(name[:100])
    close = difflib.get_close_matches(typed, by_fold, n=3, cutoff=0.6)
    close += [each for each in by_fold if len(typed) > 2 and typed in each and each not in close]
    if close:
        return "Did you mean " + " or ".join(repr(by_fold[each]) for each in close[:4]) + "?"
    if not by_fold:
        return "There are none to choose from; leave it out."
    if len(by_fold) <= 16:
        return "Choose from: " + ", ".join(by_fold.values()) + "."
    nearest = difflib.get_close_matches(typed, by_fold, n=5, cutoff=0)
    return "The nearest are: " + ", ".join(by_fold[each] for each in nearest) + "."


class Registry(Generic[T]):
    """Entries in a fixed order, found whatever the case, spaces, `-` and `_` of their name."""

    def __init__(self, kind: str, entries: dict[str, T], absent: dict[str, str] | None = None) -> None:
        """`absent` explains names that a caller may expect and that do not exist."""
        self._absent = {fold(name): why for name, why in (absent or {}).items()}
        self.kind = kind
        self.names = tuple(entries)
        self._by_fold = {fold(name): entry for name, entry in entries.items()}

    def __iter__(self) -> Iterator[T]:
        return iter(self._by_fold.values())

    def __contains__(self, name: str) -> bool:
        return fold(name) in self._by_fold

    def find(self, name: str) -> T:
        if name not in self:
            unknown = f"Unknown {self.kind} {quoted(name)}. {suggest(name, self.names)}"
            raise InputError("", self._absent.get(fold(name), unknown))
        return self._by_fold[fold(name)]
