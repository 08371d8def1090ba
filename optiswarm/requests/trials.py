"""The two requests of ask and tell."""

from typing import Annotated

import numpy as np
from pydantic import Field

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.errors import InputError
from optiswarm.inputs import AS_NUMBER, Count, Input, ListOf, Real
from optiswarm.requests.own_problem import LeaseSeconds


class AskSpec(Input):
    count: Count = 1
    """At most this many trials: never more than the algorithm's batch has left."""
    lease_seconds: LeaseSeconds | None = None
    """For these trials, in place of the job's."""


class ResultSpec(Input):
    id: Annotated[int, Field(ge=0, lt=2**62), AS_NUMBER]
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


class TellSpec(Input):
    results: ListOf[ResultSpec]
    """In any order, and any part of what was asked. If one is refused, none is stored."""
