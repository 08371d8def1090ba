"""When a run ends, and how far along it is."""

from dataclasses import dataclass
from typing import Literal

EVALUATIONS_PER_DIMENSION = 10_000  # the usual budget

StopReason = Literal["iterations", "evaluations", "seconds", "target", "stall_evaluations"]


@dataclass(frozen=True)
class Stop:
    """The first limit reached ends the run. At least one of the first three is set."""

    iterations: int | None = None
    evaluations: int | None = None
    seconds: float | None = None
    target: float | None = None
    stall_evaluations: int | None = None

    def progress(self, iterations: int, evaluations: int, seconds: float) -> float:
        """From 0 to 1. Time counts only where nothing else does, since it is not repeatable."""
        if self.iterations:
            share = iterations / self.iterations
            return max(share, evaluations / self.evaluations) if self.evaluations else share
        if self.evaluations:
            return evaluations / self.evaluations
        return seconds / self.seconds if self.seconds else 0.0


@dataclass(slots=True)
class Clock:
    """The one clock for schedules. It moves between iterations, never within one."""

    iteration: int = 0  # how many are complete
    evaluations: int = 0  # how many those took, the initial population included
    elapsed: float = 0.0  # a paper's t/T where t counts from 0
    reached: float = 0.0  # a paper's t/T where t counts from 1

    @property
    def step(self) -> float:
        """A paper's 1/T."""
        return self.reached - self.elapsed
