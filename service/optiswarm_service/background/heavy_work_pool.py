"""Processes for drawing and for reading large problems, which would hold the interpreter against other requests."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import nullcontext, suppress
from functools import cache
from multiprocessing.reduction import ForkingPickler
from typing import Any, TypeVar

from anyio import CapacityLimiter, to_thread

from optiswarm.inputs.heavy_work import HeavyWorkError, only_light_work
from optiswarm.store.database import Database

T = TypeVar("T")


class HeavyWorkPool:
    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self.shares_api = True  # a command that serves itself has no other caller to hold up

    async def run_if_heavy(
        self, function: Callable[..., T], *arguments: Any, threads: CapacityLimiter | None = None
    ) -> T:
        """On a thread, unless the work turns out to be heavy: then it begins again in a process."""

        def attempt() -> T:
            with only_light_work() if self.shares_api else nullcontext():
                return function(*arguments)

        with suppress(HeavyWorkError):
            return await to_thread.run_sync(attempt, limiter=threads)
        return await self.run(function, *arguments)

    async def run(self, function: Callable[..., T], *arguments: Any) -> T:
        pool = self._open()
        try:
            return await asyncio.wrap_future(pool.submit(function, *arguments))
        except BrokenProcessPool:  # its process was killed; a broken pool ends its others by itself
            if self._pool is pool:
                self._pool = None
            return await asyncio.wrap_future(self._open().submit(function, *arguments))

    def _open(self) -> ProcessPoolExecutor:
        if self._pool is None:
            self._pool = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), _die_with_parent)
        return self._pool

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


@cache
def _open_database(url: str) -> Database:
    return Database(url)


# A function that takes the database gets the process's own connections to it.
ForkingPickler.register(Database, lambda database: (_open_database, (database.engine.url.render_as_string(False),)))


def _die_with_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
