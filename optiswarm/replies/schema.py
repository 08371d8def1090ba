"""How a typed dictionary gives its JSON Schema. Replies stay plain dictionaries, and are never validated."""

import ast
import inspect
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

from pydantic import BaseModel, GetCoreSchemaHandler, GetJsonSchemaHandler
from typing_extensions import is_typeddict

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
    return definition


@cache
def _field_docstrings(definition: Any) -> dict[str, str]:
    found: dict[str, str] = {}
    for base in filter(is_typeddict, definition.__orig_bases__):
        found |= _field_docstrings(base)
    source: Any = ast.parse(inspect.getsource(definition)).body[0]
    for statements in pairwise(source.body):
        match statements:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = inspect.cleandoc(text)
    return found


@dataclass(frozen=True)
class SchemaOf:
    """Marks a dictionary that holds a request, so that its schema is a reference to that request's model."""

    model: type[BaseModel]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return handler.generate_schema(self.model)
