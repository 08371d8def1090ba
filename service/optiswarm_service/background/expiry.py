"""Applies the retention period."""

import asyncio
import logging

from fastapi.concurrency import run_in_threadpool

from optiswarm.store.database import Database
from optiswarm.store.outages import carrying_on
from optiswarm.store.retention import delete_expired

log = logging.getLogger(__name__)


async def keep_expiring(database: Database, days: float) -> None:
    while True:
        with carrying_on(log, "delete what has expired"):
            while deleted := await run_in_threadpool(delete_expired, database, days):
                log.info("Deleted %d expired jobs and experiments", deleted)
                await asyncio.sleep(0.05)  # lets other writers in
        await asyncio.sleep(min(60, max(days * 86_400 / 10, 1)))
