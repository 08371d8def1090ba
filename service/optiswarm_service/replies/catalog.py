"""The schemas of the catalog."""

from typing import Any, Literal

from optiswarm.engine.algorithms.base import Fidelity
from optiswarm_service.replies.base import Reply


class Algorithm(Reply):
    name: str
    title: str
    summary: str
    reference: str
    parameters: dict[str, Any]
    """A JSON Schema."""
    least_population: int
    default_population: int
    """At dimension 30."""
    evaluations_per_iteration: str
    """N is the population."""
    fidelity: Fidelity
    """`faithful` to its source, `interpreted` where that has gaps, or `reconstructed` without one."""
    departures: list[str]
    centre_bias: float | None
    """How many times larger its error is once the optimum is moved off the centre. Above 10 is biased."""


class Variable(Reply):
    name: str
    type: Literal["real", "integer", "discrete"]
    lower: float
    upper: float
    values: list[float] | None
    unit: str | None
    description: str | None


class Problem(Reply):
    """Variables, bounds and the optimum are those of `dimension`."""

    name: str
    title: str
    suite: str
    reference: str
    dimension: int
    """The default, unless another was asked for."""
    dimensions: list[int] | None
    """The only ones it has; null where it scales freely from `least_dimension`."""
    least_dimension: int
    variables: list[Variable]
    bounds: list[list[float]]
    constraints: list[str]
    best_known: float | None
    optimum: list[float] | None
    transformable: bool
    """Whether it takes `shift` and `rotate`."""
    noisy: bool


class Evaluations(Reply):
    """Lists with one entry a point. A number that is not finite is null."""

    values: list[float | None]
    violations: list[float | None]
    constraints: list[list[float | None]]
    constraint_names: list[str]
    """One for each of a point's constraints: its name, or the formula that it comes from."""
    feasible: list[bool]
    warnings: list[str]
