"""Webhooks that are yet to be delivered. One falls due in the transaction that ends its job or experiment."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from optiswarm.spec.webhook import WebhookSpec
from optiswarm.store.database import Database, clock
from optiswarm.store.tables import Record, outbox, table_of

_FALL_DUE = update(outbox).where(outbox.c.submission == bindparam("ended")).values(due_at=clock())
_DUE = select(outbox.c.submission).where(outbox.c.due_at <= clock()).order_by(outbox.c.due_at)


def first_state(webhook: WebhookSpec) -> dict[str, Any]:
    return {"url": webhook.url, "status": "pending", "attempts": 0, "last_attempt_at": None, "last_error": None}


def hold(connection: Connection, submission: str, webhook: WebhookSpec) -> None:
    connection.execute(insert(outbox), {"submission": submission, "attempts": 0, **webhook.model_dump()})


def release(connection: Connection, submission: str) -> None:
    connection.execute(_FALL_DUE, {"ended": submission})


def drop(connection: Connection, submission: str) -> None:
    connection.execute(delete(outbox).where(outbox.c.submission == submission))


def take_due(database: Database, most: int, lease_seconds: float) -> Sequence[Record]:
    """If the taker dies, they fall due again after the lease."""
    with database.reading() as connection:
        due = connection.scalars(_DUE.limit(most)).all()
    if not due:
        return []
    taking = update(outbox).where(outbox.c.submission.in_(due), outbox.c.due_at <= clock()).returning(outbox)
    with database.writing() as connection:
        return connection.execute(taking.values(due_at=clock() + lease_seconds, attempts=outbox.c.attempts + 1)).all()


def settle(database: Database, taken: Record, state: dict[str, Any], retry_in: float | None) -> None:
    """Show the outcome of an attempt. Without a retry the row goes, and the secret with it."""
    table = table_of(taken.submission)
    held = (outbox.c.submission == taken.submission) & (outbox.c.attempts == taken.attempts)
    with database.writing() as connection:
        change = delete(outbox) if retry_in is None else update(outbox).values(due_at=clock() + retry_in)
        if connection.execute(change.where(held)).rowcount:
            connection.execute(update(table).where(table.c.id == taken.submission).values(webhook=state))
