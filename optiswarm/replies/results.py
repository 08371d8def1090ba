"""What a job has found."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from optiswarm.replies.schema import documented

_Element = float | str
_Row = list[_Element] | dict[str, _Element]
# One list and one object in each union: a generated client tells its forms apart by their JSON type alone.
NamedPoint = dict[str, _Element | list[_Element | _Row] | dict[str, _Element | _Row]]


@documented
class DesignDetails(TypedDict):
    """What only some problems and algorithms report. A field added here is in both a run and a job's best point."""

    variables: NotRequired[NamedPoint]
    """`x` by name, where the variables have names. A list or a matrix that a table sizes is keyed by its labels."""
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
class ConstraintRow(TypedDict):
    """How one constraint stands, in the units that it was written in. A number that is not finite is null."""

    name: str
    """Its name or else its formula, followed by its labels or indices if it is an element of a list or a matrix."""
    left: float | None
    relation: Literal["<=", ">=", "<", ">", "=="]
    right: float | None
    slack: float | None
    """Positive where there is room, and negative where the constraint is broken."""
    binding: bool
    """Whether its sides are equal, so that there is no room."""


@documented
class Explanation(TypedDict):
    """What is worked out for a job's best point alone."""

    constraint_report: NotRequired[list[ConstraintRow]]
    """For formulas, and for a built-in problem with constraints: each constraint, in order."""
    definitions: NotRequired[dict[str, Any]]
    """The value of each definition, shaped as variables are. It is null where undefined or too large to store."""


class StoredDesign(Design, Explanation):
    """It is explained only if it could be its job's best."""


@documented
class Best(Design, Explanation):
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
