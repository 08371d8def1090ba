"""The settings and the database as a command opens them: what is wrong ends it with one line."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

from optiswarm_cli.exits import fail

if TYPE_CHECKING:
    from optiswarm.settings import Settings
    from optiswarm.store.database import Database


def load_settings(**overrides: Any) -> "Settings":
    from pydantic import ValidationError

    from optiswarm import logs
    from optiswarm.settings import Settings

    try:
        settings = Settings(**overrides)
    except ValidationError as refusal:
        error = refusal.errors()[0]
        prefix = "OPTISWARM_MAX_" if refusal.title == "Limits" else "OPTISWARM_"
        fail(f"{prefix}{str(error['loc'][0]).upper()}: {error['msg'].removeprefix('Value error, ')}")
    logs.configure(settings)
    return settings


@contextmanager
def open_database(settings: "Settings", migrate: bool | None = None) -> Iterator["Database"]:
    """With its schema current. By default only the embedded mode migrates by itself."""
    import optiswarm_migrations as migrations
    from optiswarm.store.database import Database, DatabaseUnavailableError

    try:
        with closing(Database(settings.database)) as database:
            migrate = not settings.redis_url if migrate is None else migrate
            migrations.upgrade(database) if migrate else migrations.require_current(database)
            yield database
    except migrations.SchemaError as error:
        fail(str(error))
    except (DatabaseUnavailableError, OSError) as error:
        setting = "OPTISWARM_DATABASE_URL" if settings.database_url else "OPTISWARM_DATA_DIR"
        fail(f"Cannot use the database: {error}. Check {setting}.")
