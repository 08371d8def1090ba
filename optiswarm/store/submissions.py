"""What every kind of submission has: an id, a team, a status, an idempotency key and a place in a list."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, Literal

import pydantic_core
from sqlalchemy import Connection, Select, Table, bindparam, select
from sqlalchemy.exc import IntegrityError

from optiswarm.config.limits import Limits
from optiswarm.fields.webhook import WebhookSpec
from optiswarm.inputs.errors import InputError, NotFoundError
from optiswarm.inputs.names import quoted
from optiswarm.requests.fingerprint import is_same_request
from optiswarm.store import outbox, teams
from optiswarm.store.database import Database
from optiswarm.store.parts import Parts, use_inputs
from optiswarm.store.queues import open_queue
from optiswarm.store.schema import Record, experiments, jobs

UNFINISHED = ("queued", "running")
Kind = Literal["job", "experiment"]

_TABLES = {"job": jobs, "experiment": experiments}
_OWNER = {kind: select(table.c.team).where(table.c.id == bindparam("id")) for kind, table in _TABLES.items()}
PAGE_BYTES = 10_000_000


def new_id(kind: str) -> str:
    return f"{kind}_{secrets.token_hex(10)}"


@dataclass(frozen=True)
class Envelope:
    """What comes with a request, beside the work that it asks for."""

    team: str = teams.DEFAULT_TEAM
    idempotency_key: str | None = None
    request_hash: str | None = None
    webhook: WebhookSpec | None = None
    limits: Limits = field(default_factory=lambda: Limits())

    def new_inputs(self) -> Parts:
        return Parts(f"team {self.team}")


def create_once(
    database: Database,
    kind: Kind,
    envelope: Envelope,
    runs: Sequence[int],
    inputs: Parts,
    create: Callable[..., Record],
) -> Record:
    """Store a submission whose jobs have these numbers of runs, unless its key has made one already.

    `create` inserts its slim rows, given the connection and the columns that every submission has.
    """
    if earlier := _made_with(database, _TABLES[kind], envelope):
        return earlier
    submission_id, webhook = new_id(kind[:3]), envelope.webhook
    columns = {name: getattr(envelope, name) for name in ("team", "idempotency_key", "request_hash")}
    try:
        with database.writing() as connection:
            teams.admit(connection, envelope.team, len(runs), sum(runs), envelope.limits)
            use_inputs(connection, submission_id, envelope.team, inputs)
            open_queue(connection, submission_id, envelope.team)
            if webhook:
                outbox.hold(connection, submission_id, envelope.team, webhook)
            return create(connection, id=submission_id, webhook=webhook and outbox.first_state(webhook), **columns)
    except IntegrityError:  # the same key, at the same moment
        if earlier := _made_with(database, _TABLES[kind], envelope):
            return earlier
        raise


def _made_with(database: Database, table: Table, envelope: Envelope) -> Record | None:
    if envelope.idempotency_key is None:
        return None
    query = select(table).where(table.c.team == envelope.team, table.c.idempotency_key == envelope.idempotency_key)
    with database.reading() as connection:
        row = connection.execute(query).first()
    if row and not is_same_request(row.request_hash, envelope.request_hash or ""):
        detail = f"This Idempotency-Key made {row.id} from another body. Send that body, or use a new key."
        raise InputError("/Idempotency-Key", detail)
    return row


def no_such(kind: Kind, submission_id: str) -> NotFoundError:
    return NotFoundError(f"There is no {kind} {quoted(submission_id)}. GET /v1/{kind}s lists them.")


def require_owned(connection: Connection, team: str, kind: Kind, submission_id: str) -> None:
    """Another team's is refused in the very words of one that does not exist."""
    if "\x00" in submission_id or connection.scalar(_OWNER[kind], {"id": submission_id}) != team:
        raise no_such(kind, submission_id)


def size_of(*parts: Any) -> int:
    return len(pydantic_core.to_json(parts))


@dataclass(frozen=True)
class Page:
    rows: list[Record]
    next_cursor: int | None


def newest_first(database: Database, table: Table, which: Select[int, int], limit: int, cursor: int | None) -> Page:
    """`which` selects keys and sizes. A page of large rows is cut short, so that its memory is bounded."""
    key = which.selected_columns[0]
    with database.reading() as connection:
        found = connection.execute(
            (which if cursor is None else which.where(key < cursor)).order_by(key.desc()).limit(limit + 1)
        ).all()
        totals = accumulate(size for _, size in found[:limit])
        keys = [pk for (pk, _), total in zip(found, totals, strict=False) if total <= PAGE_BYTES or pk == found[0][0]]
        rows = list(connection.execute(select(table).where(table.c.pk.in_(keys)).order_by(table.c.pk.desc())))
    return Page(rows, keys[-1] if len(found) > len(keys) else None)
