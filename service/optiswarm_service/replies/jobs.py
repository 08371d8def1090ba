"""The schemas of jobs and runs."""

from datetime import datetime
from typing import Any, Literal

from optiswarm.engine.stopping import StopReason
from optiswarm.store.submissions import Status
from optiswarm_service.replies.base import Reply


class Progress(Reply):
    runs_done: int
    runs: int
    evaluations: int
    fraction: float
    best_value: float | None


class Design(Reply):
    value: float | None
    """The raw objective at `x`, never a penalised one."""
    x: list[float] | None
    feasible: bool
    violation: float | None
    """The sum of the constraints' values above 0."""
    constraints: list[float] | None
    """Each holds at <= 0."""
    variables: dict[str, float | list[float]] | None = None
    """`x` by name, where the variables have names."""
    gap: float | None = None
    """A feasible value's distance from the best known, where there is one."""
    used: dict[str, int] | None = None
    """For `auto`: the evaluations that it gave to each method."""


class Best(Design):
    run: int


class Summary(Reply):
    """Over the finished runs that are feasible."""

    runs: int
    feasible_runs: int
    best: float | None
    mean: float | None
    median: float | None
    std: float | None
    """The sample standard deviation; null for fewer than two."""
    worst: float | None


class Result(Reply):
    best: Best
    summary: Summary


class Delivery(Reply):
    """How a webhook stands. It is `pending` until the work has ended, and between attempts."""

    url: str
    status: Literal["pending", "delivered", "failed"]
    attempts: int
    last_attempt_at: datetime | None
    last_error: str | None


class Job(Reply):
    id: str
    status: Status
    done: bool
    spec: dict[str, Any]
    """The request with every default filled in. It can be posted again."""
    experiment: str | None
    """The id of the experiment that it is a cell of."""
    progress: Progress
    result: Result | None
    """The best so far while the job runs; it stays after a cancel."""
    error: str | None
    warnings: list[str]
    webhook: Delivery | None
    version: str
    """The release that accepted the job."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    links: dict[str, str]


class Run(Design):
    index: int
    seed: int
    """A job with `runs: 1` and this seed repeats the run."""
    status: Status
    evaluations: int
    iterations: int
    seconds: float
    """Search time."""
    stop_reason: StopReason | None


class History(Reply):
    """The best so far, in columns of equal length."""

    evaluations: list[int]
    iterations: list[int]
    value: list[float]
    violation: list[float]


class Trial(Reply):
    id: int
    x: list[float]
    variables: dict[str, float | list[float]]


class Trials(Reply):
    done: bool
    """The job has ended; ask no more."""
    trials: list[Trial]
