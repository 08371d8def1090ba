"""Prints a design: its variables, its constraints with their slack, and its definitions."""

from collections.abc import Iterator, Sequence
from typing import Any

import typer

from optiswarm_cli.printing import print_table
from optiswarm_cli.shapes import elements_of, flattened, is_matrix, is_single, items_of, relabelled
from optiswarm_client import Result

MOST_ROWS, _MOST_COLUMNS = 40, 10


def design_fields(result: Result) -> Iterator[tuple[str, Any]]:
    """The whole design, for a pipe: each field is a name and a value."""
    best = result.best
    yield from _fields("x", best.variables) if best.variables else [("x", best.x)]
    yield from _fields("standard_error", result.fit.standard_errors if result.fit else None)
    yield "constraints", best.constraints
    for figure in ("slack", "shadow_price"):
        yield from ((f"{figure}.{row['name']}", row.get(figure)) for row in best.constraint_report or ())
    yield from _fields("definition", best.definitions)


def _fields(prefix: str, values: dict[str, Any] | None) -> Iterator[tuple[str, Any]]:
    """A list without labels stays on one line."""
    for name, value in (values or {}).items():
        named = {f"{prefix}.{name}": value}
        yield from flattened(named) if isinstance(value, dict) or is_matrix(value) else named.items()


def print_design(result: Result) -> None:
    """As tables, for a terminal. What is too long to read there is cut, with a line that says so."""
    best = result.best
    variables = relabelled(best.variables, best.labels)
    if variables and result.fit and result.fit.standard_errors:
        errors = dict(flattened(relabelled(result.fit.standard_errors, best.labels)))
        rows = [(name, value, errors.get(name)) for name, value in flattened(variables)]
        print_rows(("variable", "value", "standard_error"), rows, "variables")
    else:
        _print_values("variable", variables or {"x": best.x})
    if best.constraint_report:
        _print_constraints(best.constraint_report, best.constraints)
    elif best.constraints:
        _print_values("", {"constraints": best.constraints})
    _print_values("definition", relabelled(best.definitions, best.labels))


def _print_values(noun: str, values: dict[str, Any]) -> None:
    single = [(name, value) for name, value in values.items() if is_single(value)]
    if single:
        print_rows((noun, "value"), single, f"{noun}s")
    side_by_side: dict[tuple[str, ...], list[str]] = {}
    for name, value in values.items():
        if is_matrix(value):
            _print_matrix(name, value)
        elif not is_single(value):
            side_by_side.setdefault(tuple(label for label, _ in items_of(value)), []).append(name)
    for labels, names in side_by_side.items():
        columns = [[each for _, each in items_of(values[name])] for name in names]
        _print_sparse(("", *names), list(zip(labels, *columns, strict=True)))


def _print_matrix(name: str, matrix: Any) -> None:
    rows = [(label, *(each for _, each in items_of(cells))) for label, cells in items_of(matrix)]
    columns = [label for label, _ in items_of(items_of(matrix)[0][1])]
    if len(rows) <= MOST_ROWS and len(columns) <= _MOST_COLUMNS:
        return print_rows((name, *columns), rows, "rows")
    elements = elements_of(matrix)
    if _is_sparse(elements):
        return _print_sparse(("", name), elements)
    corner = [row[: _MOST_COLUMNS + 1] for row in rows[:MOST_ROWS]]
    print_rows((name, *columns[:_MOST_COLUMNS]), corner, "rows")
    return say_cut(f"{len(corner)} of {len(rows):,} rows and {len(corner[0]) - 1} of {len(columns):,} columns")


def _not_zero(rows: Sequence[Sequence[Any]]) -> list[Sequence[Any]]:
    return [row for row in rows if any(each != 0 for each in row[1:])]


def _is_sparse(rows: Sequence[Sequence[Any]]) -> bool:
    return len(rows) > MOST_ROWS and 2 * len(_not_zero(rows)) <= len(rows)


def _print_sparse(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    if not _is_sparse(rows):
        return print_rows(header, rows, "rows")
    kept = _not_zero(rows)
    print_rows(header, kept, "rows that are not 0")
    return typer.secho(f"Left out: {len(rows) - len(kept):,} that are 0.", dim=True)


def _print_constraints(report: list[dict[str, Any]], values: Sequence[float | None]) -> None:
    def state(row: dict[str, Any], value: float | None) -> str:
        # Unlike the slack, the value allows for an equality's tolerance and for a strict inequality.
        if value is None or value > 0:
            return "violated"
        return "binding" if row["binding"] else ""

    def without_round_off(row: dict[str, Any], value: float | None) -> dict[str, Any]:
        is_noise = state(row, value) == "binding" and abs(row["slack"] or 0) <= 1e-12 * abs(row["right"] or 0)
        return row | {"slack": 0.0} if is_noise else row

    report = list(map(without_round_off, report, values))
    columns = ["left", "relation", "right", "slack"]
    if any(row.get("shadow_price") is not None for row in report):
        columns.append("shadow_price")
    rows = [(row["name"], *map(row.get, columns), state(row, value)) for row, value in zip(report, values, strict=True)]
    if len(rows) > MOST_ROWS:
        rows.sort(key=lambda row: ("violated", "binding", "").index(row[-1]))
    header = ("constraint", *("" if name == "relation" else name for name in columns), "")
    print_rows(header, rows, "constraints, violated and binding ones first")


def print_rows(header: Sequence[str], rows: Sequence[Sequence[Any]], what: str) -> None:
    typer.echo()
    print_table(header, rows[:MOST_ROWS])
    if len(rows) > MOST_ROWS:
        say_cut(f"{MOST_ROWS} of {len(rows):,} {what}")


def say_cut(shown: str, remedy: str = "A pipe or --json gets") -> None:
    typer.secho(f"Shown: {shown}. {remedy} them all.", dim=True)
