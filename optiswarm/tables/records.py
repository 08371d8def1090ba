"""A list of records as a table."""

from typing import Any

from optiswarm.inputs.names import quoted
from optiswarm.tables.columns import Column
from optiswarm.tables.decoding import check_text
from optiswarm.tables.errors import RequestTotal, check_shape, refusal
from optiswarm.tables.layout import check_headers
from optiswarm.tables.table import Table
from optiswarm.tables.values import Value, as_columns

_EXAMPLE = '{"part": "chair", "profit": 45}'


def read_records(name: str, records: list[dict[str, Any]], total: RequestTotal) -> Table:
    limits = total.limits
    check_shape(name, limits, len(records), 1)
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise refusal(name, f"has a record {number} that is no object. Write each row like {_EXAMPLE}.")
    keys = list(dict.fromkeys(key for record in records for key in record))
    keys.sort(key=lambda key: bool(str(key).strip()))  # the labels come first, whichever way JSON's keys were ordered
    total.add_shape(name, len(records) + 1, len(keys))
    headers = [str(key).strip() for key in keys]
    check_text(name, "".join(headers))
    check_headers(name, headers, limits)

    values = [_values(name, records, key) for key in keys]
    for column_values in values:
        check_text(name, "".join(value for value in column_values if isinstance(value, str)))
    cells, _ = as_columns(headers, values)
    filled = [index for index, row in enumerate(zip(*cells, strict=True)) if any(row)]
    if not filled:
        raise refusal(name, f"is empty. Give it a record for each row, like {_EXAMPLE}.")
    columns = [Column(tuple(column[index] for index in filled)) for column in cells]
    numbers = [index + 1 for index in filled]
    return Table(name, headers, columns, numbers, separator=",", limits=limits, line_word="record")


def _values(name: str, records: list[dict[str, Any]], key: str) -> list[Value]:
    values = [record.get(key) for record in records]
    for number, value in enumerate(values, 1):
        if value is not None and not isinstance(value, (str, int, float)):
            raise refusal(
                name, f"has a value for {quoted(str(key))} in record {number} that is no cell. Give a number or text."
            )
    return values
