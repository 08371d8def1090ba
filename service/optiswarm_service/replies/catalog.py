"""Algorithms and problems."""

from functools import cache, lru_cache
from typing import Any

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.problems.base import Options
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.engine.space import Variable
from optiswarm.requests.centre_bias import measured_ratios


@cache
def algorithm_view(name: str) -> dict[str, Any]:
    algorithm = ALGORITHMS.find(name)
    return {
        **vars(algorithm.about),
        "parameters": algorithm.about.parameters.model_json_schema(),
        "default_population": algorithm.default_population(30),
        "centre_bias": measured_ratios().get(name),
    }


@lru_cache(maxsize=256)
def problem_view(name: str, dimension: int | None = None) -> dict[str, Any]:
    definition = PROBLEMS.find(name)
    problem = definition.instance(Options(dimension))
    variables = problem.space.variables
    return {
        **{field: getattr(definition, field) for field in ("name", "title", "suite", "reference")},
        "dimension": problem.space.dimension,
        "dimensions": definition.dimensions,
        "least_dimension": min(definition.dimensions or [definition.least_dimension]),
        "variables": [_variable_view(j, variable) for j, variable in enumerate(variables)],
        "bounds": [[variable.lower, variable.upper] for variable in variables],
        "constraints": problem.constraints,
        "best_known": problem.best_known,
        "optimum": problem.optimum,
        "transformable": definition.transformable,
        "noisy": definition.noisy,
    }


def _variable_view(index: int, variable: Variable) -> dict[str, Any]:
    return {
        "name": variable.heading(index),
        "type": "discrete" if variable.values else "integer" if variable.integer else "real",
        "lower": variable.lower,
        "upper": variable.upper,
        "values": variable.values or None,
        "unit": variable.unit,
        "description": variable.description,
    }
