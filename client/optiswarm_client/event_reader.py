"""Server-sent events from bytes. `iter_lines` would also break at a Unicode line separator inside the JSON."""

import json
from collections.abc import Iterator

from optiswarm_client.calls import Call
from optiswarm_client.records import Event, Json


class EventReader:
    def __init__(self, path: str, query: Json, after: str | None) -> None:
        self._path, self._query, self._last_id = path, query, after
        self._unread = b""
        self._fields: dict[str, str] = {}

    def connect(self) -> Call:
        """The call that resumes after the last whole event."""
        self._unread, self._fields = b"", {}
        resume = {"Last-Event-ID": self._last_id} if self._last_id else {}
        return Call("GET", self._path, self._query, headers={"Accept": "text/event-stream", **resume})

    def feed(self, chunk: bytes) -> Iterator[Event]:
        *lines, self._unread = (self._unread + chunk).split(b"\n")
        for line in lines:
            if text := line.removesuffix(b"\r").decode():
                name, _, value = text.partition(":")
                self._fields[name] = value.removeprefix(" ")
                continue
            fields, self._fields = self._fields, {}
            if "data" in fields:
                self._last_id = fields["id"]
                yield Event(fields["event"], fields["id"], json.loads(fields["data"]))
