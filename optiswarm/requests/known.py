"""Earlier results that a request brings along, as a list or as the CSV of an earlier job's trials."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.space import Space
from optiswarm.errors import InputError, inside
from optiswarm.inputs import ListOf, parse
from optiswarm.limits import Limits
from optiswarm.names import quoted
from optiswarm.requests.fields import either
from optiswarm.requests.points import Point, as_matrix, objections
from optiswarm.requests.trials import Outcome
from optiswarm.tables.decoding import tidy
from optiswarm.tables.errors import TableError
from optiswarm.tables.splitting import split


class KnownSpec(Outcome):
    x: Point | None = None
    variables: Point | None = None
    """The point by name. If both are given, this one counts."""


KnownField = Annotated[Any, either(ListOf[KnownSpec], str, lambda value: isinstance(value, str))]


def variable_headings(space: Space) -> list[str]:
    """The prefix keeps a variable named `value` apart from the objective's."""
    return [f"x.{each}" for each in space.headings] if space.groups else space.headings


def constraint_headings(problem: Problem) -> list[str]:
    return [f"constraint.{k}" for k in range(len(problem.constraints))]


def resolve_known(given: Sequence[KnownSpec] | str, problem: Problem, limits: Limits) -> list[KnownSpec]:
    """Each with its point as `x`."""
    known = _from_csv(given, problem, limits) if isinstance(given, str) else given
    limits.check("known_results", len(known), "")
    limits.check("coordinates", len(known) * (problem.space.dimension + len(problem.constraints)), "")
    resolved = []
    for k, each in enumerate(known):
        field = "x" if each.variables is None else "variables"
        with inside(f"/{k}"):
            if (point := getattr(each, field)) is None:
                raise InputError("/x", "Give the point, as `x` or as `variables`.")
            value, *constraints = each.row(len(problem.constraints)).tolist()
            try:
                x = as_matrix([point], problem.space)
                for objection in objections(x, [point], problem.space):
                    raise objection
            except InputError as error:
                raise InputError(f"/{field}{error.pointer.removeprefix('/0')}", error.detail) from None
        outcome = {"failed": True} if np.isnan(value) else {"value": value, "constraints": constraints or None}
        resolved.append(KnownSpec.model_construct(None, x=x[0].tolist(), **outcome))
    return resolved


def as_arrays(known: Sequence[KnownSpec], problem: Problem) -> tuple[Matrix, Matrix]:
    count = len(problem.constraints)
    points = np.array([each.x for each in known], float).reshape(-1, problem.space.dimension)
    return points, np.array([each.row(count) for each in known]).reshape(-1, 1 + count)


def _from_csv(text: str, problem: Problem, limits: Limits) -> list[KnownSpec]:
    try:
        grid = split("known", tidy("known", text), limits)
    except TableError as error:
        raise InputError("", error.detail) from None
    limits.check("known_results", len(grid.rows) - 1, "")
    header, space = [cell.strip() for cell in grid.rows[0]] if grid.rows else [], problem.space
    if len(set(filter(None, header))) < len(list(filter(None, header))):
        raise InputError("", "Two columns of the CSV have the same header. Keep one.")
    names = [
        each if each in header else bare for each, bare in zip(variable_headings(space), space.headings, strict=True)
    ]
    for name in ("value", *names, *constraint_headings(problem)):
        if name not in header or [*names, "value"].count(name) > 1:
            raise InputError("", f"The CSV needs a column {quoted(name)}, named as in the CSV of a job's trials.")
    choices: list[tuple[str, ...]] = [()] * space.dimension
    for group in space.groups:
        choices[group.places] = [group.choices] * len(choices[group.places])
    known = []
    for row, line in zip(grid.rows[1:], grid.lines[1:], strict=True):
        if "".join(row[len(header) :]).strip():
            raise InputError(
                "", f"Line {line} of the CSV has more cells than the header. Put text with commas in quotes."
            )
        cells = dict(zip(header, map(str.strip, row), strict=False))

        def number(name: str, cells: dict[str, str] = cells, line: int = line) -> float:
            cell = cells.get(name, "")
            try:
                if np.isfinite(found := float(cell.replace(",", ".") if grid.separator != "," else cell)):
                    return found
            except ValueError:
                pass
            raise InputError("", f"Line {line} of the CSV has {quoted(cell)} under {quoted(name)}. Give a number.")

        if cells.get("status") in ("running", "cancelled"):
            continue
        x = [
            _choice(cells.get(name, ""), own) if own else number(name) for name, own in zip(names, choices, strict=True)
        ]
        outcome = (
            {"value": number("value"), "constraints": list(map(number, constraint_headings(problem)))}
            if cells.get("value")
            else {}
        )
        known.append(parse(KnownSpec, {"x": x, **outcome}))
    return known


def _choice(cell: str, choices: Sequence[str]) -> str:
    """Our CSV puts an apostrophe before text that a spreadsheet would run."""
    return cell if cell in choices else cell.removeprefix("'")
