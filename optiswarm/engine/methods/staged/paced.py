"""A run that is straight-line code, and yet can be advanced in slices."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.bookkeeper import Bookkeeper
from optiswarm.engine.core.run import Resumable
from optiswarm.engine.core.stops import StopReason
from optiswarm.engine.methods.solving.context import RunEndedError
from optiswarm.engine.methods.staged.turns import Turns

_GRACE = 1.2  # of a slice, which may end where the run can be saved


class PacedRun(Resumable):
    def __init__(self, books: Bookkeeper) -> None:
        self._books, self._turns = books, Turns(self._work_to_the_end, books)
        self._is_held = False
        self._rest_at = self._hold_at = math.inf
        self._saved: checkpoint.State = {}

    def advance(self, seconds: float = math.inf, may_hold: bool = False) -> None:
        if self._books.stop_reason is None:
            self._rest_at = self._books.seconds + seconds
            self._hold_at = self._books.seconds + _GRACE * max(seconds, 0.01) if may_hold else math.inf
            self._turns.give()

    def close(self) -> None:
        self._turns.abandon()

    def state(self) -> checkpoint.State:
        """As it was where the work last could be saved."""
        return self._saved

    def restore(self, state: checkpoint.State) -> None:
        self._saved, self._books.seconds = state, state["seconds"]

    def _work_to_the_end(self) -> None:
        with np.errstate(all="ignore"):
            try:
                reason = self._work()
            except RunEndedError as ended:
                reason = ended.reason
            self._conclude()
        self._books.stop_reason, self._is_held = reason, False

    def _work(self) -> StopReason:
        """Returns the reason to give if it runs out of things to do."""
        raise NotImplementedError

    def _conclude(self) -> None:
        raise NotImplementedError

    # For the work to call

    def now(self) -> float:
        return self._turns.now()

    def breathe(self, meanwhile: Callable[[], AbstractContextManager[Any]] = nullcontext) -> None:
        if self.now() >= self._hold_at:
            self._is_held = True
            with meanwhile():
                self._turns.pause()

    def _pause_if_due(self, state: Callable[[], checkpoint.State]) -> None:
        if self.now() >= self._rest_at:
            self._saved, self._is_held = state(), False
            self._turns.pause()
