"""Field types that several requests share."""

from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StringConstraints, TypeAdapter

from optiswarm.engine.core.seeds import LARGEST_SEED
from optiswarm.engine.core.space import LARGEST_BOUND
from optiswarm.inputs.base import AS_NUMBER, ListOf, Real, refuse

_ONE_LINE = r"^[^\x00-\x1f\x7f]*$"

Name = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_ONE_LINE)]
Label = Annotated[str, StringConstraints(min_length=1, max_length=80, pattern=_ONE_LINE)]
Tags = Annotated[ListOf[Label], Field(max_length=20)]
Seed = Annotated[int, Field(ge=0, le=LARGEST_SEED), AS_NUMBER]


def _from_bare_name(value: Any) -> Any:
    if isinstance(value, (int, float, list)):
        raise refuse('Give one name in quotes, or an object such as {"name": "..."}.')
    return {"name": value} if isinstance(value, str) else value


def or_bare_name(model: Any) -> BeforeValidator:
    """Lets a name stand for {"name": ...}."""
    return BeforeValidator(_from_bare_name, json_schema_input_type=model | str)


def either(usual: Any, other: Any, is_other: Any, shown_as: Any = None) -> PlainValidator:
    """A union whose errors speak only of the form that the caller meant.

    `shown_as` gives its schema, for two kinds of list: a generated client cannot tell those apart.
    """
    adapter = cache(lambda takes_other: TypeAdapter(other if takes_other else usual))  # made on first use
    return PlainValidator(
        lambda value: adapter(is_other(value)).validate_python(value), json_schema_input_type=shown_as or usual | other
    )


def _within_reach(value: float) -> float:
    if abs(value) > LARGEST_BOUND:
        raise refuse(f"Give a number from {-LARGEST_BOUND:g} to {LARGEST_BOUND:g}.")
    return value


Bound = Annotated[Real, AfterValidator(_within_reach)]


def as_list(value: Any) -> Any:
    """Lets one entry stand for a list of it."""
    return [value] if isinstance(value, (str, dict)) else value
