"""A job's request: one algorithm, one problem, a number of runs."""

from typing import Any

from pydantic_core import to_json

from optiswarm.config.limits import Limits
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.job import JobFields
from optiswarm.inputs.heavy_work import weigh
from optiswarm.kinds.base import Accepted, Kind
from optiswarm.kinds.registry import KINDS, ProblemField, kind_of, validated


class JobSpec(JobFields):
    problem: ProblemField

    def accept(self, limits: Limits) -> Accepted:
        return self.as_kind().accept(limits)

    def as_kind(self) -> Kind:
        return kind_of(self.problem)(self)


def open_job(kind: str, method: str | None, spec: dict[str, Any]) -> Kind:
    """As it was stored."""
    return KINDS[kind](JobSpec.model_validate(spec), method)


def problem_of(spec: dict[str, Any]) -> Problem:
    """Of a stored job."""
    weigh(characters=len(to_json(spec["problem"])))
    return validated(spec["problem"]).build()
