"""Connections and transactions that behave alike on SQLite and PostgreSQL."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

import filelock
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
            pool_pre_ping=not self.is_sqlite,
            hide_parameters=True,
            json_serializer=lambda value: pydantic_core.to_json(value, inf_nan_mode="null").decode(),
            json_deserializer=pydantic_core.from_json,
        )
        event.listen(self.engine, "connect", _prepare_sqlite if self.is_sqlite else _prepare_postgresql)
        if self.is_sqlite:
            Path(str(address.database)).parent.mkdir(parents=True, exist_ok=True)
            self._thread_lock = threading.Lock()
            self._file_lock = filelock.FileLock(f"{address.database}.lock", thread_local=False)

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
        try:
            with _outages(), self._turn_to_write(), self.engine.begin() as connection:
                if self.is_sqlite:
                    connection.exec_driver_sql(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                elif not durable:
                    connection.exec_driver_sql("SET LOCAL synchronous_commit = off")
                yield connection
        except DatabaseUnavailableError:
            self._write_failed_at = time.monotonic()
            raise
        self._write_failed_at = -math.inf

    @property
    def refuses_writes(self) -> bool:
        """Whether the last write failed, a moment ago. A full database still answers reads."""
        return time.monotonic() - self._write_failed_at < 5

    def _turn_to_write(self) -> AbstractContextManager[Any]:
        """SQLite before 3.51.3 can lose a commit that races another connection's WAL checkpoint.

        A checkpoint runs inside a commit, so one writer at a time across all processes rules that out.
        """
        with ExitStack() as held:
            if self.is_sqlite:
                if not self._thread_lock.acquire(timeout=_PATIENCE):
                    raise TimeoutError("Another writer holds the database.")
                held.callback(self._thread_lock.release)
                held.enter_context(self._file_lock.acquire(timeout=_PATIENCE, poll_interval=0.001))
            return held.pop_all()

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


def _prepare_sqlite(connection: Any, _: Any) -> None:
    connection.isolation_level = None  # the driver's own BEGIN comes too late to protect a read
    for pragma in ("journal_mode = WAL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _prepare_postgresql(connection: Any, _: Any) -> None:
    # A process that freezes inside a transaction must not keep its locks.
    connection.execute("SET idle_in_transaction_session_timeout = '10s'")
    connection.execute(f"SET lock_timeout = '{_PATIENCE}s'")
    connection.commit()
