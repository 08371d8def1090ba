"""How a typed dictionary gives its JSON Schema. Replies stay plain dictionaries, and are never validated."""

from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, GetJsonSchemaHandler
from typing_extensions import is_typeddict

from optiswarm.inputs.docstrings import field_docstrings

T = TypeVar("T", bound=type)


def documented(definition: T) -> T:
    """Makes the docstring under each field its description. Pydantic's own option leaves out inherited fields."""

    def json_schema(core_schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        schema = handler(core_schema)
        properties = handler.resolve_ref_schema(schema)["properties"]
        for name, description in _field_docstrings(definition).items():
            properties[name]["description"] = description
        return schema

    definition.__get_pydantic_json_schema__ = staticmethod(json_schema)  # type: ignore[attr-defined]
    definition.__pydantic_config__ = ConfigDict(defer_build=True)  # type: ignore[attr-defined]
    return definition


@cache
def _field_docstrings(definition: Any) -> dict[str, str]:
    found: dict[str, str] = {}
    for base in filter(is_typeddict, definition.__orig_bases__):
        found |= _field_docstrings(base)
    return found | field_docstrings(definition)


@dataclass(frozen=True)
class SchemaOf:
    """Marks a dictionary that holds a request, so that its schema is a reference to that request's model."""

    model: type[BaseModel]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return handler.generate_schema(self.model)
