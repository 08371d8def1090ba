"""The error that every part of the reader raises."""

from optiswarm.limits import Limits
from optiswarm.names import quoted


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
