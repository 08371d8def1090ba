"""When to try again. Every call is safe to repeat: one that creates carries an idempotency key."""

import math
import random
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime

import httpx

from optiswarm_client.errors import UnreachableError, WaitTimeoutError, refusal_of

_PASSING = (408, 429, 502, 503, 504)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 8.0
_LONGEST_ASKED = 120.0  # a longer Retry-After is the caller's to decide on
_jitter = random.Random()  # the caller's own seeded generator must not move


class Retries:
    """Counts one call's failures in a row."""

    def __init__(self, most: int, url: httpx.URL, deadline: float = math.inf) -> None:
        self._most, self._url, self._deadline = most, url, deadline
        self.failures = 0

    def pause_after(self, failure: httpx.Response | httpx.RequestError) -> float:
        """Seconds until the next try. Raises if there is to be none."""
        asked = 0.0
        if isinstance(failure, httpx.Response):
            asked = _retry_after(failure.headers.get("retry-after", ""))
            if failure.status_code not in _PASSING or self.failures >= self._most or asked > _LONGEST_ASKED:
                raise refusal_of(failure)
        elif self.failures >= self._most:
            reason = str(failure) or type(failure).__name__
            raise UnreachableError(f"Cannot reach Optiswarm at {self._url}: {reason}") from failure
        back_off = min(_FIRST_PAUSE * 2 ** min(self.failures, 10), _LONGEST_PAUSE)
        self.failures += 1
        pause = asked + back_off * _jitter.uniform(0.75, 1.25)
        if time.monotonic() + pause > self._deadline:
            raise WaitTimeoutError(f"The time is up, and Optiswarm at {self._url} is not answering.")
        return pause

    def has_worked(self, call_method: str, reply: httpx.Response) -> bool:
        """A delete whose first reply was lost finds nothing the second time."""
        return reply.is_success or (call_method == "DELETE" and reply.status_code == 404 and self.failures > 0)


def _retry_after(header: str) -> float:
    with suppress(ValueError):
        return max(float(int(header)), 0)
    with suppress(ValueError):
        return max(parsedate_to_datetime(header).timestamp() - time.time(), 0)
    return 0.0
