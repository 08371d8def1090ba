"""Alembic runs this file, on the connection that `migrations.upgrade` hands it."""

from alembic import context

from optiswarm.store.schema import metadata
from optiswarm_migrations.placement import version_table

connection = context.config.attributes["connection"]
context.configure(connection=connection, target_metadata=metadata, version_table=version_table(connection))
with context.begin_transaction():
    context.run_migrations()
