"""Prints a design: its variables, its constraints with their slack, and its definitions."""

from collections.abc import Iterator, Sequence
from typing import Any

import typer

from optiswarm_cli.printing import print_table
from optiswarm_client import Best

_MOST_ROWS, _MOST_COLUMNS = 40, 10


def design_fields(best: Best) -> Iterator[tuple[str, Any]]:
    """The whole design, for a pipe: each field is a name and a value."""
    for name, value in (best.variables or {}).items():
        yield from _fields(f"x.{name}", value)
    if not best.variables:
        yield "x", best.x
    yield "constraints", best.constraints
    for row in best.constraint_report or ():
        yield f"slack.{row['name']}", row["slack"]
    for name, value in (best.definitions or {}).items():
        yield from _fields(f"definition.{name}", value)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict) or _is_matrix(value):
        yield from ((f"{name}[{place}]", element) for place, element in _elements(value))
    else:
        yield name, value


def _items(value: dict[str, Any] | list[Any]) -> list[tuple[str, Any]]:
    return list(value.items()) if isinstance(value, dict) else [(str(k), each) for k, each in enumerate(value)]


def _is_matrix(value: Any) -> bool:
    return isinstance(value, (dict, list)) and any(isinstance(each, (dict, list)) for _, each in _items(value))


def _elements(value: Any) -> list[tuple[str, Any]]:
    if not _is_matrix(value):
        return _items(value)
    return [(f"{row}, {column}", each) for row, cells in _items(value) for column, each in _items(cells)]


def print_design(best: Best) -> None:
    """As tables, for a terminal. What is too long to read there is cut, with a line that says so."""
    _print_values("variable", best.variables or {"x": best.x})
    if best.constraint_report:
        _print_constraints(best.constraint_report, best.feasible)
    elif best.constraints:
        _print_values("", {"constraints": best.constraints})
    _print_values("definition", best.definitions or {})


def _print_values(noun: str, values: dict[str, Any]) -> None:
    single = [(name, value) for name, value in values.items() if not isinstance(value, (dict, list))]
    if single:
        _print_rows((noun, "value"), single, f"{noun}s")
    side_by_side: dict[tuple[str, ...], list[str]] = {}
    for name, value in values.items():
        if _is_matrix(value):
            _print_matrix(name, value)
        elif isinstance(value, (dict, list)):
            side_by_side.setdefault(tuple(label for label, _ in _items(value)), []).append(name)
    for labels, names in side_by_side.items():
        columns = [[each for _, each in _items(values[name])] for name in names]
        _print_sparse(("", *names), list(zip(labels, *columns, strict=True)))


def _print_matrix(name: str, matrix: Any) -> None:
    rows = [(label, *(each for _, each in _items(cells))) for label, cells in _items(matrix)]
    columns = [label for label, _ in _items(_items(matrix)[0][1])]
    if len(rows) <= _MOST_ROWS and len(columns) <= _MOST_COLUMNS:
        return _print_rows((name, *columns), rows, "rows")
    elements = _elements(matrix)
    if _is_sparse(elements):
        return _print_sparse(("", name), elements)
    corner = [row[: _MOST_COLUMNS + 1] for row in rows[:_MOST_ROWS]]
    _print_rows((name, *columns[:_MOST_COLUMNS]), corner, "rows")
    return _say_cut(f"{len(corner)} of {len(rows):,} rows and {len(corner[0]) - 1} of {len(columns):,} columns")


def _not_zero(rows: Sequence[Sequence[Any]]) -> list[Sequence[Any]]:
    return [row for row in rows if any(each != 0 for each in row[1:])]


def _is_sparse(rows: Sequence[Sequence[Any]]) -> bool:
    return len(rows) > _MOST_ROWS and 2 * len(_not_zero(rows)) <= len(rows)


def _print_sparse(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    if not _is_sparse(rows):
        return _print_rows(header, rows, "rows")
    kept = _not_zero(rows)
    _print_rows(header, kept, "rows that are not 0")
    return typer.secho(f"Left out: {len(rows) - len(kept):,} that are 0.", dim=True)


def _print_constraints(report: list[dict[str, Any]], feasible: bool) -> None:
    def state(row: dict[str, Any]) -> str:
        # An equality holds within its tolerance, so a slack just below 0 alone proves nothing.
        if not feasible and (row["slack"] is None or (row["slack"] < 0 and not row["binding"])):
            return "violated"
        return "binding" if row["binding"] else ""

    columns = ["left", "relation", "right", "slack"]
    if any(row.get("shadow_price") is not None for row in report):
        columns.append("shadow_price")
    rows = [(row["name"], *map(row.get, columns), state(row)) for row in report]
    if len(rows) > _MOST_ROWS:
        rows.sort(key=lambda row: ("violated", "binding", "").index(row[-1]))
    header = ("constraint", *("" if name == "relation" else name for name in columns), "")
    _print_rows(header, rows, "constraints, violated and binding ones first")


def _print_rows(header: Sequence[str], rows: Sequence[Sequence[Any]], what: str) -> None:
    typer.echo()
    print_table(header, rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        _say_cut(f"{_MOST_ROWS} of {len(rows):,} {what}")


def _say_cut(shown: str) -> None:
    typer.secho(f"Shown: {shown}. A pipe or --json gets them all.", dim=True)
