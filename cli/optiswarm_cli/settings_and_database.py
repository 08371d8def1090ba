"""Loads the settings and opens the database. A failure ends the command with a one-line message."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

from optiswarm_cli.exit_codes import fail

if TYPE_CHECKING:
    from optiswarm.config.settings import Settings
    from optiswarm.store.database import Database


def load_settings(**overrides: Any) -> "Settings":
    from pydantic import ValidationError

    from optiswarm.config import logs
    from optiswarm.config.settings import Settings

    try:
        settings = Settings(**overrides)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        prefix = "OPTISWARM_MAX_" if invalid.title == "Limits" else "OPTISWARM_"
        fail(f"{prefix}{str(error['loc'][0]).upper()}: {error['msg'].removeprefix('Value error, ')}")
    logs.configure(settings)
    return settings


def check_redis(settings: "Settings") -> None:
    """A Redis that is merely down is waited for."""
    if settings.redis_url:
        from optiswarm_worker.broker import misconfiguration

        if fault := misconfiguration(settings.redis_url):
            fail(fault)


@contextmanager
def open_database(settings: "Settings", migrate: bool = False) -> Iterator["Database"]:
    """The embedded mode always migrates. A cluster's schema must be current, unless `migrate` is set."""
    import optiswarm_migrations as migrations
    from optiswarm.store.database import Database, DatabaseUnavailableError
    from optiswarm.store.outages import UnsuitableDatabaseError

    try:
        with closing(Database(settings.database)) as database:
            if migrate or not settings.redis_url:
                migrations.upgrade(database)
            else:
                migrations.require_current(database)
            yield database
    except (migrations.SchemaError, UnsuitableDatabaseError) as error:
        fail(str(error))
    except (DatabaseUnavailableError, OSError) as error:
        setting = "OPTISWARM_DATABASE_URL" if settings.database_url else "OPTISWARM_DATA_DIR"
        fail(f"Cannot use the database: {str(error).rstrip('.')}. Check {setting}.")
