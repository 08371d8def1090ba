"""Sends calls, pages through lists and follows streams: once blocking, and once async."""

import asyncio
import os
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing, closing
from typing import Any

import httpx

from optiswarm_client.calls import Call
from optiswarm_client.event_reader import EventReader
from optiswarm_client.records import Event, Json
from optiswarm_client.retries import Retries
from optiswarm_client.version import __version__

DEFAULT_URL = "http://127.0.0.1:8000"
_CUT = httpx.ReadError("The stream ended before its last event.")


def http_options(url: str | None, api_key: str | None, timeout: float | None, given: dict[str, Any]) -> dict[str, Any]:
    url = (url or os.environ.get("OPTISWARM_URL") or DEFAULT_URL).strip()
    key = (api_key or os.environ.get("OPTISWARM_API_KEY") or "").strip()
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host or (address.port or 0) > 65_535:
        raise ValueError(f"Give the service's URL as http://host:port, not {url!r}.")
    if not (key.isascii() and key.isprintable()):
        raise ValueError("The API key has a character that no key has. Copy it again.")
    headers = {"User-Agent": f"optiswarm-client/{__version__}"} | ({"Authorization": f"Bearer {key}"} if key else {})
    return {
        "base_url": address,
        "timeout": timeout,
        "trust_env": address.host not in ("localhost", "127.0.0.1", "::1"),  # no proxy can reach our loopback
        **given,
        "headers": headers | dict(given.get("headers", {})),
    }


class Connection:
    def __init__(self, http: httpx.Client, retries: int) -> None:
        self.http, self._retries = http, retries

    def send(self, call: Call) -> Any:
        return call.answer(self._open(call, Retries(self._retries, self.http.base_url, call.deadline)))

    def items(self, call: Call) -> Iterator[Json]:
        page = self.send(call)
        yield from page["items"]
        while page["next_cursor"]:
            page = self.send(call.page(page["next_cursor"]))
            yield from page["items"]

    def events(self, reader: EventReader) -> Iterator[Event]:
        retries = Retries(self._retries, self.http.base_url)
        while True:
            cut: httpx.RequestError = _CUT
            with closing(self._open(reader.connect(), retries, stream=True)) as reply:
                try:
                    for event in (event for chunk in reply.iter_bytes() for event in reader.feed(chunk)):
                        retries.failures = 0
                        yield event
                        if event.name == "done":
                            return
                except httpx.RequestError as error:
                    cut = error
            time.sleep(retries.pause_after(cut))

    def _open(self, call: Call, retries: Retries, stream: bool = False) -> httpx.Response:
        while True:
            try:
                reply = self.http.send(call.request(self.http), stream=stream)
                if retries.has_worked(call.method, reply):
                    return reply
                reply.read()
                pause = retries.pause_after(reply)
            except httpx.RequestError as error:
                pause = retries.pause_after(error)
            time.sleep(pause)


class AsyncConnection:
    def __init__(self, http: httpx.AsyncClient, retries: int) -> None:
        self.http, self._retries = http, retries

    async def send(self, call: Call) -> Any:
        return call.answer(await self._open(call, Retries(self._retries, self.http.base_url, call.deadline)))

    async def items(self, call: Call) -> AsyncIterator[Json]:
        while True:
            page = await self.send(call)
            for item in page["items"]:
                yield item
            if not page["next_cursor"]:
                return
            call = call.page(page["next_cursor"])

    async def events(self, reader: EventReader) -> AsyncIterator[Event]:
        retries = Retries(self._retries, self.http.base_url)
        while True:
            cut: httpx.RequestError = _CUT
            async with aclosing(await self._open(reader.connect(), retries, stream=True)) as reply:
                try:
                    async for chunk in reply.aiter_bytes():
                        for event in reader.feed(chunk):
                            retries.failures = 0
                            yield event
                            if event.name == "done":
                                return
                except httpx.RequestError as error:
                    cut = error
            await asyncio.sleep(retries.pause_after(cut))

    async def _open(self, call: Call, retries: Retries, stream: bool = False) -> httpx.Response:
        while True:
            try:
                reply = await self.http.send(call.request(self.http), stream=stream)
                if retries.has_worked(call.method, reply):
                    return reply
                await reply.aread()
                pause = retries.pause_after(reply)
            except httpx.RequestError as error:
                pause = retries.pause_after(error)
            await asyncio.sleep(pause)
