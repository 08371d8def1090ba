"""The variables of a caller's own problem."""

import math
import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optiswarm.engine.formulas.tokens import KEYWORDS, NAME
from optiswarm.engine.space import Variable
from optiswarm.errors import InputError
from optiswarm.inputs import Count, Input, ListOf, refuse
from optiswarm.names import quoted
from optiswarm.requests.fields import Bound, Label

_LARGEST_INTEGER = 10**15  # half a step still shows in a double
_SMALLEST_LOGGED = 1e-300


def check_identifier(name: str) -> None:
    if len(name) > 80 or not re.fullmatch(NAME, name) or name.lower() in KEYWORDS:
        rule = f"Use up to 80 letters, digits and _, starting with a letter, and none of: {', '.join(KEYWORDS)}."
        raise InputError("", f"{quoted(name)} cannot be a name in a formula. {rule}")


class VariableSpec(Input):
    name: Label
    type: Literal["real", "integer", "discrete"] | None = None
    """`real` by default, or `discrete` if it has `values`."""
    lower: Bound | None = None
    upper: Bound | None = None
    values: Annotated[ListOf[Bound], Field(min_length=1, max_length=10_000)] | None = None
    """The only numbers that it may take."""
    size: Count | None = None
    """Makes it a list of this many, each with these bounds."""
    scale: Literal["linear", "log"] = "linear"
    """`log` searches each power of ten equally."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.type = self.type or ("discrete" if self.values else "real")
        if self.values or self.type == "discrete":
            self._check_discrete()
        else:
            self._check_range()
        return self

    def _check_discrete(self) -> None:
        if not self.values:
            raise refuse("A discrete variable needs its values.", "values")
        if self.lower is not None or self.upper is not None or self.scale == "log" or self.type == "real":
            raise refuse("A variable with values takes no lower, upper, log scale or real type; remove them.", "values")
        if self.type == "integer" and any(value % 1 for value in self.values):
            raise refuse("These are not all integers; leave `type` out.", "values")

    def _check_range(self) -> None:
        if self.lower is None or self.upper is None:
            raise refuse("Give lower and upper, or else values.", "lower" if self.lower is None else "upper")
        if self.lower > self.upper:
            raise refuse(f"The lower bound is above the upper one; swap {self.lower!r} and {self.upper!r}.", "lower")
        if self.scale == "log" and self.lower < _SMALLEST_LOGGED:
            raise refuse("A log scale needs a lower bound above 0, such as 1e-6.", "lower")
        if self.type == "integer" and math.ceil(self.lower) > self.upper:
            raise refuse("There is no integer between these bounds; widen them.", "lower")
        if self.type == "integer" and max(-self.lower, self.upper) > _LARGEST_INTEGER:
            raise refuse("An integer's bounds are within 1e15; narrow them, or make it real.", "upper")

    def build(self) -> list[Variable]:
        values, integer = tuple(sorted(set(self.values or ()))), self.type == "integer"
        lower, upper = (values[0], values[-1]) if values else (self.lower or 0.0, self.upper or 0.0)
        if integer:
            lower, upper = float(math.ceil(lower)), float(math.floor(upper))
        kind = {"integer": integer, "values": values, "logarithmic": self.scale == "log"}
        elements = range(self.size) if self.size else [None]
        return [Variable(lower, upper, self.name, element=element, **kind) for element in elements]  # type: ignore[arg-type]
