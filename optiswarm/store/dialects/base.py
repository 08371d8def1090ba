"""What the store asks of a kind of database."""

from contextlib import AbstractContextManager
from typing import Any, Protocol

import pydantic_core
from sqlalchemy import URL, Connection, Engine, create_engine

AT_COMMIT = "at_commit"  # an execution option
PATIENCE = 15  # seconds to wait for a lock or a connection


class Backend(Protocol):
    engine: Engine

    def transaction(self, durable: bool, slow: bool) -> AbstractContextManager[Connection]: ...


def _to_json(value: Any) -> str:
    """In ASCII, which a database of any encoding can hold."""
    return pydantic_core.to_json(value, inf_nan_mode="null", ensure_ascii=True).decode()


def new_engine(url: URL, defaults: dict[str, Any]) -> Engine:
    """`defaults` are options of the driver, and give way to those in the URL."""
    return create_engine(
        url,
        connect_args={name: value for name, value in defaults.items() if name not in url.query},
        pool_size=10,
        max_overflow=10,
        pool_timeout=PATIENCE,
        pool_use_lifo=True,
        # Writers send their own BEGIN. SQLite's driver would send it too late to protect a read, and psycopg
        # would wrap every read in two more round trips and forget its prepared statements.
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        json_serializer=_to_json,
        json_deserializer=pydantic_core.from_json,
    )
