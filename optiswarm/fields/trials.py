"""The requests of ask and tell."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StringConstraints

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.trade_off import TradeOff
from optiswarm.fields.common import either
from optiswarm.inputs.base import AS_NUMBER, Count, DictOf, Input, ListOf
from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.inputs.names import quoted, suggest

LeaseSeconds = Annotated[float, Field(gt=0, le=30 * 86_400), AS_NUMBER]

TrialId = Annotated[int, Field(ge=0, lt=2**62), AS_NUMBER]
_Measured = Annotated[float, Field(allow_inf_nan=True), AS_NUMBER] | None
_Values = Annotated[Any, either(ListOf[_Measured], DictOf[_Measured], lambda value: isinstance(value, dict))]


class AskSpec(Input):
    count: Count = 1
    """At most this many trials: never more than the batch has left, or than `parallel` allows."""
    lease_seconds: LeaseSeconds | None = None
    """How long these trials are reserved for you. By default it is the job's `lease_seconds`."""


class RenewSpec(Input):
    ids: ListOf[TrialId]
    lease_seconds: LeaseSeconds | None = None
    """How much longer the trials are reserved, counted from now. By default it is the job's `lease_seconds`."""


class ExtendSpec(Input):
    evaluations: Count
    """The new job's budget."""


class Outcome(Input):
    value: _Measured = None
    """The value, in a job with one objective. If it is null, missing or not finite, the trial has failed."""
    values: _Values | None = None
    """The values of several objectives, in order or by name. If any is null or not finite, the trial has failed."""
    constraints: ListOf[_Measured] | None = None
    """One value for each constraint that the job declared. It is satisfied when the value is 0 or less."""
    failed: bool = False

    def row(self, problem: Problem) -> Vector:
        """The values and then the constraints; all NaN for a failure."""
        given, constraints = self.constraints or [], len(problem.constraints)
        values = [None] if self.failed else self._values(problem.trade_off)
        if not all(each is not None and math.isfinite(each) for each in (*values, *given)):
            return np.full(problem.objective_count + constraints, np.nan)
        if len(given) != constraints:
            raise InputError(
                "/constraints", f"The job declared {constraints} constraints; give as many, not {len(given)}."
            )
        return np.array([*values, *given])

    def _values(self, trade_off: TradeOff | None) -> list[float | None]:
        if trade_off is None:
            if self.values is not None:
                raise InputError("/values", "This job has one objective. Give its number as `value`.")
            return [self.value]
        names = trade_off.names
        wanted = f"The job has {len(names)} objectives ({', '.join(map(quoted, names))})"
        if self.value is not None:
            raise InputError("/value", f"{wanted}. Give `values`, a list with a number for each.")
        if self.values is None:
            return [None]
        if isinstance(self.values, dict):
            for name in self.values:
                if name not in names:
                    detail = f"The job has no objective {quoted(name)}. {suggest(name, names)}"
                    raise InputError(pointer_to("values", name), detail)
        if len(self.values) != len(names):
            raise InputError("/values", f"{wanted}; give as many values, not {len(self.values)}.")
        return [self.values[name] for name in names] if isinstance(self.values, dict) else self.values


class ResultSpec(Outcome):
    id: TrialId
    error: Annotated[str, StringConstraints(max_length=2000)] | None = None
    """Why it failed. It is kept only with a failure."""


class TellSpec(Input):
    results: ListOf[ResultSpec]
    """Results for any of the trials that were handed out, in any order. If one is refused, none is stored."""
