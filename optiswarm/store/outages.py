"""The ways in which a database fails as a whole, and how background work outlasts a failure."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


class DatabaseUnavailableError(Exception):
    """The database is down, full or too busy. Trying again later may work."""


class UnsuitableDatabaseError(DatabaseUnavailableError):
    """The database cannot be used as it is set up. The message says what to change."""


@contextmanager
def carrying_on(log: logging.Logger, task: str) -> Iterator[None]:
    """For one round of a background loop, which no error may end."""
    try:
        yield
    except DatabaseUnavailableError as error:
        log.debug("Could not %s: %s", task, error)
    except Exception:
        log.exception("Could not %s", task)
