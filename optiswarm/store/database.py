"""Connections and transactions that behave alike on SQLite and PostgreSQL."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, Double, Executable, exc, make_url
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from optiswarm.store.dialects.base import AT_COMMIT, Backend
from optiswarm.store.outages import DatabaseUnavailableError

_READ_ONLY_OR_TIMED_OUT = ("25006", "25P03")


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


def at_commit(connection: Connection, statement: Executable, parameters: dict[str, Any]) -> None:
    """Execute a statement whose effect this transaction does not read.

    PostgreSQL gets it together with the COMMIT, so a row that it locks is not held while Python works or waits.
    """
    connection.execute(statement, parameters, execution_options={AT_COMMIT: True})


class Database:
    """Make one in each process, after any fork."""

    def __init__(self, url: str) -> None:
        address = make_url(url)
        self._write_failed_at = -math.inf
        self.is_sqlite = address.get_backend_name() == "sqlite"
        self._backend = _backend_for(address)
        self.engine = self._backend.engine

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Each statement sees all that was committed before it."""
        with _outages(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self, durable: bool = True, slow: bool = False) -> Iterator[Connection]:
        """One transaction, committed as the block ends.

        One that is not `durable` does not wait for the disk, and a power cut may undo it: that is for leases.
        In a `slow` one a statement may take any time, as a migration or a large deletion can.
        """
        try:
            with _outages(), self._backend.transaction(durable, slow) as connection:
                yield connection
        except DatabaseUnavailableError:
            self._write_failed_at = time.monotonic()
            raise
        self._write_failed_at = -math.inf

    @property
    def refuses_writes(self) -> bool:
        """Whether the last write failed, a moment ago. A full database still answers reads."""
        return time.monotonic() - self._write_failed_at < 5

    def describe(self) -> str:
        """Its URL, without the password or any option, which may hold one."""
        url = self.engine.url
        hosts = ",".join(url.normalized_query.get("host", ())) or url.host
        return url.set(drivername=url.get_backend_name(), host=hosts, query={}).render_as_string(hide_password=True)

    def close(self) -> None:
        self.engine.dispose()


def _backend_for(address: URL) -> Backend:
    """Imports only the one that is used."""
    if address.get_backend_name() == "sqlite":
        from optiswarm.store.dialects.sqlite import Sqlite

        return Sqlite(address)
    from optiswarm.store.dialects.postgresql import Postgresql

    return Postgresql(address)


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
