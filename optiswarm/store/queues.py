"""A submission's queue, and the lock on its jobs and tasks.

Whoever changes those takes the lock first. Workers share it, so that many can serve one experiment, and then lock rows
in one order: a task, its job, the experiment or the queue, the team. Every other writer has it alone. So writers cannot
deadlock. It is an advisory lock, because those are fair: readers of a row's lock could starve a cancel.
"""

import hashlib
from typing import Any

from sqlalchemy import BigInteger, Boolean, Connection, bindparam, delete, exists, insert, select, update
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from optiswarm.store.database import at_commit, clock
from optiswarm.store.schema import queues, tasks


class _Lock(FunctionElement[bool]):
    """True once the lock that the parameter `lock` names is held. SQLite has one writer anyway."""

    type = Boolean()
    inherit_cache = True
    postgresql = "(pg_advisory_xact_lock({})::text = '')"


class _SharedLock(_Lock):
    inherit_cache = True
    postgresql = "(pg_advisory_xact_lock_shared({})::text = '')"


class _SharedLockIfFree(_Lock):
    inherit_cache = True
    postgresql = "pg_try_advisory_xact_lock_shared({})"


@compiles(_Lock)
def _compile_lock(lock: _Lock, compiler: Any, **options: Any) -> str:
    key = compiler.process(lock.clauses, **options)
    return lock.postgresql.format(key) if compiler.dialect.name == "postgresql" else f"({key} IS NOT NULL)"


_KEY = bindparam("lock", type_=BigInteger)
# Conditions for a worker's first statement, whose parameters must include `key_of` its queue.
SHARING, SHARING_IF_FREE = _SharedLock(_KEY), _SharedLockIfFree(_KEY)

_THIS = queues.c.id == bindparam("queue")
_ITS_TASKS = tasks.c.queue == bindparam("queue")
_OPEN = insert(queues).values(turn=clock())
_LOCK = select(queues.c.id).where(_THIS, _Lock(_KEY)).with_for_update()
_ROW = select(queues.c.id).where(_THIS).with_for_update(key_share=True)
_FREE_ROW = _ROW.with_for_update(key_share=True, skip_locked=True).correlate(None).scalar_subquery()
_TO_THE_BACK = update(queues).where(queues.c.id == _FREE_ROW).values(turn=clock())
_PIN_A_TASK = select(tasks.c.pk).where(_ITS_TASKS).limit(1).with_for_update(read=True, key_share=True, skip_locked=True)
_CLOSE = delete(queues).where(_THIS, ~exists().where(_ITS_TASKS))


def key_of(queue: str) -> dict[str, int]:
    return {"lock": int.from_bytes(hashlib.sha256(queue.encode()).digest()[:8], signed=True)}


def open_queue(connection: Connection, queue: str, team: str) -> None:
    connection.execute(_OPEN, {"id": queue, "team": team})


def lock_queue(connection: Connection, queue: str) -> bool:
    """Have it alone. False if the submission has ended."""
    return connection.scalar(_LOCK, {"queue": queue, **key_of(queue)}) is not None


def send_to_the_back(connection: Connection, queue: str) -> None:
    """Unless another worker is doing so."""
    at_commit(connection, _TO_THE_BACK, {"queue": queue})


def close_if_empty(connection: Connection, queue: str, has_several_jobs: bool) -> bool:
    key = {"queue": queue}
    if has_several_jobs:
        # Two workers that end the last two jobs together must not each leave the closing to the other. Whoever ends a
        # pinned task waits for this transaction; if none can be pinned, the queue's row makes them take turns.
        if connection.scalar(_PIN_A_TASK, key):
            return False
        connection.execute(_ROW, key)
    return connection.execute(_CLOSE, key).rowcount > 0
