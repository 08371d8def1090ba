"""Points that a caller supplies: as lists in the order of `x`, or by name as in a result's `variables`."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from optiswarm.engine.core.axes import Axes, Axis
from optiswarm.engine.core.space import Group, Space
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.fields.common import either
from optiswarm.inputs.base import ListOf, Real, explain
from optiswarm.inputs.errors import InputError, inside, pointer_to
from optiswarm.inputs.names import quoted, suggest

_NUMBER = TypeAdapter(Real)


def _has_text(value: Any) -> bool:
    return isinstance(value, list) and str in map(type, value)


_InOrder = Annotated[
    Any, either(ListOf[Real], ListOf[Annotated[Any, either(Real, str, lambda each: isinstance(each, str))]], _has_text)
]
Point = Annotated[Any, either(_InOrder, dict[str, Any], lambda value: isinstance(value, dict))]


def as_matrix(points: Sequence[Any], space: Space) -> Matrix:
    rows = []
    for i, point in enumerate(points):
        with inside(f"/{i}"):
            rows.append(_by_name(point, space) if isinstance(point, dict) else _in_order(point, space))
    return np.array(rows, dtype=float).reshape(-1, space.dimension)


def objections(points: Matrix, given: Sequence[Any], space: Space) -> list[InputError]:
    """For each point that the variables cannot take, the first reason."""
    found = []
    for i, point in enumerate(points.tolist()):
        for j, (variable, value) in enumerate(zip(space.variables, point, strict=True)):
            if objection := variable.objection(value):
                found.append(
                    InputError(pointer_to(i, str(variable.name) if isinstance(given[i], dict) else j), objection)
                )
                break
    return found


def _in_order(point: list[Any], space: Space) -> list[float]:
    if len(point) != space.dimension:
        raise InputError("", f"The problem has {space.dimension} variables, and this point has {len(point)} numbers.")
    if not _has_text(point):
        return point
    choices = [Axis(0)] * space.dimension
    for group in space.groups:
        choices[group.places] = [_choices(group)] * len(choices[group.places])
    numbers = []
    for j, value in enumerate(point):
        with inside(f"/{j}"):
            numbers.append(_number(value, choices[j]))
    return numbers


def _by_name(point: dict[str, Any], space: Space) -> list[float]:
    if sum(len(space.variables[group.places]) for group in space.groups) < space.dimension:
        raise InputError("", "This problem's variables have no names. Give the point as a list of numbers.")
    names = Axis(len(space.groups), tuple(group.name for group in space.groups))
    numbers = []
    for group, (key, value) in zip(space.groups, _labelled(point, names), strict=True):
        with inside(pointer_to(key)):
            numbers += _elements(value, group.axes, _choices(group))
    return numbers


def _choices(group: Group) -> Axis:
    return group.choice_rows or Axis(len(group.choices), group.choices or None)


def _elements(value: Any, axes: Axes, choices: Axis) -> list[float]:
    if not axes:
        return [_number(value, choices)]
    items: list[tuple[Any, Any]]
    if isinstance(value, dict) and axes[0].shown:
        items = _labelled(value, axes[0])
    elif isinstance(value, list) and len(value) == axes[0].length:
        items = list(enumerate(value))
    elif isinstance(value, dict) and axes[0].table:
        why = axes[0].flaw or f"The table {quoted(axes[0].table)} has no text column to label its rows."
        raise InputError("", f"Give a list of {axes[0].length}. {why}")
    else:
        raise InputError("", f"Give a list of {axes[0].length}{', or an object by label' if axes[0].shown else ''}.")
    numbers = []
    for key, item in items:
        with inside(pointer_to(key)):
            numbers += _elements(item, axes[1:], choices)
    return numbers


def _labelled(given: dict[str, Any], axis: Axis) -> list[tuple[str, Any]]:
    """The object's members in the order of the axis."""
    labels, found = axis.shown or (), {}
    for key, value in given.items():
        place = axis.place(key)
        if place is None or place in found:
            fault = f"is unknown. {suggest(key, labels[:1000])}" if place is None else "is given twice; keep one."
            raise InputError(pointer_to(key), f"{quoted(key)} {fault}")
        found[place] = key, value
    for place, label in enumerate(labels):
        if place not in found:
            raise InputError("", f"Give a value for {quoted(label)} too.")
    return [found[place] for place in range(len(labels))]


def _number(value: Any, choices: Axis) -> float:
    labels = choices.shown
    if isinstance(value, str) and labels:
        if (place := choices.place(value)) is None:
            raise InputError("", f"{quoted(value)} is not one of its values. {suggest(value, labels[:1000])}")
        return float(place)
    try:
        number = _NUMBER.validate_python(value)
    except ValidationError as error:
        raise explain(error.errors()[0]) from None
    if labels and not (number.is_integer() and 0 <= number < choices.length):
        example = quoted(labels[0])
        raise InputError("", f"Give one of its values, such as {example}, or an index from 0 to {choices.length - 1}.")
    return number
