"""Lets one test drive either client."""

import asyncio
import inspect
from contextlib import contextmanager

from optiswarm_client import AsyncClient, AsyncExperiment, AsyncJob, Client


class _Awaited:
    """An async object with a blocking interface."""

    def __init__(self, inner, run):
        self._inner, self._run = inner, run

    def __getattr__(self, name):
        found = getattr(self._inner, name)
        return (lambda *a, **k: self._settle(found(*a, **k))) if inspect.ismethod(found) else found

    def _settle(self, value):
        if inspect.iscoroutine(value):
            value = self._run(value)
        if inspect.isasyncgen(value):
            return [self._settle(each) for each in self._run(_gathered(value))]
        return _Awaited(value, self._run) if isinstance(value, (AsyncJob, AsyncExperiment)) else value


async def _gathered(items):
    return [item async for item in items]


@contextmanager
def client_of(kind, *arguments, **options):
    if kind == "blocking":
        with Client(*arguments, **options) as client:
            yield client
        return
    with asyncio.Runner() as runner:
        client = _Awaited(AsyncClient(*arguments, **options), runner.run)
        yield client
        client.close()
