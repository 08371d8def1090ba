"""What the reply schemas share."""

from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict

T = TypeVar("T")


class Reply(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Page(Reply, Generic[T]):
    items: list[T]
    next_cursor: str | None
    """Pass it as `?cursor=` for the next page; null on the last."""


def files(description: str, *media_types: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that answers with something other than JSON."""
    return {200: {"description": description, "content": {media_type: {} for media_type in media_types}}}


def examples(**bodies: Any) -> dict[str, Any]:
    return {name: {"summary": name.replace("_", " ").capitalize(), "value": body} for name, body in bodies.items()}
