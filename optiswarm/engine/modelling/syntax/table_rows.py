"""Which of a table's columns may identify its rows. Whether one does shows when it meets another table."""

from collections.abc import Set

from optiswarm.engine.core.axes import Axis, Naming, NamingColumn
from optiswarm.tables.table import Table, is_index_header, words_of

_MOST_COLUMNS = 20  # that are considered, from the left


def axes_of(table: Table, read: Set[int]) -> tuple[Axis, Axis]:
    """Its rows, and the headers of its columns of numbers. `read` are the columns that formulas use."""
    candidates = [k for k, header in enumerate(table.headers[:_MOST_COLUMNS]) if not words_of(header).isdigit()]
    columns: dict[int, NamingColumn] = {}
    distinct: set[str] = set()  # the kinds of the unread columns so far in which no cell repeats
    for k in dict.fromkeys(candidates if table.label_column is None else [*candidates, table.label_column]):
        is_leading = all(each.kind.endswith("index") for each in columns.values())
        column = columns[k] = _column(table, k, is_leading, k in read)
        if is_leading and k not in read:
            column.fault = table.fault_in(k)
        column.is_first = distinct.isdisjoint(("names", column.kind))
        if column.is_first and not column.is_read and Naming(column).is_distinct:
            distinct.add(column.kind)
    namings = [Naming(columns[k]) for k in sorted(columns, key=lambda k: k != table.label_column)]
    labels = None if table.label_flaw else table.labels
    rows = Axis(table.row_count, labels, table.name, table.label_flaw, namings=(*namings, *_combined(namings)))
    numbers = table.number_columns
    codes = tuple(j for j, k in enumerate(numbers[:-1]) if k in columns and _may_be_no_data(columns[k], k))
    return rows, Axis(len(numbers), tuple(table.headers[k] for k in numbers), table.name, codes=codes)


def _column(table: Table, k: int, is_leading: bool, is_read: bool) -> NamingColumn:
    header, cells = table.headers[k], table.texts(k)
    if table.is_text(k):
        return NamingColumn(header, cells)
    if is_index_header(header) and _counts_rows(cells):
        return NamingColumn(header, cells, "saved index")
    if not header:
        return NamingColumn(header, cells, "index")
    return NamingColumn(header, cells, "numbers", not is_read or (is_leading and k < len(table.headers) - 1), is_read)


def _counts_rows(cells: tuple[str, ...]) -> bool:
    first = 0 if "0" in cells else 1
    return set(cells) == set(map(str, range(first, first + len(cells))))


def _may_be_no_data(column: NamingColumn, k: int) -> bool:
    return column.kind == "saved index" or (column.kind == "numbers" and k <= 1)


def _combined(namings: list[Naming]) -> list[Naming]:
    """In a long table no one column is distinct, but its first few are together."""
    parts = []
    for naming in namings:
        if naming.column.kind == "names" and naming.is_distinct:
            return []
        if naming.column.kind == "names" or (naming.column.kind == "numbers" and not naming.column.is_read):
            parts.append(naming.column)
    if parts and Naming(parts[0]).is_distinct:
        return []
    for count in range(2, min(len(parts), 4) + 1):
        columns = sorted(parts[:count], key=lambda each: each.header.casefold())
        cells = tuple(map(", ".join, zip(*(each.cells for each in columns), strict=True)))
        if len(set(cells)) == len(cells):
            return [Naming(NamingColumn(", ".join(each.header for each in columns), cells, "combination"))]
    return []
