"""The error that every part of the reader raises, and the checks of sizes."""

from collections import Counter

from optiswarm.config.limits import Limits
from optiswarm.inputs.heavy_work import weigh
from optiswarm.inputs.names import quoted

_FOR_ONE = {"request_cells": "table_cells", "request_workbook_bytes": "workbook_bytes"}


class TableError(Exception):
    """A refused table or cell. `detail` is a whole message that names the table and says how to fix it."""

    def __init__(self, table: str, detail: str) -> None:
        super().__init__(table, detail)
        self.table = table
        self.detail = detail

    def __str__(self) -> str:
        return self.detail


def about(table: str, predicate: str) -> str:
    return f"Table {quoted(table)} {predicate}"


def refusal(table: str, predicate: str) -> TableError:
    return TableError(table, about(table, predicate))


def check_size(table: str, limits: Limits | None, limit: str, size: int, advice: str) -> None:
    if limits is not None and size > getattr(limits, limit):
        raise refusal(table, f"is too large. {limits.sentence(limit, advice)}")


def check_shape(table: str, limits: Limits | None, rows: int, columns: int) -> None:
    check_size(table, limits, "table_columns", columns, "Delete the columns that the problem does not use")
    check_size(table, limits, "table_cells", rows * columns, "Delete unused rows and columns, empty ones too")


class RequestTotal:
    """What one request's tables have taken so far. Without `limits`, no size is checked."""

    def __init__(self, limits: Limits | None) -> None:
        self.limits = limits
        self._taken = Counter[str]()

    def add_shape(self, table: str, rows: int, columns: int) -> None:
        check_shape(table, self.limits, rows, columns)
        self.add(table, "request_cells", rows * columns)
        weigh(rows * columns)

    def add(self, table: str, limit: str, size: int) -> None:
        self._taken[limit] += size
        if self.limits is None:
            return
        # An operator who allows a larger table need not raise the total too.
        if self._taken[limit] > max(getattr(self.limits, each) for each in (limit, _FOR_ONE.get(limit, limit))):
            advice = "Leave out what the problem does not use, or split the request"
            raise refusal(table, f"is more than this request has room for. {self.limits.sentence(limit, advice)}")
