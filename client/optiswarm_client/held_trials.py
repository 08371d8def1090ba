"""The trials that one evaluating process holds, and when it should next ask or tell."""

import time

from optiswarm_client.records import Json

_WHOLE_BATCH = 10_000
_TELL_EVERY = 1.0  # seconds: a slow function shows its progress, and a fast one makes one call a batch


class HeldTrials:
    """With a `capacity` it holds only what it can start at once. Without, it takes a whole batch at a time."""

    def __init__(self, capacity: int | None) -> None:
        self._capacity = capacity
        self.running: set[int] = set()
        self.untold: dict[int, Json] = {}
        self._told_at = time.monotonic()

    def ids(self) -> list[int]:
        return [*self.running.copy(), *self.untold.copy()]  # copies, since the renewing thread calls this

    def room(self) -> int:
        if self.untold:  # the next trials should profit from these results
            return 0
        if self._capacity is None:
            return 0 if self.running else _WHOLE_BATCH
        return self._capacity - len(self.running)

    def finish(self, trial_id: int, result: Json) -> None:
        self.untold[trial_id] = {"id": trial_id, **result}
        self.running.remove(trial_id)

    def is_time_to_tell(self) -> bool:
        is_waited_for = self._capacity is not None or not self.running
        return bool(self.untold) and (is_waited_for or time.monotonic() - self._told_at >= _TELL_EVERY)

    def mark_told(self) -> None:
        self.untold, self._told_at = {}, time.monotonic()
