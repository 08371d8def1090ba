"""A SQLite file that several processes share."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
from sqlalchemy import URL, Connection, event

from optiswarm.store.dialects.base import PATIENCE, new_engine
from optiswarm.store.outages import UnsuitableDatabaseError

_OLDEST = (3, 35)  # the first with RETURNING


class Sqlite:
    def __init__(self, url: URL) -> None:
        if sqlite3.sqlite_version_info < _OLDEST:
            raise UnsuitableDatabaseError(
                f"This Python has SQLite {sqlite3.sqlite_version}, and 3.35 or later is needed. "
                "Use a newer Python, or set OPTISWARM_DATABASE_URL to a PostgreSQL database."
            )
        Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
        self.engine = new_engine(url, {"timeout": PATIENCE})
        event.listen(self.engine, "connect", _prepare)
        self._patience = float(str(url.query.get("timeout", PATIENCE)))
        self._thread_lock = threading.Lock()
        self._file_lock = filelock.FileLock(f"{url.database}.lock", thread_local=False)  # a dead holder frees it

    @contextmanager
    def transaction(self, durable: bool, slow: bool) -> Iterator[Connection]:
        with self._turn_to_write(), self.engine.begin() as connection:
            connection.exec_driver_sql(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """SQLite before 3.51.3 can lose a commit that races another connection's WAL checkpoint.

        A checkpoint runs inside a commit, so one writer at a time across all processes rules that out.
        """
        deadline = time.monotonic() + self._patience
        if not self._thread_lock.acquire(timeout=self._patience):
            raise TimeoutError("Another writer holds the database.")
        try:
            with self._file_lock.acquire(timeout=max(deadline - time.monotonic(), 0), poll_interval=0.0005):
                yield
        except filelock.Timeout:
            raise TimeoutError("Another writer holds the database.") from None
        finally:
            self._thread_lock.release()


def _prepare(connection: Any, _: Any) -> None:
    for pragma in ("journal_mode = WAL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")
