"""Prints the trade-off between a job's objectives."""

import sys
from collections.abc import Iterator
from typing import Any

import typer

from optiswarm_cli.printing import print_fields, print_table, text_of
from optiswarm_cli.shapes import flattened, relabelled
from optiswarm_client import Front, FrontPoint, Job
from optiswarm_client.records import Json

SHORT_FRONT = 10  # points
_MOST_COLUMNS = 8  # on a terminal, variables are shown if they fit in these beside the objectives


def objective_fields(job: Job) -> Iterator[tuple[str, Any]]:
    """The compromise's objectives and a short front, for a pipe."""
    yield from ((f"objective.{name}", value) for name, value in (job.result.best.objectives or {}).items())
    yield from ((f"front.{k}", point.values) for k, point in enumerate(job.front(SHORT_FRONT)))


def print_short_front(job: Job) -> None:
    """For a terminal: the front, and then the compromise's objectives, which its design follows."""
    front, best = job.front(SHORT_FRONT), job.result.best
    if front:
        typer.echo()
        _print_points(front, None, best.labels)
        typer.secho(f"Shown: {len(front)} of {front.total:,} points. For more: optiswarm front {job.id}", dim=True)
        typer.secho("\nA balanced compromise", bold=True)
    typer.echo()
    rows = zip(job.objectives, best.values or (), strict=False)
    print_table(("objective", "goal", "value"), [(each["name"], each["goal"], value) for each, value in rows])


def print_front(front: Front, labels: Json | None) -> None:
    _print_points(front, front.chosen, labels)
    if sys.stdout.isatty():
        typer.echo()
        figures = [("hypervolume", front.hypervolume), ("reference_point", front.reference_point)]
        print_fields([("points", f"{len(front):,} of {front.total:,}"), *figures])
        if front.chosen:
            typer.secho("\nChosen (*)", bold=True)
            print_fields([*front.chosen.objectives.items(), *_elements(front.chosen, labels)])


def _elements(point: FrontPoint, labels: Json | None) -> list[tuple[str, Any]]:
    """A pipe gets the keys that the API gives."""
    return flattened(relabelled(point.variables, labels if sys.stdout.isatty() else None) or {"x": point.x})


def _print_points(front: Front, marked: FrontPoint | None, labels: Json | None) -> None:
    points, is_terminal = list(front), sys.stdout.isatty()
    if marked and marked not in points:  # it is chosen from the whole front, so thinning may have dropped it
        sign = -1 if front.objectives[0]["goal"] == "maximize" else 1
        points = sorted([*points, marked], key=lambda point: sign * point.values[0])
    names = [each["name"] for each in front.objectives]
    variables = [name for name, _ in _elements(points[0], labels)] if points else []
    if is_terminal and len(names) + len(variables) > _MOST_COLUMNS:
        variables = []
    header = [*names, *(name if is_terminal else f"x.{name}" for name in variables)]
    rows = [[*point.values, *(value for _, value in _elements(point, labels)[: len(variables)])] for point in points]
    if marked or not is_terminal:
        header.append("" if is_terminal else "chosen")
        for row, point in zip(rows, points, strict=True):
            row.append("*" * (point == marked) if is_terminal else text_of(point == marked))
    print_table(header, rows, digits=6)
