"""What a worker knows of a run, whatever its method."""

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Protocol, Self

from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.assessment import Assessment
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.history import History
from optiswarm.engine.core.stops import StopReason
from optiswarm.engine.numerics.arrays import Vector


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
    is_held: bool = False  # it is in the middle of a step, which `save` would have it begin again


class Run(Protocol):
    def advance(self, seconds: float = math.inf, may_hold: bool = False) -> None:
        """Until the end, or for about `seconds`. Unless it may be held, it goes on to where it can be saved."""

    def save(self) -> bytes:
        """A checkpoint, from which any process can continue it."""

    def report(self) -> Report: ...

    def close(self) -> None:
        """Give up any thread or solver that it has."""


class Resumable:
    """How the engine's runs are opened and saved: make one, and then `begin` or `resume` it."""

    def begin(self, reference_point: Vector | None = None) -> Self:
        """Take in the points that are known beforehand. A front's hypervolume is measured from `reference_point`."""
        return self

    def resume(self, saved: bytes) -> Self:
        try:
            self.restore(checkpoint.from_bytes(saved))
        except (KeyError, TypeError, ValueError) as error:
            raise checkpoint.CheckpointError("The checkpoint describes a run of another release.") from error
        return self

    def save(self) -> bytes:
        return checkpoint.to_bytes(self.state())

    def close(self) -> None:
        """Most have neither a thread nor a solver."""

    def state(self) -> checkpoint.State:
        raise NotImplementedError

    def restore(self, state: checkpoint.State) -> None:
        raise NotImplementedError
