"""The variables of a caller's own problem, as a request gives them."""

import re
from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, model_validator

from optiswarm.engine.modelling.syntax.tokens import KEYWORDS, NAME
from optiswarm.fields.common import Bound, Label, Name, either
from optiswarm.fields.data import is_list, is_nested, rectangular
from optiswarm.inputs.base import Count, Input, ListOf, Real, refuse
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import quoted

MOST_VALUES = 10_000
_NUMBER = TypeAdapter(Real)


def check_identifier(name: str) -> None:
    if len(name) > 80 or not re.fullmatch(NAME, name) or name.lower() in KEYWORDS:
        rule = f"Use up to 80 letters, digits and _, starting with a letter, and none of: {', '.join(KEYWORDS)}."
        raise InputError("", f"{quoted(name)} cannot be a name in a formula. {rule}")


def _is_text(value: Any) -> bool:
    """A number in quotes is a number."""
    if not isinstance(value, str):
        return False
    try:
        _NUMBER.validate_python(value)
    except ValidationError:
        return True
    return False


def _has_text(values: Any) -> bool:
    if not isinstance(values, list) or not any(map(_is_text, values[: MOST_VALUES + 1])):
        return False
    if not all(isinstance(each, str) for each in values):
        first = next(k for k, each in enumerate(values) if _is_text(each))
        raise refuse("Give only numbers, such as 1.5, or only text in quotes.", first)
    return True


def _distinct(choices: list[str]) -> list[str]:
    choice, count = Counter(choices).most_common(1)[0]
    if count > 1:
        raise refuse(f"{quoted(choice)} is listed twice; keep one.")
    return choices


_SOME = Field(min_length=1, max_length=MOST_VALUES)
_Choices = Annotated[ListOf[Name], _SOME, AfterValidator(_distinct)]
_Listed = Annotated[Any, either(Annotated[ListOf[Bound], _SOME], _Choices, _has_text)]
_Values = Annotated[Any, either(_Listed, Name, _is_text)]

_BoundRow = Annotated[ListOf[Bound | None], Field(min_length=1)]
_BoundMatrix = Annotated[ListOf[_BoundRow], AfterValidator(rectangular)]
_BoundList = Annotated[Any, either(_BoundRow, _BoundMatrix, is_nested, shown_as=list[float | _BoundRow | None])]
_OneBound = Annotated[Any, either(Bound, Annotated[str, Field(max_length=1000)], _is_text)]
_Bounds = Annotated[Any, either(_OneBound, _BoundList, is_list)]

_Length = Annotated[Any, either(Count, Label, _is_text)]
_Size = Annotated[Any, either(_Length, Annotated[ListOf[_Length], Field(min_length=1, max_length=2)], is_list)]


class VariableSpec(Input):
    name: Label
    type: Literal["real", "integer", "binary", "discrete"] | None = None
    """`real` by default, or `discrete` if it has `values`."""
    lower: _Bounds | None = None
    """A number, a list with one for each element, or a formula of data such as `parts.stock`. Leave it out for none."""
    upper: _Bounds | None = None
    values: _Values | None = None
    """The numbers or texts that it may take. A table's name stands for its labels, and a column's for its cells."""
    size: _Size | None = None
    """Makes it a list: a count, a constant's name, or a table with a row for each element. Two make it a matrix."""
    scale: Literal["linear", "log"] = "linear"
    """`log` searches each power of ten equally."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.type = self.type or ("discrete" if self.values else "real")
        if self.values or self.type == "discrete":
            self._check_discrete()
        elif self.type == "binary" and self.scale == "log":
            raise refuse("A binary variable has no scale; remove it.", "scale")
        return self

    def _check_discrete(self) -> None:
        if not self.values:
            raise refuse("A discrete variable needs its values.", "values")
        if self.lower is not None or self.upper is not None or self.scale == "log" or self.type in ("real", "binary"):
            detail = "A variable with values takes no lower, upper, log scale, or real or binary type; remove them."
            raise refuse(detail, "values")
