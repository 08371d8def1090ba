"""The requests of ask and tell."""

from typing import Annotated

import numpy as np
from pydantic import Field, StringConstraints

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.errors import InputError
from optiswarm.inputs import AS_NUMBER, Count, Input, ListOf, Real
from optiswarm.requests.own_problem import LeaseSeconds

TrialId = Annotated[int, Field(ge=0, lt=2**62), AS_NUMBER]


class AskSpec(Input):
    count: Count = 1
    """At most this many trials: never more than the batch has left, or than `parallel` allows."""
    lease_seconds: LeaseSeconds | None = None
    """For these trials, in place of the job's."""


class RenewSpec(Input):
    ids: ListOf[TrialId]
    lease_seconds: LeaseSeconds | None = None
    """From now, in place of the job's."""


class ExtendSpec(Input):
    evaluations: Count
    """The new job's budget."""


class Outcome(Input):
    value: Real | None = None
    """Null or missing counts as failed."""
    constraints: ListOf[Real | None] | None = None
    """As many as the job declared. Each holds at <= 0."""
    failed: bool = False

    def row(self, constraints: int) -> Vector:
        """The value and then the constraints; all NaN for a failure."""
        given = self.constraints or []
        if self.failed or self.value is None or None in given:
            return np.full(1 + constraints, np.nan)
        if len(given) != constraints:
            raise InputError(
                "/constraints", f"The job declared {constraints} constraints; give as many, not {len(given)}."
            )
        return np.array([self.value, *given])


class ResultSpec(Outcome):
    id: TrialId
    error: Annotated[str, StringConstraints(max_length=2000)] | None = None
    """Why it failed. It is kept only with a failure."""


class TellSpec(Input):
    results: ListOf[ResultSpec]
    """In any order, and any part of what was asked. If one is refused, none is stored."""
