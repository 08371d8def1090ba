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
    values: NotRequired[list[float]]
    """With several objectives: the value of each at `x`, in order. The point is then a compromise between them."""
    objectives: NotRequired[dict[str, float]]
    """`values` by name."""
    reference_point: NotRequired[list[float] | None]
    """With several objectives: the worst value of each that still counts towards the hypervolume."""
    front_size: NotRequired[int]
    """With several objectives: how many points the run's front has."""
    gap: NotRequired[float | None]
    """The distance from the best known value, where there is one. It is null for an infeasible point."""
    standard_error: NotRequired[float]
    """For a noisy objective, `value` is an estimate, and this is its standard error."""
    used: NotRequired[dict[str, int]]
    """For `auto`: the evaluations that it gave to each method."""
    error: NotRequired[str]
    """For an uploaded run: why it failed."""


@documented
class Design(DesignDetails):
    """A run's best point, as it is stored."""

    x: list[float]
    """The value of each variable, in order. It is empty for a run that was uploaded without its point."""
    constraints: list[float]
    """The value of each constraint. A constraint is satisfied when its value is 0 or less."""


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
    shadow_price: NotRequired[float | None]
    """The objective's gain for each unit by which it is relaxed. It needs smooth formulas and real variables."""


@documented
class Explanation(TypedDict):
    """What is worked out for a job's best point alone."""

    constraint_report: NotRequired[list[ConstraintRow]]
    """For formulas, and for a built-in problem with constraints: each constraint, in order."""
    definitions: NotRequired[dict[str, Any]]
    """The value of each definition, shaped as variables are. It is null where undefined or too large to store."""
    labels: NotRequired[dict[str, list[dict[str, str]]]]
    """For a variable or a definition whose keys say less than its table does, such as row numbers beside names.
    Each axis has an object that gives the better label for each key or position. A text choice has one for its values.
    """


@documented
class ConflictPart(TypedDict):
    """One comparison of a constraint, or one bound of a variable, that takes part in a conflict."""

    kind: Literal["constraint", "bound"]
    name: str
    """The constraint's, as in `conflict`, or the variable's."""
    side: Literal["lower", "upper"] | None
    """Which bound, or which half of a constraint such as `a <= x <= b`. It is null for a single comparison."""
    row: int | None
    """For a constraint: its place in `best.constraint_report`, from 0."""
    value: float | None
    """For a bound: its value."""


@documented
class Optimality(TypedDict):
    """How far the best point can be trusted."""

    status: Literal["proven", "local", "unknown", "infeasible", "unbounded"]
    """`proven`: no point is better. `local`: no point nearby is better. `infeasible`: no point is feasible.
    `unbounded`: the objective improves without limit. `unknown`: none of these could be shown.
    With several objectives, `proven` means that the front is whole, and `local` speaks of the compromise."""
    bound: float | None
    """A value that no point can beat, where one is known."""
    gap: float | None
    """The distance from the best value to the bound, as a share of the best value."""
    conflict: list[str] | None
    """If infeasible: the names of constraints that cannot hold together. Without any one of them the rest can."""
    conflict_details: NotRequired[list[ConflictPart]]
    """With a conflict: the comparisons of its constraints that take part, and then the variables' bounds that do."""
    method: str | None
    """What gave the proof, or else found the point. It is null unless `auto` read the problem's formulas."""


@documented
class Fit(TypedDict):
    """How well the data pin down the parameters of a least-squares fit."""

    standard_errors: dict[str, Any]
    """By variable, shaped as `variables` is. One that cannot be estimated is null."""
    residual_standard_deviation: float | None
    degrees_of_freedom: int
    """The number of observations minus the number of parameters that they determine."""
    warnings: list[str]


@documented
class FitPoints(TypedDict):
    """A fit's data and its curve, in columns of equal length. Of more than 2,000 points, 2,000 evenly spread."""

    observations: int
    """How many points there are in all, without those that have a weight of 0 or that a filter leaves out."""
    rows: list[int]
    """Each point's place in the data, from 0."""
    x_name: str | None
    """The list or column that the curve is a function of. It is null unless there is just one."""
    x: list[float] | None
    """Its values, in ascending order."""
    observed: list[float]
    fitted: list[float]
    residuals: list[float]
    """Each observed value minus the fitted one, without any weight."""
    curve_x: list[float] | None
    """Up to 1,000 values from the least `x` to the greatest. Null unless the curve is a function of `x` alone."""
    curve_y: list[float] | None
    """The curve at each of `curve_x`."""


class ExplainedDesign(Design, Explanation):
    pass


class StoredDesign(ExplainedDesign):
    """It is explained only if it could be its job's best. The fields below go to the job if it is."""

    optimality: NotRequired[Optimality]
    fit: NotRequired[Fit]
    warnings: NotRequired[list[str]]


@documented
class Best(Design, Explanation):
    """The best point of any run so far."""

    run: int
    """The index of the run that found it."""
    value: float
    """The objective at `x`, without any penalty. With several objectives, the hypervolume of the run's front."""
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
    optimality: NotRequired[Optimality]
    """How far the best point can be trusted. Only a result stored by release 0.1.0 lacks it."""
    fit: NotRequired[Fit]
    """The fit's statistics, if `auto` has minimised a sum of squares that fits data."""
