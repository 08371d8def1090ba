"""A request to evaluate given points."""

import numpy as np
from pydantic import Field

from optiswarm.config.limits import Limits
from optiswarm.engine.core.scores import violations
from optiswarm.engine.numerics.random import new_rng
from optiswarm.fields.common import Seed
from optiswarm.fields.points import Point, as_matrix, objections
from optiswarm.inputs.base import Input, ListOf
from optiswarm.inputs.errors import inside
from optiswarm.kinds.registry import ProblemField
from optiswarm.replies.evaluations import Evaluations

_MOST_WARNINGS = 20


class EvaluationSpec(Input):
    problem: ProblemField
    points: ListOf[Point] = Field(min_length=1)
    """Evaluated as given: one outside the bounds, or with a fraction for an integer, is not feasible."""
    seed: Seed = 0
    """Only a noisy problem uses it."""

    def evaluate(self, limits: Limits) -> Evaluations:
        with inside("/problem"):
            problem = self.problem.resolve(limits).build()
        limits.check("points", len(self.points), "/points")
        limits.check("coordinates", len(self.points) * len(problem.constraints), "/points")
        limits.check("evaluation_work", len(self.points) * problem.space.dimension, "/points")
        limits.check("evaluation_work", len(self.points) * problem.work, "/points")
        with inside("/points"):
            points = as_matrix(self.points, problem.space)
        values, constraints = problem.evaluator()(points, new_rng(self.seed))
        violation = violations(constraints)
        feasible = (violation == 0) & np.isfinite(values).reshape(len(points), -1).all(axis=1)
        misplaced = objections(points, self.points, problem.space)
        for objection in misplaced:
            feasible[int(objection.pointer.split("/")[1])] = False
        return {
            "values": values.tolist(),
            "violations": violation.tolist(),
            "constraints": problem.reported(constraints).tolist(),
            "constraint_names": list(problem.constraints),
            "feasible": feasible.tolist(),
            "warnings": [*problem.warnings, *(f"/points{objection}" for objection in misplaced[:_MOST_WARNINGS])],
        }
