"""What a worker knows of a run, whatever its method."""

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Protocol

from optiswarm.engine.core.assessment import Assessment
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.history import History
from optiswarm.engine.core.stops import StopReason


@dataclass(frozen=True)
class Best:
    value: float
    violation: float
    x: list[float]
    constraints: list[float]
    values: list[float] | None = None  # of several objectives; `value` is then the hypervolume of the run's front


@dataclass(kw_only=True, slots=True)
class Report:
    """Where a run stands."""

    stop_reason: StopReason | None  # None until it has ended
    evaluations: int
    iterations: int
    seconds: float
    fraction: float  # of its work that is done
    best: Best | None  # None until a point has had a finite value
    history: History
    used: dict[str, int] | None = None  # the evaluations of each method that took part
    warnings: Sequence[str] = ()
    assessment: Assessment | None = None
    front: Front | None = None  # with several objectives
    standard_error: float | None = None  # of a noisy value
    attachment: bytes = b""  # a further record, which is stored with the history
    scores_seen: Set[tuple[float, float]] = frozenset()  # violations and values, since the last report


class Run(Protocol):
    is_held: bool  # it is in the middle of a step, which `save` would have it begin again

    def advance(self, seconds: float = math.inf, may_hold: bool = False) -> None:
        """Until the end, or for about `seconds`. Unless it may be held, it goes on to where it can be saved."""

    def save(self) -> bytes:
        """A checkpoint, from which any process can continue it."""

    def report(self) -> Report: ...

    def close(self) -> None:
        """Give up any thread or solver that it has."""


def report_of(run, **more):  # type: ignore[no-untyped-def]
    names = ("stop_reason", "evaluations", "iterations", "seconds", "fraction", "best", "history", "used")
    return Report(**{name: getattr(run, name) for name in names}, **more)
