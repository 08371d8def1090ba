"""The fields of a job's request, whatever its kind."""

import secrets
from typing import Annotated, Any, Self

from pydantic import Field

from optiswarm.config.limits import Limits
from optiswarm.engine.core.seeds import LARGEST_SEED
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.algorithm import AlgorithmField, AlgorithmSpec
from optiswarm.fields.common import Name, Seed, Tags
from optiswarm.fields.known import KnownField
from optiswarm.fields.points import Point
from optiswarm.fields.webhook import WebhookSpec
from optiswarm.inputs.base import AS_NUMBER, Count, Input, ListOf, Real
from optiswarm.inputs.errors import InputError
from optiswarm.tables.errors import RequestTotal


class ProblemSpec(Input):
    """A request's `problem`. Each kind of job has a subclass with its fields."""

    def resolve(self, limits: Limits, total: RequestTotal | None = None) -> Self:
        """Checked, and with its defaults filled in. Give the `total` if the request has several problems."""
        return self

    def build(self) -> Problem:
        """As variables and an objective that any algorithm can search."""
        raise InputError("", "This kind of problem has no variables that an algorithm could search or evaluate.")

    def scaled(self, dimension: int) -> Self:
        """With an experiment's `dimension`, if it can have any."""
        return self


class StopSpec(Input):
    """The first limit reached ends a run.

    With none of the first three: 10,000 x dimension evaluations, or 100 x dimension for an external problem.
    `auto` gets fewer on formulas that are slow to evaluate.
    """

    iterations: Count | None = None
    evaluations: Count | None = None
    """The budget: how many points a run may evaluate. It is never exceeded."""
    seconds: Annotated[float, Field(gt=0), AS_NUMBER] | None = None
    """Stop after this many seconds of search. A run with a time limit may not repeat from its seed."""
    target: Real | None = None
    """Stop at a feasible value that is at least this good."""
    stall_evaluations: Count | None = None
    """Stop after this many evaluations without a better point."""

    def resolve(self, usual_evaluations: int, limits: Limits) -> "StopSpec":
        for name in ("iterations", "evaluations", "seconds"):
            limits.check(name, getattr(self, name) or 0, f"/{name}")
        limits.check("evaluations", self.stall_evaluations or 0, "/stall_evaluations")
        if self.iterations or self.evaluations or self.seconds:
            return self
        return self.model_copy(update={"evaluations": min(usual_evaluations, limits.evaluations)})


def new_seed() -> int:
    return secrets.randbelow(LARGEST_SEED + 1)


class JobFields(Input):
    algorithm: AlgorithmField = AlgorithmSpec()
    problem: Any
    stop: StopSpec = StopSpec()
    runs: Count = 1
    """Independent repetitions."""
    seed: Seed | None = None
    """Drawn and reported if absent. Run 0 uses it, and later runs use seeds derived from it."""
    start: ListOf[Point] = []  # noqa: RUF012 - pydantic copies defaults
    """Points inside the bounds, each like a result's `x` or its `variables`. They join the initial population."""
    known: KnownField | None = None
    """For an external problem or several objectives: earlier results, or the CSV of an earlier job's trials.

    They cost no evaluations. Where the service evaluates the problem, it works out their values itself.
    """
    diversity: bool | None = None
    """Record how far each run's population is spread and, for two variables, the points visited."""
    name: Name | None = None
    tags: Tags = []  # noqa: RUF012
    webhook: WebhookSpec | None = Field(None, exclude=True)
    """Called when the job ends."""

    def stored(self, **filled: Any) -> dict[str, Any]:
        """With these fields in place of its own, and with a seed."""
        seed = new_seed() if self.seed is None else self.seed
        usual = {"seed": seed, "tags": list(dict.fromkeys(self.tags)), "diversity": self.diversity or None}
        return self.model_copy(update=usual | filled).model_dump(exclude_none=True)
