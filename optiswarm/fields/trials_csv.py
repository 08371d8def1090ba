"""Reads the CSV of a job's trials or of its front, also after a spreadsheet has saved it."""

import csv
import io
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from optiswarm.config.limits import Limits
from optiswarm.engine.core.space import Space
from optiswarm.engine.problems.base import Problem
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import quoted
from optiswarm.tables.decoding import tidy
from optiswarm.tables.errors import TableError
from optiswarm.tables.splitting import Grid, split

_CONTROLS = re.compile("[\x01-\x08]")  # which a program's error may hold


def variable_headings(space: Space) -> list[str]:
    """The prefix keeps a variable named `value` apart from the objective's."""
    return [f"x.{each}" for each in space.headings] if space.groups else space.headings


def value_headings(problem: Problem) -> list[str]:
    return [f"objective.{name}" for name in problem.trade_off.names] if problem.trade_off else ["value"]


def constraint_headings(problem: Problem) -> list[str]:
    return [f"constraint.{k}" for k in range(len(problem.constraints))]


def read_results(text: str, problem: Problem, limits: Limits) -> Iterator[dict[str, Any]]:
    """Each finished trial's `x`, with its `value` or `values`, and its `constraints` unless it failed."""
    try:
        grid = _as_exported(text, problem, limits) or split("known", tidy("known", _CONTROLS.sub("", text)), limits)
    except TableError as error:
        raise InputError("", error.detail) from None
    limits.check("known_results", len(grid.rows) - 1, "")
    header, space = [cell.strip() for cell in grid.rows[0]] if grid.rows else [], problem.space
    values = [_column(header, name, name.removeprefix("objective.")) for name in value_headings(problem)]
    status = _place(header, "status")
    variables = [_column(header, *names) for names in zip(variable_headings(space), space.headings, strict=True)]
    constraints = [_column(header, name) for name in constraint_headings(problem)]
    if len({*values, *variables, *constraints}) < len(values) + len(variables) + len(constraints):
        also = ", and objective. before each objective's" if problem.trade_off else ""
        raise InputError("", f"One column of the CSV stands for two things. Put x. before each variable's name{also}.")
    choices: list[tuple[str, ...]] = [()] * space.dimension
    for group in space.groups:
        choices[group.places] = [group.choices] * len(choices[group.places])
    for cells, number in zip(grid.rows[1:], grid.lines[1:], strict=True):
        line = _Line(cells, number, header, grid.separator)
        if status is None or line.cells[status] not in ("running", "cancelled"):
            x = [line.choice(k, own) if own else line.number(k) for k, own in zip(variables, choices, strict=True)]
            if not all(line.cells[k] for k in values):
                yield {"x": x}
                continue
            numbers = list(map(line.number, values))
            outcome = {"values": numbers} if problem.trade_off else {"value": numbers[0]}
            yield {"x": x, **outcome, "constraints": list(map(line.number, constraints))}


def _as_exported(text: str, problem: Problem, limits: Limits) -> Grid | None:
    """Our own CSV is read to the letter. Guessing its separator or tidying it could trip over what its cells hold."""
    reader = csv.reader(io.StringIO(text.removeprefix("\ufeff"), newline=""), strict=True)
    try:
        grid = Grid([next(reader, [])], [1], ",", [])
        if not {"run", *variable_headings(problem.space)} <= set(grid.rows[0]):
            return None
        first_line = reader.line_num + 1
        for row in reader:
            if "".join(row).strip():
                limits.check("known_results", len(grid.rows), "")
                grid.rows.append(row)
                grid.lines.append(first_line)
            first_line = reader.line_num + 1
    except csv.Error:
        return None
    return grid


def _place(header: list[str], name: str) -> int | None:
    name = name.strip()
    exact = [k for k, each in enumerate(header) if each == name]
    places = exact or [k for k, each in enumerate(header) if each.casefold() == name.casefold()]
    if len(places) > 1:
        raise InputError("", f"The CSV has more than one column {quoted(name)}. Keep one.")
    return places[0] if places else None


def _column(header: list[str], *names: str) -> int:
    for name in (*names, f"'{names[-1]}"):
        if (place := _place(header, name)) is not None:
            return place
    raise InputError("", f"The CSV needs a column {quoted(names[0])}, named as in the CSV of a job's trials.")


class _Line:
    def __init__(self, cells: list[str], number: int, header: list[str], separator: str) -> None:
        if "".join(cells[len(header) :]).strip():
            raise InputError(
                "", f"Line {number} of the CSV has more cells than the header. Put text with commas in quotes."
            )
        self._written = cells + [""] * (len(header) - len(cells))
        self.cells = [each.strip() for each in self._written]
        self._number, self._header, self._separator = number, header, separator

    def number(self, column: int) -> float:
        cell = self.cells[column]
        with suppress(ValueError):
            if math.isfinite(found := float(cell if self._separator == "," else cell.replace(",", "."))):
                return found
        name = quoted(self._header[column])
        raise InputError("", f"Line {self._number} of the CSV has {quoted(cell)} under {name}. Give a number.")

    def choice(self, column: int, choices: tuple[str, ...]) -> str:
        """Our CSV puts an apostrophe before text that a spreadsheet would run."""
        written, trimmed = self._written[column], self.cells[column]
        readings = (written, written.removeprefix("'"), trimmed)
        return next((each for each in readings if each in choices), trimmed.removeprefix("'"))
