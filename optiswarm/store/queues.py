"""A submission's queue. Whoever changes its jobs or tasks locks it first, so writers cannot deadlock."""

from sqlalchemy import Connection, bindparam, delete, exists, insert, select

from optiswarm.store.database import clock
from optiswarm.store.tables import queues, tasks

_OPEN = insert(queues).values(turn=clock())
_LOCK = select(queues.c.id).where(queues.c.id == bindparam("id")).with_for_update()
_CLOSE = delete(queues).where(queues.c.id == bindparam("id"), ~exists().where(tasks.c.queue == bindparam("id")))


def open_queue(connection: Connection, queue: str, team: str) -> None:
    connection.execute(_OPEN, {"id": queue, "team": team})


def lock_queue(connection: Connection, queue: str) -> bool:
    """False if the submission has ended."""
    return connection.scalar(_LOCK, {"id": queue}) is not None


def close_if_empty(connection: Connection, queue: str) -> bool:
    return connection.execute(_CLOSE, {"id": queue}).rowcount > 0
