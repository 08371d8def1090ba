"""Deleting what ended long ago."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import delete, exists, select

from optiswarm.store.database import Database
from optiswarm.store.parts import release_inputs
from optiswarm.store.schema import experiments, jobs, outbox


def delete_expired(database: Database, days: float) -> int:
    """One short transaction's worth; returns how many. What has a webhook still to deliver stays."""
    before, deleted = datetime.now(UTC) - timedelta(days=days), 0
    for table, alone, most in ((jobs, [jobs.c.experiment.is_(None)], 50), (experiments, [], 1)):
        expired = select(table.c.pk).where(
            table.c.finished_at < before, ~exists().where(outbox.c.submission == table.c.id), *alone
        )
        with database.reading() as connection:
            keys = connection.scalars(expired.limit(most)).all()
        if keys:
            with database.writing(slow=True) as connection:
                gone = connection.scalars(delete(table).where(table.c.pk.in_(keys)).returning(table.c.id)).all()
                release_inputs(connection, gone)
                deleted += len(gone)
    return deleted
