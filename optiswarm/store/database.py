"""Connections and transactions that behave alike on SQLite and PostgreSQL."""

import fcntl
import math
import select
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pydantic_core
from sqlalchemy import Connection, Double, create_engine, event, exc, make_url
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

_PATIENCE = 15  # seconds to wait for a lock or a connection


class DatabaseUnavailableError(Exception):
    """The database is down, full or too busy. Trying again later may work."""


class clock(FunctionElement[float]):
    """Seconds since 1970 on the database's clock, which is the one that all workers share."""

    type = Double()
    inherit_cache = True


@compiles(clock, "postgresql")
def _postgresql_clock(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


@compiles(clock, "sqlite")
def _sqlite_clock(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


class Database:
    """Make one in each process, after any fork."""

    def __init__(self, url: str) -> None:
        address = make_url(url)
        self._write_failed_at = -math.inf
        self.is_sqlite = address.get_backend_name() == "sqlite"
        self.engine = create_engine(
            url,
            connect_args={"timeout": _PATIENCE} if self.is_sqlite else _POSTGRESQL_SOCKET,
            pool_size=10,
            max_overflow=10,
            pool_timeout=_PATIENCE,
            pool_use_lifo=True,
            # Writers send their own BEGIN. SQLite's driver would send it too late to protect a read, and psycopg
            # would wrap every read in two more round trips and forget its prepared statements.
            isolation_level="AUTOCOMMIT",
            hide_parameters=True,
            json_serializer=lambda value: pydantic_core.to_json(value, inf_nan_mode="null").decode(),
            json_deserializer=pydantic_core.from_json,
        )
        event.listen(self.engine, "connect", _prepare_sqlite if self.is_sqlite else _prepare_postgresql)
        if self.is_sqlite:
            Path(str(address.database)).parent.mkdir(parents=True, exist_ok=True)
            self._thread_lock, self._lock_file = threading.Lock(), Path(f"{address.database}.lock")
        else:
            event.listen(self.engine, "checkout", _refuse_if_closed)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Each statement sees all that was committed before it."""
        with _outages(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self, durable: bool = True) -> Iterator[Connection]:
        """One transaction, committed as the block ends.

        One that is not `durable` does not wait for the disk, and a power cut may undo it: that is for leases.
        """
        turn = self._turn_to_write() if self.is_sqlite else nullcontext()
        try:
            with _outages(), turn, self.engine.begin() as connection:
                if self.is_sqlite:
                    connection.exec_driver_sql(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                else:
                    connection.exec_driver_sql("BEGIN" if durable else "BEGIN; SET LOCAL synchronous_commit = off")
                yield connection
        except DatabaseUnavailableError:
            self._write_failed_at = time.monotonic()
            raise
        self._write_failed_at = -math.inf

    @property
    def refuses_writes(self) -> bool:
        """Whether the last write failed, a moment ago. A full database still answers reads."""
        return time.monotonic() - self._write_failed_at < 5

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """SQLite before 3.51.3 can lose a commit that races another connection's WAL checkpoint.

        A checkpoint runs inside a commit, so one writer at a time across all processes rules that out.
        """
        deadline = time.monotonic() + _PATIENCE
        if not self._thread_lock.acquire(timeout=_PATIENCE):
            raise TimeoutError("Another writer holds the database.")
        try:
            with self._lock_file.open("ab", buffering=0) as file:  # closing it, or dying, frees the lock
                while not _try_to_lock(file.fileno()):
                    if time.monotonic() > deadline:
                        raise TimeoutError("Another writer holds the database.")
                    time.sleep(0.0005)
                yield
        finally:
            self._thread_lock.release()

    def close(self) -> None:
        self.engine.dispose()


_READ_ONLY_OR_TIMED_OUT = ("25006", "25P03")
_POSTGRESQL_SOCKET = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 2}


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except (exc.OperationalError, exc.InterfaceError, exc.TimeoutError, OSError) as error:
        raise DatabaseUnavailableError(str(getattr(error, "orig", error)).partition("\n")[0]) from error
    except exc.DBAPIError as error:
        if error.connection_invalidated or getattr(error.orig, "sqlstate", None) in _READ_ONLY_OR_TIMED_OUT:
            raise DatabaseUnavailableError("The connection was lost, or the database is read-only.") from error
        raise


def _try_to_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _prepare_sqlite(connection: Any, _: Any) -> None:
    for pragma in ("journal_mode = WAL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _prepare_postgresql(connection: Any, _: Any) -> None:
    # A process that freezes inside a transaction must not keep its locks.
    connection.execute("SET idle_in_transaction_session_timeout = '10s'")
    connection.execute(f"SET lock_timeout = '{_PATIENCE}s'")
    connection.commit()


def _refuse_if_closed(connection: Any, *_: Any) -> None:
    """A server speaks to an idle connection only to end it. Looking for that is cheaper than a ping."""
    poller = select.poll()
    poller.register(connection.fileno(), select.POLLIN)
    if poller.poll(0):
        raise exc.InvalidatePoolError
