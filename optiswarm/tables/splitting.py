"""Text as rows of cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from optiswarm.config.limits import Limits
from optiswarm.inputs.heavy_work import weigh
from optiswarm.inputs.names import quoted
from optiswarm.tables.errors import about, check_size, refusal
from optiswarm.tables.numerals import is_number

SEPARATORS = "\t;,|"  # on equal evidence the earlier wins: a comma may be a decimal mark, a tab is never one
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_MARKDOWN_RULE = re.compile(r"^(?:```\w*|(?=.*\|)(?=.*---)[-|: ]+)$", re.MULTILINE)
WARNING_LINE = "# This table "  # at the end of a sheet's text, for what its cells cannot show
_MOST_WARNING_LINES = 6
_SAMPLE_CHARACTERS, _SAMPLE_ROWS, _SAMPLE_CELLS = 200_000, 50, 30


@dataclass
class Grid:
    """The rows that are not empty, with their cells still untrimmed, and the line on which each begins."""

    rows: list[list[str]]
    lines: list[int]
    separator: str
    warnings: list[str]


def split(table: str, text: str, limits: Limits | None) -> Grid:
    text, warnings = _take_warnings(table, text)
    if "---" in text or "```" in text:
        text = _MARKDOWN_RULE.sub("", text)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text.lstrip("\n")[:_SAMPLE_CHARACTERS]
        separator = _separator(sample)
        if separator == "," and (cell := _comma_in_lone_column(sample)):
            separator = ";"
            warnings.append(about(table, f"has one header, so a line like {quoted(cell)} is read as one number."))
    unquoted = _QUOTED.sub("", text).rstrip("\n")
    cells = unquoted.count(separator) + unquoted.count("\n") + 1
    check_size(table, limits, "table_cells", cells, "Delete unused rows and columns, empty ones too")
    weigh(cells / 2, len(text))
    rows, lines = _rows(table, text, separator)
    filled = [index for index, row in enumerate(rows) if "".join(row).strip()]
    return Grid([rows[index] for index in filled], [lines[index] for index in filled], separator, warnings)


def _take_warnings(table: str, text: str) -> tuple[str, list[str]]:
    warnings: list[str] = []
    for _ in range(_MOST_WARNING_LINES):
        above, found, last = text.rpartition("\n" + WARNING_LINE)
        if not found or "\n" in last.rstrip() or len(last) > 500:
            break
        text, warnings = above, [about(table, last.strip()), *warnings]
    return text, warnings


def _rows(table: str, text: str, separator: str) -> tuple[list[list[str]], Sequence[int]]:
    if '"' not in text:
        rows = [line.split(separator) for line in text.split("\n")]
        return rows, range(1, len(rows) + 1)
    # A lenient reader takes a space after a closing quote. It also lets a stray quote swallow lines, so it gets none.
    for strict in (True, False):
        reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=separator, skipinitialspace=True, strict=strict)
        rows, lines = [], [1]
        with suppress(csv.Error):
            for row in reader:
                if not strict and reader.line_num > lines[-1]:
                    break
                rows.append(row)
                lines.append(reader.line_num + 1)
            else:
                return rows, lines
    raise refusal(
        table,
        f"has a quotation mark in line {lines[-1]} that is not closed, or a cell there that is far too long. "
        'Close the mark, and write one inside a quoted cell as "".',
    )


def _sample_rows(sample: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # reading the whole text will report it
        rows.extend(islice((row for row in reader if "".join(row).strip(SEPARATORS + " ")), _SAMPLE_ROWS))
    return rows


def _separator(sample: str) -> str:
    """The one that splits most rows so that numbers come out, below a row that can be a header."""
    # A quoted cell hides separators from every candidate, not only from the one that it follows.
    sample = re.sub(r'(?:^|(?<=[\t;,|]))[ ]*+(?>(?:"[^"]*+")+)', _masked, sample, flags=re.MULTILINE)
    splits = {each: [row for row in _sample_rows(sample, each) if len(row) > 1] for each in SEPARATORS}
    most = max(map(len, splits.values()))
    if not most:
        return ","

    def evidence(separator: str) -> tuple[int, bool, int]:
        rows = splits[separator]
        numeric = [any(is_number(cell.strip()) for cell in row[:_SAMPLE_CELLS]) for row in rows]
        return sum(numeric[1:]), not numeric[0], 0 if any(numeric[1:]) else len(rows)

    return max((each for each in SEPARATORS if 2 * len(splits[each]) > most), key=evidence)


def _masked(cell: re.Match[str]) -> str:
    content = cell[0].strip(' "')
    if not content:
        return ""
    return "0" if is_number(content) else "x"


def _comma_in_lone_column(sample: str) -> str | None:
    """A spreadsheet saves one column of decimal commas with no separator at all, and so without quotes."""
    lines = list(islice(filter(None, map(str.strip, sample.split("\n"))), _SAMPLE_ROWS))
    first = next((index for index, line in enumerate(lines) if is_number(line)), 0)
    if first == 0 or "," in _QUOTED.sub("", lines[first - 1]):
        return None
    if any("," in line and not is_number(line) for line in lines[first:]):
        return None
    return next((line for line in lines[first:] if "," in line), None)
