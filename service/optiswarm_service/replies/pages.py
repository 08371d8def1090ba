"""One page of a list."""

from typing import Generic, TypeVar

from typing_extensions import TypedDict

from optiswarm.replies.schema import documented

T = TypeVar("T")


@documented
class Page(TypedDict, Generic[T]):
    items: list[T]
    next_cursor: str | None
    """Pass it as `?cursor=` to get the next page. It is null on the last page."""


def page(items: list[T], next_position: int | None) -> Page[T]:
    return {"items": items, "next_cursor": None if next_position is None else str(next_position)}
