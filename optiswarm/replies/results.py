"""What a job has found."""

from typing import NotRequired

from typing_extensions import TypedDict

from optiswarm.replies.schema import documented

NamedPoint = dict[str, float | list[float]]


@documented
class DesignDetails(TypedDict):
    """What only some problems and algorithms report. A field added here is in both a run and a job's best point."""

    variables: NotRequired[NamedPoint]
    """`x` by name, where the variables have names."""
    gap: NotRequired[float | None]
    """The distance from the best known value, where there is one. It is null for an infeasible point."""
    used: NotRequired[dict[str, int]]
    """For `auto`: the evaluations that it gave to each method."""


@documented
class Design(DesignDetails):
    """A run's best point, as it is stored."""

    x: list[float]
    """The value of each variable, in order."""
    constraints: list[float]
    """The value of each constraint, which is satisfied at <= 0."""


@documented
class Best(Design):
    """The best point of any run so far."""

    run: int
    """The index of the run that found it."""
    value: float
    """The objective at `x`, without any penalty."""
    feasible: bool
    """Whether it satisfies every constraint."""
    violation: float | None
    """The sum of the constraints' values above 0."""


@documented
class Statistics(TypedDict):
    best: float | None
    mean: float | None
    median: float | None
    std: float | None
    """The sample standard deviation; null for fewer than two values."""
    worst: float | None


@documented
class Summary(Statistics):
    """Statistics of the objective over the finished runs that are feasible."""

    runs: int
    """How many runs have finished."""
    feasible_runs: int


@documented
class Result(TypedDict):
    best: Best
    summary: Summary
