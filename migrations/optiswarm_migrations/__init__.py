"""Alembic migrations, and the two things that the service does with them."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from optiswarm.store.database import Database

_POSTGRESQL_LOCK = 0x6F707469  # any number that all migrating processes share


class SchemaError(Exception):
    """The database's schema is not the one that this release works with."""


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def _revision_of(database: Database) -> str | None:
    with database.reading() as connection:
        revision = MigrationContext.configure(connection).get_current_revision()
    if revision and revision not in _revisions():
        raise SchemaError(f"The database has schema {revision}, from a later release. Upgrade Optiswarm.")
    return revision


def upgrade(database: Database) -> None:
    """Bring the schema up to date in one transaction. Several processes may try at once."""
    if _revision_of(database) == _revisions()[0]:
        return
    with database.writing() as connection:
        if not database.is_sqlite:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_POSTGRESQL_LOCK})")
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def require_current(database: Database) -> None:
    if _revision_of(database) != _revisions()[0]:
        raise SchemaError("The database's schema is missing or out of date. Run `optiswarm migrate`.")
