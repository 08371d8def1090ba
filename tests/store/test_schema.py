from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

import optiswarm_migrations as migrations
from optiswarm.store.schema import metadata
from optiswarm_migrations.placement import version_table


def test_the_migrated_schema_is_the_declared_one(database):
    with database.reading() as connection:
        context = MigrationContext.configure(
            connection, opts={"compare_server_default": True, "version_table": version_table(connection)}
        )
        assert compare_metadata(context, metadata) == []


def test_the_migrations_are_named_after_their_revisions_in_order():
    scripts = list(ScriptDirectory.from_config(migrations.alembic_config()).walk_revisions())
    assert [script.revision for script in scripts] == migrations._revisions()


def test_an_empty_database_is_not_current(empty_database):
    with pytest.raises(migrations.SchemaError, match="optiswarm migrate"):
        migrations.require_current(empty_database)


def test_two_may_migrate_at_once(empty_database):
    with ThreadPoolExecutor() as pool:
        list(pool.map(migrations.upgrade, [empty_database] * 2))
    with empty_database.reading() as connection:
        assert connection.exec_driver_sql(f"SELECT count(*) FROM {version_table(connection)}").scalar() == 1


def test_a_schema_from_a_later_release_is_refused(database):
    with database.writing() as connection:
        connection.exec_driver_sql(f"UPDATE {version_table(connection)} SET version_num = '9999'")
    with pytest.raises(migrations.SchemaError, match="later release"):
        migrations.upgrade(database)
