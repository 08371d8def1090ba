"""What every run counts, and the rules by which it ends and says how far along it is."""

import math

from optiswarm.engine.core.checkpoint import State
from optiswarm.engine.core.history import History
from optiswarm.engine.core.run import Best, Report
from optiswarm.engine.core.stops import Stop, StopReason


class Bookkeeper:
    """A method derives from it, so that the search loop pays no call for counting."""

    _SAVED: tuple[str, ...] = ("evaluations", "iterations")  # a checkpoint has them without a leading underscore

    def __init__(self, stop: Stop, maximize: bool = False) -> None:
        self.stop, self.budget = stop, stop.evaluations or 2**62
        self.sign = -1.0 if maximize else 1.0
        self.target = -math.inf if stop.target is None else self.sign * stop.target  # to minimise
        self.can_end_early = bool(stop.stall_evaluations or stop.seconds) or stop.target is not None
        self.evaluations = 0
        self.iterations = 0  # begun; evaluating the initial population is none
        self.improved_at = 0  # the evaluation that last improved the result, counted from 1
        self.seconds = 0.0
        self.stop_reason: StopReason | None = None

    @property
    def left(self) -> int:
        return self.budget - self.evaluations

    def limit_reached(
        self, is_on_target: bool = False, iterations_are_over: bool = False, wanted: int = 1
    ) -> StopReason | None:
        """The first that keeps the run from `wanted` more evaluations. Time ends none before its first."""
        stop = self.stop
        if is_on_target:
            return "target"
        if iterations_are_over:
            return "iterations"
        if self.evaluations + wanted > self.budget:
            return "evaluations"
        if stop.stall_evaluations and self.evaluations - self.improved_at >= stop.stall_evaluations:
            return "stall_evaluations"
        return "seconds" if stop.seconds and self.evaluations and self.seconds >= stop.seconds else None

    def report_with(self, best: Best | None, history: History, progress: float | None = None) -> Report:
        """The fraction done follows the nearest limit. `progress` is a method's own measure of all but time."""
        if progress is None:
            progress = self.stop.progress(max(self.iterations - 1, 0), self.evaluations, self.seconds)
        by_time = self.seconds / (self.stop.seconds or math.inf)
        return Report(
            stop_reason=self.stop_reason,
            evaluations=self.evaluations,
            iterations=self.iterations,
            seconds=self.seconds,
            fraction=1.0 if self.stop_reason else min(max(progress, by_time), 1.0),
            best=best,
            history=history,
        )

    def state(self) -> State:
        return {name.lstrip("_"): getattr(self, name) for name in self._SAVED}

    def restore(self, state: State) -> None:
        for name in self._SAVED:
            setattr(self, name, state[name.lstrip("_")])
