"""What every kind of submission has: an id, a status, an idempotency key and a place in a list."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, Select, Table, select
from sqlalchemy.exc import IntegrityError

from optiswarm.errors import InputError
from optiswarm.store.database import Database
from optiswarm.store.tables import Record

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED = ("queued", "running")


def new_id(kind: str) -> str:
    return f"{kind}_{secrets.token_hex(10)}"


@dataclass(frozen=True)
class Idempotency:
    key: str | None = None
    request_hash: str | None = None

    @property
    def columns(self) -> dict[str, str | None]:
        return {"idempotency_key": self.key, "request_hash": self.request_hash}


def create_once(
    database: Database, table: Table, idempotency: Idempotency, create: Callable[[Connection], Record]
) -> Record:
    """Run `create` in a transaction, unless the key has already made a row of `table`."""
    if earlier := _made_with(database, table, idempotency):
        return earlier
    try:
        with database.writing() as connection:
            return create(connection)
    except IntegrityError:  # the same key, at the same moment
        if earlier := _made_with(database, table, idempotency):
            return earlier
        raise


def _made_with(database: Database, table: Table, idempotency: Idempotency) -> Record | None:
    if idempotency.key is None:
        return None
    with database.reading() as connection:
        row = connection.execute(select(table).where(table.c.idempotency_key == idempotency.key)).first()
    if row and row.request_hash != idempotency.request_hash:
        detail = f"This Idempotency-Key made {row.id} from another body. Send that body, or use a new key."
        raise InputError("/Idempotency-Key", detail)
    return row


@dataclass(frozen=True)
class Page:
    rows: list[Record]
    next_cursor: int | None


def newest_first(database: Database, query: Select[*tuple[Any, ...]], key: Any, limit: int, cursor: int | None) -> Page:
    if cursor is not None:
        query = query.where(key < cursor)
    with database.reading() as connection:
        rows = list(connection.execute(query.order_by(key.desc()).limit(limit + 1)))
    return Page(rows[:limit], rows[limit - 1].pk if len(rows) > limit else None)
