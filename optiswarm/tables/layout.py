"""Finding the header and the columns in a grid, among titles and empty margins."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from optiswarm.config.limits import Limits
from optiswarm.inputs.names import counted, quoted
from optiswarm.tables.columns import Column
from optiswarm.tables.errors import TableError, about, check_shape, refusal
from optiswarm.tables.numerals import is_number, is_placeholder
from optiswarm.tables.splitting import Grid
from optiswarm.tables.table import Table

_TITLE_ROWS = 20
_YEAR = re.compile(r"(?:19|20)[0-9]{2}|2100")
_QUOTE_ADVICE = "Put quotation marks round a cell that holds the separator"


def lay_out(name: str, grid: Grid, limits: Limits | None) -> Table:
    if not grid.rows:
        raise refusal(name, "is empty. Give it a line of headers and a line for each row.")
    check_shape(name, limits, len(grid.rows), max(map(len, grid.rows)))
    top = header_row(grid)
    header, rows, lines = [cell.strip() for cell in grid.rows[top]], grid.rows[top + 1 :], grid.lines[top + 1 :]
    if not rows:
        raise refusal(
            name, f"has only one line, {quoted(grid.separator.join(header))}. Give it headers and a line for each row."
        )
    warnings = list(grid.warnings)
    if any(len(_filled(row)) > 1 for row in grid.rows[:top]):
        warnings.append(about(name, f"is read from its header in line {grid.lines[top]}. What is above is left out."))

    headers: list[str] = []
    columns: list[Column] = []
    nameless = []
    for index, (title, *cells) in enumerate(zip_longest(header, *rows, fillvalue="")):
        column = Column(tuple(map(str.strip, cells)))
        if title or (not columns and not column.is_empty):
            headers.append(title)
            columns.append(column)
        elif not column.is_empty:
            line = next(line for line, cell in zip(lines, column.cells, strict=True) if cell)
            if index >= len(header) or not column.is_text:
                cell = next(filter(None, column.cells))
                raise refusal(
                    name,
                    f"has more cells in line {line} than headers in line {grid.lines[top]}: {quoted(cell)} has none. "
                    f'{_QUOTE_ADVICE}, as in "1,250.50" or "2,5", or give the column a header.',
                )
            nameless.append(line)
    if nameless:
        warnings.append(about(name, f"has text under no header in line {nameless[0]}. That column is left out."))
    if len(columns) == 1:
        warnings += _lone_column(name, headers[0], columns[0], lines)
    warnings += _overlong_row(name, grid, top)
    doubt = None
    try:
        warnings += _numeric_headers(name, headers, columns, grid.lines[top])
    except TableError as error:
        if len(set(headers)) < len(headers):
            raise
        doubt = error
    check_headers(name, headers, limits)
    table = Table(name, headers, columns, lines, separator=grid.separator, limits=limits, warnings=warnings)
    if doubt:
        raise NumberedHeadersError(table, doubt.detail)
    return table


class NumberedHeadersError(TableError):
    """The first line may be data. It is the header after all if another table lists its numbers."""

    def __init__(self, as_read: Table, detail: str) -> None:
        super().__init__(as_read.name, detail)
        self.as_read = as_read

    def is_answered_by(self, tables: Sequence[Table]) -> bool:
        numbers = set(filter(is_number, self.as_read.headers))
        columns = (table.texts(k) for table in tables for k in range(len(table.headers)))
        return len(numbers) > 1 and any(len(cells) == len(numbers) and set(cells) == numbers for cells in columns)


def check_headers(name: str, headers: list[str], limits: Limits | None) -> None:
    seen = set()
    for header in headers:
        if limits is not None and len(header) > limits.label_characters:
            limit = limits.sentence("label_characters", "Shorten it")
            raise refusal(name, f"has too long a header, {quoted(header)}. {limit}")
        if header in seen:
            raise refusal(name, f"has two columns called {quoted(header)}. Rename or delete one.")
        seen.add(header)


def _filled(row: list[str]) -> dict[int, str]:
    return {index: cell.strip() for index, cell in enumerate(row) if cell.strip()}


def header_row(grid: Grid) -> int:
    rows = [_filled(row) for row in grid.rows[: 2 * _TITLE_ROWS]]
    top = 0
    while top < min(_TITLE_ROWS, len(rows) - 2):
        if not _is_title(rows[top], rows[top + 1 :], set_apart=grid.lines[top + 1] > grid.lines[top] + 1):
            break
        top += 1
    return top


def _is_title(row: dict[int, str], below: list[dict[int, str]], set_apart: bool) -> bool:
    following = below[0]
    words_follow = not any(is_number(cell) or is_placeholder(cell) for cell in following.values())
    numbers_later = any(is_number(cell) for later in below[1:] for cell in later.values())
    if next(iter(row.values())).startswith("# ") and words_follow and numbers_later:
        return True
    if len(row) > 1:
        header = next((later for later in below if len(later) > len(row)), None)
        if header is None or max(header) <= max(row):
            return set_apart and words_follow and numbers_later and len(following) == len(row)
        above = [row, *below[: below.index(header)]]
        # Rows of data above a longer row are no titles: that row has a stray separator.
        return (
            numbers_later
            and not any(map(is_number, header.values()))
            and sum(len(each) > 1 and any(map(is_number, each.values())) for each in above[1:]) == 0
        )
    if sum(len(later) > 1 for later in below) < 2:  # a lone column
        return set_apart and words_follow and numbers_later
    (place,) = row
    beside_blank_corner = len(following) == 2 and max(following) == place and is_number(following[place])
    return not beside_blank_corner and not is_number(row[place])


def _lone_column(name: str, header: str, column: Column, lines: list[int]) -> list[str]:
    if column.is_text:
        words = [cell.split() for cell in column.cells[:_TITLE_ROWS]]
        if all(len(each) == len(header.split()) > 1 and is_number(each[-1]) for each in words):
            return [about(name, "is read as one column. Separate cells with commas, semicolons or tabs, not spaces.")]
        return []
    # With no other cell beside it, an empty cell looks like an empty row.
    spacing = min((below - above for above, below in pairwise(lines)), default=1)
    gap = next((above + spacing for above, below in pairwise(lines) if below - above > spacing), None)
    return [] if gap is None else [about(name, f"has no value in line {gap}. That row is left out.")]


def _overlong_row(name: str, grid: Grid, top: int) -> list[str]:
    """An unquoted 1,250 in a row whose last cell is empty shows only as one separator too many."""
    width = len(grid.rows[top])
    long = [index for index in range(top + 1, len(grid.rows)) if len(grid.rows[index]) > width]
    if grid.separator != "," or not long or len(long) == len(grid.rows) - top - 1:
        return []
    advice = f"{_QUOTE_ADVICE}, or delete the last comma."
    return [about(name, f"has more commas in line {grid.lines[long[0]]} than in its header. {advice}")]


def _numeric_headers(name: str, headers: list[str], columns: list[Column], line: int) -> list[str]:
    """Refuse a first line that is data, and warn of one that may be."""
    numeric = [header for header in headers if is_number(header)]
    if not numeric or not headers[0]:
        return []
    years = all(_YEAR.fullmatch(header) for header in numeric)
    if years and len(numeric) > 1:
        return []
    counting = len(numeric) > 1 and numeric == [str(count + 1) for count in range(len(numeric))]
    names_numbers = any(
        column.number_count and not column.is_text and not is_number(header) and not is_placeholder(header)
        for header, column in zip(headers, columns, strict=True)
    )
    if names_numbers:
        return []
    if len(numeric) < len(headers) and (years or counting):
        return [about(name, f"has numbers in line {line}, which is read as its header. If it is data, add a header.")]
    raise refusal(
        name,
        f"seems to have no header: line {line} has {counted(len(numeric), 'number')}, such as {quoted(numeric[0])}. "
        "Add a line that names the columns. If these numbers are the names, leave the cell above the labels blank.",
    )
