"""Algorithms and problems."""

from functools import cache
from typing import Any, Literal

from typing_extensions import TypedDict

from optiswarm.citations import spelled_out
from optiswarm.engine.algorithms.base import Fidelity, Takes
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core import space
from optiswarm.engine.problems.base import Options
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.engine.problems.trade_off import Objective, TradeOff
from optiswarm.fields.centre_bias import measured_ratios
from optiswarm.replies.schema import documented


@documented
class Algorithm(TypedDict):
    name: str
    title: str
    summary: str
    reference: str
    fidelity: Fidelity
    """`faithful` to its source, `interpreted` where the source has gaps, or `reconstructed` without a source."""
    parameters: dict[str, Any]
    """The JSON Schema of its parameters."""
    evaluations_per_iteration: str
    """An expression in N, the population size."""
    least_population: int
    """The minimum population size."""
    departures: list[str]
    """Where the implementation deviates from its source."""
    default_population: int
    """The default population size at dimension 30."""
    centre_bias: float | None
    """How many times larger its error is once the optimum is shifted off the centre. Above 10 is biased."""
    objectives: Takes
    """How many objectives it takes: `one`, `several` or `any`."""


@documented
class ProblemObjective(TypedDict):
    name: str
    goal: Literal["minimize", "maximize"]


@documented
class Variable(TypedDict):
    name: str
    type: Literal["real", "integer", "discrete"]
    lower: float
    upper: float
    values: list[float] | None
    """The values that a discrete variable can take."""
    unit: str | None
    description: str | None


@documented
class Problem(TypedDict):
    """A built-in problem. Its variables, bounds and optimum are those at `dimension`."""

    name: str
    title: str
    suite: str
    reference: str
    dimension: int
    """The default dimension, unless another was asked for."""
    dimensions: list[int] | None
    """The dimensions that it is defined for; null if it takes any from `least_dimension` up."""
    least_dimension: int
    """The minimum dimension."""
    variables: list[Variable]
    bounds: list[list[float]]
    constraints: list[str]
    best_known: float | None
    optimum: list[float] | None
    transformable: bool
    """Whether it takes `shift` and `rotate`."""
    noisy: bool
    objectives: list[ProblemObjective]
    """In the order of their values. With more than one, the problem is a trade-off and has no single optimum."""
    scalable_objectives: bool
    """Whether it takes `objectives`, their number, from 2 to 10."""
    reference_point: list[float] | None
    """The point from which a trade-off's hypervolume is measured, unless a request sets another."""
    true_front_known: bool
    """Whether IGD+ is measured against the true front of the trade-off."""


@cache
def algorithm_reply(name: str) -> Algorithm:
    algorithm = ALGORITHMS.find(name)
    about = algorithm.about
    return {
        "name": about.name,
        "title": about.title,
        "summary": about.summary,
        "reference": spelled_out(about.reference),
        "fidelity": about.fidelity,
        "parameters": about.parameters.model_json_schema(),
        "evaluations_per_iteration": about.evaluations_per_iteration,
        "least_population": about.least_population,
        "departures": list(about.departures),
        "default_population": algorithm.default_population(30),
        "centre_bias": measured_ratios().get(name),
        "objectives": about.objectives,
    }


def problem_reply(name: str, dimension: int | None = None, objectives: int | None = None) -> Problem:
    definition = PROBLEMS.find(name)
    options = Options(dimension, objectives=objectives)
    problem = definition.instance(options)
    trade_off = problem.trade_off or TradeOff((Objective("value", problem.maximize),))
    variables = problem.space.variables
    return {
        "name": definition.name,
        "title": definition.title,
        "suite": definition.suite,
        "reference": spelled_out(definition.reference),
        "dimension": problem.space.dimension,
        "dimensions": None if definition.dimensions is None else list(definition.dimensions),
        "least_dimension": definition.least_dimension_for(options),
        "variables": list(map(_variable_reply, problem.space.headings, variables)),
        "bounds": [[variable.lower, variable.upper] for variable in variables],
        "constraints": list(problem.constraints),
        "best_known": problem.best_known,
        "optimum": None if problem.optimum is None else list(problem.optimum),
        "transformable": definition.transformable,
        "noisy": definition.noisy,
        "objectives": [
            {"name": each.name, "goal": "maximize" if each.maximize else "minimize"} for each in trade_off.objectives
        ],
        "scalable_objectives": definition.scalable_objectives,
        "reference_point": None if trade_off.reference_point is None else list(trade_off.reference_point),
        "true_front_known": trade_off.true_front is not None,
    }


def _variable_reply(name: str, variable: space.Variable) -> Variable:
    return {
        "name": name,
        "type": "discrete" if variable.values else "integer" if variable.integer else "real",
        "lower": variable.lower,
        "upper": variable.upper,
        "values": list(variable.values) or None,
        "unit": variable.unit,
        "description": variable.description,
    }
