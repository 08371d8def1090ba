"""The parts of the service's replies, as dataclasses. Each ignores fields that a later service adds."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

Json = dict[str, Any]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


@dataclass(frozen=True)
class _Record:
    @classmethod
    def of(cls, data: Json) -> Self:
        values: Json = {each.name: data.get(each.name) for each in fields(cls)}
        return cls(**values)


@dataclass(frozen=True)
class FrontPoint(_Record):
    x: list[float]
    variables: Json | None
    values: list[float]  # in the order of the objectives
    objectives: dict[str, float]  # the same, by name
    constraints: list[float]
    run: int


@dataclass(frozen=True)
class Front(_Record):
    """Feasible points that do not dominate each other, the best in the first objective first. Iterate for them."""

    objectives: list[Json]  # the name and goal of each
    reference_point: list[float] | None
    hypervolume: float | None  # of the items
    total: int  # before thinning
    items: list[FrontPoint]
    chosen: FrontPoint | None  # the compromise, or the choice by the weights and limits; None if no point fits

    @classmethod
    def of(cls, data: Json) -> Self:
        chosen = data["chosen"] and FrontPoint.of(data["chosen"])
        return super().of(data | {"items": list(map(FrontPoint.of, data["items"])), "chosen": chosen})

    def __iter__(self) -> Iterator[FrontPoint]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> FrontPoint:
        return self.items[index]


@dataclass(frozen=True)
class Best(_Record):
    """Check `feasible`: if no point met the constraints, this is the one that violates them least.

    With several objectives it is a compromise. Its own are in `values`, and `value` is its run's hypervolume.
    """

    value: float
    x: list[float]
    variables: Json | None
    feasible: bool
    violation: float
    constraints: list[float]
    run: int
    gap: float | None
    used: dict[str, int] | None
    constraint_report: list[Json] | None = None  # name, left, relation, right, slack, binding and any shadow_price
    definitions: Json | None = None
    standard_error: float | None = None  # of a noisy job's value, which is then an estimate
    job_id: str | None = field(default=None, compare=False, repr=False)
    values: list[float] | None = None
    objectives: dict[str, float] | None = None  # the values by name
    reference_point: list[float] | None = None
    front_size: int | None = None
    front: Front | None = field(default=None, compare=False, repr=False)  # only from `minimize` and `maximize`
    labels: dict[str, list[dict[str, str]]] | None = None  # better ones than the keys of `variables`, for each axis


@dataclass(frozen=True)
class Summary(_Record):
    """Over the finished runs that are feasible."""

    runs: int
    feasible_runs: int
    best: float | None
    mean: float | None
    median: float | None
    std: float | None
    worst: float | None


@dataclass(frozen=True)
class Optimality(_Record):
    """How far the best point can be trusted."""

    status: Literal["proven", "local", "unknown", "infeasible", "unbounded"]
    bound: float | None  # no feasible point is better than this
    gap: float | None  # between the value and the bound, relative
    conflict: list[str] | None  # the names of constraints that cannot hold together
    method: str | None
    conflict_details: list[Json] | None = None  # its comparisons and bounds: kind, name, side, row and value


@dataclass(frozen=True)
class Fit(_Record):
    """Of a least-squares result."""

    standard_errors: Json  # keyed as the variables are
    residual_standard_deviation: float | None
    degrees_of_freedom: int
    warnings: list[str]


@dataclass(frozen=True)
class FittedValues(_Record):
    """The lists hold at most 2,000 of the `observations`."""

    observations: int
    rows: list[int]  # each point's place in the data, from 0
    x_name: str | None
    x: list[float] | None
    observed: list[float]
    fitted: list[float]
    residuals: list[float]
    curve_x: list[float] | None = None  # a fine grid over `x`, if the curve is a function of it alone
    curve_y: list[float] | None = None


@dataclass(frozen=True)
class Result:
    best: Best
    summary: Summary
    optimality: Optimality | None = None
    fit: Fit | None = None


@dataclass(frozen=True)
class Progress(_Record):
    runs_done: int
    runs: int
    evaluations: int
    fraction: float
    best_value: float | None  # of a job; with several objectives, the hypervolume
    jobs_done: int | None  # of an experiment
    jobs: int | None


@dataclass(frozen=True)
class Run(_Record):
    index: int
    seed: int | None  # None for an imported run
    status: Status
    value: float | None
    x: list[float] | None
    variables: Json | None
    feasible: bool
    violation: float | None
    constraints: list[float] | None
    evaluations: int
    iterations: int
    seconds: float
    stop_reason: str | None
    values: list[float] | None = None  # of its compromise; `value` is then its hypervolume
    objectives: dict[str, float] | None = None
    reference_point: list[float] | None = None
    front_size: int | None = None
    error: str | None = None  # why an uploaded run failed


@dataclass(frozen=True)
class Trial(_Record):
    id: int
    x: list[float]
    variables: Json


@dataclass(frozen=True)
class TrialRecord(Trial):
    """A trial that has been handed out, with its result if it has one. The times are in ISO 8601."""

    run: int
    status: Literal["running", "succeeded", "failed", "cancelled"]  # cancelled: the job ended before its result
    value: float | None
    constraints: list[float] | None
    error: str | None
    asked_at: str | None
    finished_at: str | None
    values: list[float] | None = None  # in place of `value`, with several objectives


@dataclass(frozen=True)
class Event:
    """`name` is `progress`, `run` (of a job), `job` (of an experiment) or `done`."""

    name: str
    id: str
    data: Json
