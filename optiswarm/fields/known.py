"""Earlier results that a request brings along, as a list or as the CSV of an earlier job's trials."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from optiswarm.config.limits import Limits
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.common import either
from optiswarm.fields.points import Point, as_matrix, objections
from optiswarm.fields.trials import Outcome
from optiswarm.fields.trials_csv import read_results
from optiswarm.inputs.base import ListOf, parse
from optiswarm.inputs.errors import InputError, inside
from optiswarm.inputs.heavy_work import weigh


class KnownSpec(Outcome):
    x: Point | None = None
    variables: Point | None = None
    """The point by name. If both are given, this one counts."""


KnownField = Annotated[Any, either(ListOf[KnownSpec], str, lambda value: isinstance(value, str))]


def resolve_known(
    given: Sequence[KnownSpec] | str, problem: Problem, limits: Limits, keeps_results: bool
) -> list[KnownSpec]:
    """Each with its point as `x`. The service keeps no results that it can work out itself."""
    known = (
        [parse(KnownSpec, each) for each in read_results(given, problem, limits)] if isinstance(given, str) else given
    )
    limits.check("known_results", len(known), "")
    limits.check("coordinates", len(known) * (problem.space.dimension + len(problem.constraints)), "")
    weigh(len(known) * (10 + problem.space.dimension))
    resolved = []
    for k, each in enumerate(known):
        field = "x" if each.variables is None else "variables"
        with inside(f"/{k}"):
            if (point := getattr(each, field)) is None:
                raise InputError("/x", "Give the point, as `x` or as `variables`.")
            outcome = _outcome(each.row(problem).tolist(), problem.objective_count) if keeps_results else {}
            try:
                x = as_matrix([point], problem.space)
                for objection in objections(x, [point], problem.space):
                    raise objection
            except InputError as error:
                raise InputError(f"/{field}{error.pointer.removeprefix('/0')}", error.detail) from None
        resolved.append(KnownSpec.model_construct(None, x=x[0].tolist(), **outcome))
    return resolved


def _outcome(row: list[float], objectives: int) -> dict[str, Any]:
    if np.isnan(row[0]):
        return {"failed": True}
    values = {"value": row[0]} if objectives == 1 else {"values": row[:objectives]}
    return {**values, "constraints": row[objectives:] or None}


def as_arrays(known: Sequence[KnownSpec], problem: Problem) -> tuple[Matrix, Matrix]:
    width = problem.objective_count + len(problem.constraints)
    points = np.array([each.x for each in known], float).reshape(-1, problem.space.dimension)
    return points, np.array([each.row(problem) for each in known]).reshape(-1, width)
