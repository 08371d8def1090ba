"""A run that is straight-line code, and to a worker looks like a search that can be paused."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.assessment import Assessment
from optiswarm.engine.core.run import Report, report_of
from optiswarm.engine.core.stops import StopReason
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.staged.turns import Turns

_GRACE = 1.2  # of a slice, which may end where the run can be saved


class PacedRun:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.stop_reason: StopReason | None = None
        self.is_held = False  # it is in the middle of a step, which `save` would have it begin again
        self._turns = Turns(self._work)
        self._rest_at = self._hold_at = math.inf
        self._saved: checkpoint.State = {}

    def advance(self, seconds: float = math.inf, may_hold: bool = False) -> None:
        """Until the end, or for about `seconds`. Unless it may be held, it goes on to where it can be saved."""
        if self.stop_reason is None:
            self._rest_at = self.seconds + seconds
            self._hold_at = self.seconds + _GRACE * max(seconds, 0.01) if may_hold else math.inf
            self._turns.give()

    def close(self) -> None:
        """Give up its thread and its solver, if it has not ended."""
        self._turns.abandon()

    def save(self) -> bytes:
        return checkpoint.to_bytes(self._saved)

    def report(self) -> Report:
        return report_of(self, assessment=self.assessment, warnings=self.warnings, scores_seen=self.take_scores_seen())

    def take_scores_seen(self) -> set[tuple[float, float]]:
        """The violation and value of each point since the last call, if the run may yet give up a best point."""
        return set()

    @property
    def seconds(self) -> float:
        return self._turns.seconds

    @property
    def assessment(self) -> Assessment:
        raise NotImplementedError

    @property
    def warnings(self) -> list[str]:
        raise NotImplementedError

    def _work(self) -> None:
        raise NotImplementedError

    # For the work to call

    def now(self) -> float:
        return self._turns.now()

    def breathe(self, meanwhile: Callable[[], AbstractContextManager[Any]] = nullcontext) -> None:
        if self.now() >= self._hold_at:
            self.is_held = True
            with meanwhile():
                self._turns.pause()

    def _pause_if_due(self, state: Callable[[], checkpoint.State]) -> None:
        if self.now() >= self._rest_at:
            self._saved, self.is_held = state(), False
            self._turns.pause()
