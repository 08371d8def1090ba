"""Where Optiswarm's tables go in a database that it may share with another application."""

from sqlalchemy import Connection, inspect, text

from optiswarm.store.outages import UnsuitableDatabaseError
from optiswarm.store.schema import metadata

_ALEMBICS, _OURS = "alembic_version", "optiswarm_version"
_PRIVILEGES = """
    SELECT quote_ident(current_user), quote_ident(current_database()), quote_ident(current_schema()),
           has_schema_privilege(current_schema(), 'CREATE'), has_database_privilege(current_database(), 'CREATE')
"""


def version_table(connection: Connection) -> str:
    """Alembic's usual name where release 0.1.0 used it, or in a SQLite file that nobody else has."""
    inspector = inspect(connection)
    tables = set(inspector.get_table_names())
    if _OURS in tables:
        return _OURS
    if _ALEMBICS not in tables:
        return _ALEMBICS if connection.dialect.name == "sqlite" else _OURS
    is_ours = "batches" in tables and "first_trial" in {each["name"] for each in inspector.get_columns("batches")}
    return _ALEMBICS if is_ours else _OURS


def make_room(connection: Connection) -> None:
    """Before the first migration. A role that may not create tables gets a schema of its own name, if it can.

    PostgreSQL looks in that schema first by default, so no setting has to survive a pooler.
    """
    if connection.dialect.name == "sqlite":
        _refuse_taken_names(connection, "Set OPTISWARM_DATABASE_URL to a file of its own.")
        return
    role, database, schema, may_create, may_add_schema = connection.execute(text(_PRIVILEGES)).one()
    own_schema = f"CREATE SCHEMA {role} AUTHORIZATION {role}"
    if not may_create and may_add_schema and schema != role:
        connection.exec_driver_sql("CREATE SCHEMA IF NOT EXISTS AUTHORIZATION CURRENT_USER")
        may_create = connection.execute(text(_PRIVILEGES)).one()[3]
    if not may_create:
        raise UnsuitableDatabaseError(
            f"The role {role} may not create tables in the database {database}. Have its owner run "
            f"`GRANT CREATE ON SCHEMA {schema or 'public'} TO {role}` or `{own_schema}`, and migrate again."
        )
    _refuse_taken_names(connection, "Set OPTISWARM_DATABASE_URL to a database of its own.")


def _refuse_taken_names(connection: Connection, advice: str) -> None:
    inspector = inspect(connection)
    if taken := sorted(metadata.tables.keys() & set(inspector.get_table_names())):
        raise UnsuitableDatabaseError(
            f"Another application in this database has tables that Optiswarm needs: {', '.join(taken)}. {advice}"
        )
