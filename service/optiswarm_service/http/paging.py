"""`?limit=` and `?cursor=`."""

import re
from collections.abc import Callable
from typing import TypeVar

from pydantic import Field

from optiswarm.inputs.base import Input
from optiswarm.inputs.errors import InputError
from optiswarm_service.replies.pages import Page, page

T = TypeVar("T")


class PageQuery(Input):
    limit: int = Field(100, ge=1, le=1000)
    """The maximum number of items on the page."""
    cursor: str | None = None
    """The `next_cursor` of the previous page."""

    @property
    def position(self) -> int | None:
        if not self.cursor:
            return None
        if not re.fullmatch("[0-9]{1,18}", self.cursor):
            raise InputError("/cursor", "Give the `next_cursor` of the previous page, or leave it out.")
        return int(self.cursor)

    def window(self, total: int) -> range:
        """The page's part of a list of fixed length."""
        return range(total)[self.position or 0 :][: self.limit]


def page_of(query: PageQuery, total: int, items: Callable[[range], list[T]]) -> Page[T]:
    window = query.window(total)
    return page(items(window), window.stop if window.stop < total else None)
