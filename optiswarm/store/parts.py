"""The large parts of requests, answers and checkpoints, which lie beside their rows under the hash of their content.

A row holds `{"$part": hash}` in the place of each, and is then called slim. An input is stored once for its team, and
lives while a submission uses it. A part of an answer belongs to its job, and a part of a checkpoint to its task.
"""

import hashlib
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, TypeVar

import pydantic_core
from sqlalchemy import ColumnElement, Connection, delete, exists, insert, select, update

from optiswarm.engine.core import checkpoint
from optiswarm.replies.encoding import to_json
from optiswarm.store.outages import DatabaseUnavailableError
from optiswarm.store.schema import Record, input_uses, parts, tasks, teams

R = TypeVar("R")
T = TypeVar("T")

LARGE = 4000  # bytes
MARK = "$part"
_REFERENCE = re.compile(rb'\{"\$part":"([0-9a-f]{64})"\}')
# The store itself reads the small members of the first, and all of the second.
_NEVER_WHOLE, _NEVER_ASIDE = ("", "problem", "algorithm", "optimality"), ("tags", "warnings", "error")
_MOST_MEMBERS_APART, _MOST_KEYS = 100, 10_000
_MARKED_CHECKPOINT = b"parts:"


class PartGoneError(DatabaseUnavailableError):
    """Its row has changed or been deleted since it was read."""


def _goes_aside(text: bytes, large: int = LARGE) -> bool:
    """So does a caller's text that looks like a reference, since what is in a part is never taken for one."""
    return len(text) > large or b'"$part"' in text


def _among(keys: Collection[str]) -> Iterator[ColumnElement[bool]]:
    """Conditions that together select these parts. A statement takes only so many parameters."""
    listed = list(keys)
    return (parts.c.hash.in_(listed[k : k + _MOST_KEYS]) for k in range(0, len(listed), _MOST_KEYS))


class Parts:
    """Collects what is taken out of documents. Equal content is one part, within one `scope` only."""

    def __init__(self, scope: str) -> None:
        self._scope = scope
        self.found: dict[str, bytes] = {}

    def add(self, content: bytes) -> str:
        key = hashlib.sha256(hashlib.sha256(self._scope.encode()).digest() + content).hexdigest()
        self.found[key] = content
        return key

    def slim(self, value: Any, name: str = "") -> Any:
        """A request or a design, with references in the place of its large members."""
        if name in _NEVER_ASIDE or not _goes_aside(text := to_json(value)):
            return value
        if name == "problems":
            return [self.slim(each, "problem") for each in value]
        if name in _NEVER_WHOLE and isinstance(value, dict):
            return {key: self.slim(each, key) for key, each in value.items()}
        if isinstance(value, dict) and len(value) <= _MOST_MEMBERS_APART and MARK not in value:
            # Such as `tables`, of which another job may share just one.
            texts = {key: to_json(each) for key, each in value.items()}
            if any(map(_goes_aside, texts.values())):
                share = LARGE // len(value)  # so that those that stay are not large together
                return value | {key: {MARK: self.add(each)} for key, each in texts.items() if _goes_aside(each, share)}
        return {MARK: self.add(text)}

    def store(self, connection: Connection, wanted: Collection[str], **owner: int) -> None:
        """Those of `wanted` that are not stored yet."""
        stored = {key for some in _among(wanted) for key in connection.scalars(select(parts.c.hash).where(some))}
        if rows := [{"hash": key, "content": self.found[key], **owner} for key in wanted if key not in stored]:
            connection.execute(insert(parts), rows)


def references(slim: Any) -> set[str]:
    return {key.decode() for key in _REFERENCE.findall(to_json(slim))}


def _contents(connection: Connection, keys: Collection[str]) -> dict[str, bytes]:
    query = select(parts.c.hash, parts.c.content)
    found = {key: content for some in _among(keys) for key, content in connection.execute(query.where(some))}
    if len(found) < len(keys):
        raise PartGoneError("A job changed while it was read.")
    return found


def whole_json(connection: Connection, slim: Any) -> bytes:
    """The parts are put in as they are stored, so nothing large is decoded or encoded."""
    pieces = _REFERENCE.split(to_json(slim))
    keys = [key.decode() for key in pieces[1::2]]
    pieces[1::2] = map(_contents(connection, set(keys)).__getitem__, keys)
    return b"".join(pieces)


def whole(connection: Connection, slim: Any) -> Any:
    return pydantic_core.from_json(whole_json(connection, slim)) if references(slim) else slim


def whole_row(connection: Connection, row: Record, *columns: str) -> Any:
    loaded = {name: whole(connection, getattr(row, name)) for name in columns}
    is_same = all(value is getattr(row, name) for name, value in loaded.items())
    return row if is_same else SimpleNamespace(**row._asdict() | loaded)


def retrying(read: Callable[[R], T], row: R, again: Callable[[], R]) -> T:
    """Readers take no lock, so a part may go between the reading of its row and its own."""
    for _ in range(10):
        with suppress(PartGoneError):
            return read(row)
        row = again()
    return read(row)


def drop(connection: Connection, keys: Collection[str], *only: ColumnElement[bool]) -> None:
    for some in _among(keys):
        connection.execute(delete(parts).where(some, *only))


def use_inputs(connection: Connection, submission: str, team: str, inputs: Parts) -> None:
    """The team's row must be locked, so that `release_inputs` cannot remove one that was found stored."""
    inputs.store(connection, inputs.found)
    if rows := [{"submission": submission, "team": team, "hash": key} for key in inputs.found]:
        connection.execute(insert(input_uses), rows)


def release_inputs(connection: Connection, submissions: Sequence[str]) -> None:
    """Remove what no other submission uses. Call it last in its transaction: it locks the teams' rows."""
    ending = delete(input_uses).where(input_uses.c.submission.in_(submissions))
    if uses := connection.execute(ending.returning(input_uses.c.team, input_uses.c.hash)).all():
        owners = select(teams.c.name).where(teams.c.name.in_({use.team for use in uses})).order_by(teams.c.name)
        connection.execute(owners.with_for_update(key_share=True))
        drop(connection, {use.hash for use in uses}, ~exists().where(input_uses.c.hash == parts.c.hash))


def save_checkpoint(connection: Connection, task: int, saved: bytes) -> None:
    """Each large array is a part, which is written unless the last checkpoint had it. The task must be locked."""
    state, arrays = checkpoint.from_bytes(saved), Parts(f"task {task}")
    large = [name for name, value in state.items() if getattr(value, "nbytes", 0) > LARGE // 4]
    state[MARK] = " ".join(arrays.add(checkpoint.to_bytes({name: state.pop(name)})) for name in large)
    connection.execute(delete(parts).where(parts.c.task_pk == task, parts.c.hash.not_in(arrays.found)))
    arrays.store(connection, arrays.found, task_pk=task)
    rest = _MARKED_CHECKPOINT + checkpoint.to_bytes(state)
    connection.execute(update(tasks).where(tasks.c.pk == task).values(checkpoint=rest))


def whole_checkpoint(connection: Connection, stored: bytes | None) -> bytes | None:
    if not (stored and stored.startswith(_MARKED_CHECKPOINT)):
        return stored
    state = checkpoint.from_bytes(stored.removeprefix(_MARKED_CHECKPOINT))
    for content in _contents(connection, str(state.pop(MARK)).split()).values():
        state |= checkpoint.from_bytes(content)
    return checkpoint.to_bytes(state)
