"""Webhooks that are yet to be delivered. One falls due in the transaction that ends its job or experiment."""

from collections import Counter
from collections.abc import Iterable, Sequence

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from optiswarm.fields.webhook import WebhookSpec
from optiswarm.replies.delivery import Delivery
from optiswarm.store.database import Database, at_commit, clock
from optiswarm.store.schema import Record, outbox, table_of

MOST_OF_A_TEAM = 8  # attempts under way in one process, so that a silent receiver holds up no other team

_FALL_DUE = update(outbox).where(outbox.c.submission == bindparam("ended")).values(due_at=clock())
_DUE = select(outbox.c.submission, outbox.c.team).where(outbox.c.due_at <= clock()).order_by(outbox.c.due_at)


def first_state(webhook: WebhookSpec) -> Delivery:
    return {"url": webhook.url, "status": "pending", "attempts": 0, "last_attempt_at": None, "last_error": None}


def hold(connection: Connection, submission: str, team: str, webhook: WebhookSpec) -> None:
    connection.execute(insert(outbox), {"submission": submission, "team": team, "attempts": 0, **webhook.model_dump()})


def release(connection: Connection, submission: str) -> None:
    at_commit(connection, _FALL_DUE, {"ended": submission})


def drop(connection: Connection, submission: str) -> None:
    connection.execute(delete(outbox).where(outbox.c.submission == submission))


def take_due(database: Database, most: int, lease_seconds: float, under_way: Iterable[str] = ()) -> Sequence[Record]:
    """If the taker dies, they fall due again after the lease. `under_way` has the team of each attempt that it has."""
    attempts, due = Counter(under_way), []
    full = [team for team, count in attempts.items() if count >= MOST_OF_A_TEAM]
    with database.reading() as connection:
        for submission, team in connection.execute(_DUE.where(outbox.c.team.not_in(full)).limit(most)):
            attempts[team] += 1
            if attempts[team] <= MOST_OF_A_TEAM:
                due.append(submission)
    if not due:
        return []
    taking = update(outbox).where(outbox.c.submission.in_(due), outbox.c.due_at <= clock()).returning(outbox)
    with database.writing() as connection:
        return connection.execute(taking.values(due_at=clock() + lease_seconds, attempts=outbox.c.attempts + 1)).all()


def settle(database: Database, taken: Record, state: Delivery, retry_in: float | None) -> None:
    """Show the outcome of an attempt. Without a retry the row goes, and the secret with it."""
    table = table_of(taken.submission)
    held = (outbox.c.submission == taken.submission) & (outbox.c.attempts == taken.attempts)
    with database.writing() as connection:
        change = delete(outbox) if retry_in is None else update(outbox).values(due_at=clock() + retry_in)
        if connection.execute(change.where(held)).rowcount:
            connection.execute(update(table).where(table.c.id == taken.submission).values(webhook=state))
