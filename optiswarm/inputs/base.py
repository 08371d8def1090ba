"""The pydantic base and number types for everything that a caller sends."""

import inspect
import re
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import PydanticCustomError

from optiswarm.inputs.docstrings import field_docstrings
from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.inputs.names import quoted, suggest

_EXPONENT_FORM = re.compile(r"\s*\d+(\.\d*)?[eE]\+?\d{1,2}\s*")


def refuse(detail: str, *path: str | int) -> PydanticCustomError:
    """An error to raise in a validator; `path` leads from the value at hand to the faulty part."""
    return PydanticCustomError("refused", "{detail}", {"detail": detail, "path": path})


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise refuse(f"Give a number, not {str(value).lower()}.")
    return float(value) if isinstance(value, str) and _EXPONENT_FORM.fullmatch(value) else value


# Limits go before this in an `Annotated`, or they are missing from the JSON Schema.
AS_NUMBER = BeforeValidator(_number)

Count = Annotated[int, Field(ge=1), AS_NUMBER]
Real = Annotated[float, Field(allow_inf_nan=False), AS_NUMBER]

# These stop at their first bad entry: a body could otherwise hold half a million errors.
T = TypeVar("T")
ListOf = Annotated[list[T], Field(fail_fast=True)]
DictOf = Annotated[dict[str, T], Field(fail_fast=True)]


class Input(BaseModel):
    """Refuses unknown fields with the nearest known ones, and reads null as "left out"."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def describe_fields(cls) -> None:
        """Makes the docstring under each field its description. Pydantic's own option does so at import, slowly."""
        for base in cls.__mro__:
            if issubclass(base, Input) and inspect.get_annotations(base):
                for name, description in field_docstrings(base).items():
                    if (field := cls.model_fields.get(name)) and field.description is None:
                        field.description = description

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        cls.describe_fields()
        schema = handler(core_schema)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for name, field in cls.model_fields.items():
            if field.description and name in properties:
                properties[name]["description"] = field.description
        return schema

    @model_validator(mode="before")
    @classmethod
    def _check_fields(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key, value in data.items():
            field = cls.model_fields.get(key)
            if field is None:
                raise refuse(f"Unknown field {quoted(key)}. {suggest(key, cls.model_fields)}", key)
            if isinstance(value, bool) and field.annotation in (int, float):
                raise refuse(f"Give a number, not {str(value).lower()}.", key)
        return {key: value for key, value in data.items() if value is not None}


_PLAINER = {
    "missing": "This field is required.",
    "model_type": "Give a JSON object.",
    "model_attributes_type": "Give a JSON object.",
    "dict_type": "Give a JSON object.",
    "list_type": "Give a JSON list.",
    "tuple_type": "Give a JSON list.",
    "string_pattern_mismatch": "Give one line of text, without control characters.",
    "int_from_float": "Give a whole number.",
    "int_parsing": "Give a whole number, without separators or units, such as 30.",
    "float_parsing": "Give a number with a decimal point and no separators or units, such as 1.5.",
}


def explain(error: Any, skip: int = 0) -> InputError:
    """One of pydantic's errors as ours, without the first `skip` steps of its path. It never echoes input."""
    path = (*error["loc"][skip:], *error.get("ctx", {}).get("path", ()))
    message = _PLAINER.get(error["type"], error["msg"].removeprefix("Value error, "))
    return InputError(pointer_to(*path), message if message.endswith((".", "?")) else message + ".")


M = TypeVar("M", bound=BaseModel)


def parse(model: type[M], data: Any) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise explain(error.errors()[0]) from None
