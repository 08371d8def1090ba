"""A PostgreSQL connection that gives up on a silent server.

Neither keep-alives nor the server's own time-outs notice a frozen server, whose kernel goes on answering.
"""

import time
from collections.abc import Generator
from typing import Any

import psycopg

READ_SILENCE = 10.0  # seconds. A read waits for no lock.


class BoundedConnection(psycopg.Connection[Any]):
    longest_silence = READ_SILENCE

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        """psycopg waits here for every exchange with the server."""
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        try:
            awaited, heard_at = next(exchange), time.monotonic()
            while True:
                # psycopg resumes this ten times a second, with a false value if the socket is not ready.
                if ready := (yield awaited):
                    awaited, heard_at = exchange.send(ready), time.monotonic()
                elif time.monotonic() - heard_at > self.longest_silence:
                    self.close()
                    raise psycopg.OperationalError(f"The database gave no answer for {self.longest_silence:g} s.")
        except StopIteration as end:
            return end.value
