"""PostgreSQL, reached directly or through a pooler that lends a session for one transaction at a time."""

import math
import selectors
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import psycopg
from sqlalchemy import URL, Connection, event, exc

from optiswarm.store.dialects.base import AT_COMMIT, PATIENCE, new_engine
from optiswarm.store.dialects.bounded_connection import READ_SILENCE, BoundedConnection
from optiswarm.store.dialects.legacy_encodings import escape_text
from optiswarm.store.outages import UnsuitableDatabaseError

_SOCKET = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 2}
# A process that freezes inside a transaction must not keep its locks. The operator's own values stand.
_TIMEOUTS = {"idle_in_transaction_session_timeout": 10, "lock_timeout": PATIENCE}
_WRITE_SILENCE = PATIENCE + 5  # seconds
_SESSION = "SELECT pg_backend_pid(), " + ", ".join(
    f"current_setting('{name}')" for name in ("extra_float_digits", *_TIMEOUTS)
)
# A failure to connect comes without its SQLSTATE.
_NO_CONNECTION_LEFT = ("too many clients", "too many connections", "remaining connection slots")
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)  # Windows has no poll


class _Session(BoundedConnection):
    begin: str  # the statements that start a transaction
    at_commit: Sequence[tuple[str, Any]] = ()

    def commit(self) -> None:
        if not self.at_commit:
            super().commit()
            return
        with self.pipeline():
            for statement, parameters in (*self.at_commit, ("COMMIT", None)):
                self.execute(statement, parameters)


class Postgresql:
    def __init__(self, url: URL) -> None:
        _check_options(url)
        defaults: dict[str, Any] = {**_SOCKET, "application_name": "optiswarm"}
        if "," in ",".join(url.normalized_query.get("host", ())):
            defaults["target_session_attrs"] = "read-write"  # or a standby that is listed first would be taken
        self._is_silent, self._one_caller = False, threading.Lock()
        self.engine = new_engine(url, defaults)
        event.listen(self.engine, "do_connect", self._connect)
        event.listen(self.engine, "do_execute", _keep_for_commit)
        event.listen(self.engine, "checkout", _refuse_if_closed)

    @contextmanager
    def transaction(self, durable: bool, slow: bool) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            session = connection.connection.driver_connection
            assert isinstance(session, _Session)
            try:
                with connection.begin():
                    connection.exec_driver_sql(
                        session.begin + ("" if durable else "; SET LOCAL synchronous_commit = off")
                    )
                    session.longest_silence = math.inf if slow else _WRITE_SILENCE
                    yield connection
            finally:
                session.longest_silence, session.at_commit = READ_SILENCE, ()

    def _connect(self, _dialect: Any, _record: Any, arguments: Any, options: dict[str, Any]) -> _Session:
        """While the server is silent, one caller tries it and the others fail at once, so that none pile up."""
        is_probe = self._is_silent
        if is_probe and not self._one_caller.acquire(blocking=False):
            raise psycopg.OperationalError("The database does not answer.")
        try:
            session = self._open(arguments, options)
        except psycopg.OperationalError as error:
            self._is_silent = isinstance(error, psycopg.errors.ConnectionTimeout)
            if any(words in str(error) for words in _NO_CONNECTION_LEFT):
                raise UnsuitableDatabaseError(
                    "PostgreSQL has no connection left. Run fewer workers, raise its limit or use a pooler."
                ) from error
            raise
        finally:
            if is_probe:
                self._one_caller.release()
        self._is_silent = False
        return session

    def _open(self, arguments: Any, options: dict[str, Any]) -> _Session:
        session = _Session.connect(*arguments, **{**options, "autocommit": True})
        try:
            if session.info.encoding == "ascii":  # SQL_ASCII stores any bytes, and psycopg would return them undecoded
                session.execute("SET client_encoding = 'UTF8'")
            if session.info.encoding != "utf-8":
                escape_text(session)
            _prepare(session)
        except BaseException:
            session.close()
            raise
        return session


def _check_options(url: URL) -> None:
    known = {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()}
    if unknown := sorted(url.query.keys() - known):
        raise UnsuitableDatabaseError(
            f"OPTISWARM_DATABASE_URL has the option {unknown[0]!r}, which PostgreSQL's client does not know. Remove it."
        )


def _prepare(session: _Session) -> None:
    """Poolers carry client_encoding and DateStyle from one transaction to the next, and no other setting."""
    process, float_digits, *timeouts = session.execute(_SESSION).fetchall()[0]
    # A pooler greets its clients with a process id of its own making.
    is_pooled = process != session.info.backend_pid
    if is_pooled:
        session.prepare_threshold = None
    if not (session.info.parameter_status("DateStyle") or "ISO").startswith("ISO"):
        session.execute("SET DateStyle = 'ISO'")
    if int(float_digits) < 1:
        if is_pooled:
            raise UnsuitableDatabaseError(
                "The database's extra_float_digits would round results. Run ALTER ROLE ... SET extra_float_digits = 1."
            )
        session.execute("SET extra_float_digits = 3")
    unset = (name for name, value in zip(_TIMEOUTS, timeouts, strict=True) if value == "0")
    # Every writer counts on seeing what was committed while it waited for a lock.
    begin = ["BEGIN ISOLATION LEVEL READ COMMITTED", *(f"SET LOCAL {name} = '{_TIMEOUTS[name]}s'" for name in unset)]
    # Statistics lag behind the queue's tables, and a bitmap scan would read every waiting task to find the first.
    session.begin = "; ".join([*begin, "SET LOCAL enable_bitmapscan = off"])


def _keep_for_commit(cursor: Any, statement: str, parameters: Any, context: Any) -> bool:
    """True tells SQLAlchemy that the statement has been dealt with."""
    is_kept: bool = context.execution_options.get(AT_COMMIT, False)
    if is_kept:
        cursor.connection.at_commit = (*cursor.connection.at_commit, (statement, parameters))
    return is_kept


def _refuse_if_closed(session: Any, *_: Any) -> None:
    """A server speaks to an idle connection only to end it. Looking for that is cheaper than a ping."""
    with _Selector() as selector:
        selector.register(session.fileno(), selectors.EVENT_READ)
        if selector.select(0):
            raise exc.InvalidatePoolError
