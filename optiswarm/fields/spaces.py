"""Turns a request's variables into a space, once the tables that give their sizes and bounds have been read."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from optiswarm.engine.core.axes import Axes, Axis, subscripts
from optiswarm.engine.core.space import LARGEST_BOUND, LARGEST_INTEGER, Group, Space, Variable
from optiswarm.engine.modelling.model import read_constant, read_value
from optiswarm.engine.modelling.pairing.alignment import fitted
from optiswarm.engine.modelling.syntax.gaps import refuse_used_gaps
from optiswarm.engine.modelling.syntax.tokens import canonical
from optiswarm.engine.modelling.syntax.values import TableValue, Text, Value
from optiswarm.engine.modelling.tree.node import Node, numbers_of
from optiswarm.engine.modelling.tree.reading import FormulaError, warn
from optiswarm.engine.modelling.tree.structure import variables as variables_node
from optiswarm.engine.numerics.arrays import Flags, Numbers, Vector
from optiswarm.fields.variables import MOST_VALUES, VariableSpec
from optiswarm.inputs.errors import InputError, inside
from optiswarm.inputs.names import quoted, suggest
from optiswarm.tables.table import TableError

_SMALLEST_LOGGED = 1e-300


def build_space(
    specs: Sequence[VariableSpec], data: Mapping[str, Value], check_size: Callable[[int, int], None]
) -> Space:
    """`check_size` is given the number of variables and of their listed values, before memory is spent on them."""
    variables: list[Variable] = []
    groups, listed = [], 0
    for k, spec in enumerate(specs):
        with inside(f"/variables/{k}/size"):
            axes = _axes(spec, data)
        with inside(f"/variables/{k}/values"):
            values, choices, rows = _values(spec, data)
        count = math.prod(axis.length for axis in axes)
        check_size(len(variables) + count, listed := listed + count * len(values))
        groups.append(Group(spec.name, len(variables), axes, choices, rows))
        if values:
            variables += [Variable(values[0], values[-1], spec.name, spec.type == "integer", values)] * count
        else:
            with inside(f"/variables/{k}"):
                variables += _ranges(spec, axes, data)
    return Space(variables, groups)


def _axes(spec: VariableSpec, data: Mapping[str, Value]) -> Axes:
    sizes = [] if spec.size is None else spec.size if isinstance(spec.size, list) else [spec.size]
    return tuple(Axis(size) if isinstance(size, int) else _named_axis(size, spec, data) for size in sizes)


def _named_axis(name: str, spec: VariableSpec, data: Mapping[str, Value]) -> Axis:
    table = data.get(canonical(name))
    if isinstance(table, Node) and table.known is not None:
        if table.known < 1 or not table.known.is_integer():
            raise InputError("", f"{quoted(name)} is {table.known:g}. A size is a whole number of at least 1.")
        return Axis(int(table.known))
    if not isinstance(table, TableValue):
        known = [each for each, value in data.items() if isinstance(value, TableValue)]
        advice = suggest(name, known) if known else "Give a whole number, or add the table to `tables`."
        raise InputError("", f"There is no table {quoted(name)}. {advice}")
    if overlong := table.table.overlong_label:
        raise TableError(table.table.name, overlong)
    if table.rows.flaw and not table.rows.shown:
        warn(f"{quoted(spec.name)} is a plain list in the order of the rows, without labels. {table.rows.flaw}")
    return table.rows


def _values(spec: VariableSpec, data: Mapping[str, Value]) -> tuple[tuple[float, ...], tuple[str, ...], Axis | None]:
    """The numbers that it may take, and the texts and the rows that these stand for if they do."""
    given, rows = _from_table(spec.values, data) if isinstance(spec.values, str) else (spec.values or [], None)
    if len(given) > MOST_VALUES:
        raise InputError("", f"A variable has at most {MOST_VALUES:,} values. List fewer, or use an integer.")
    is_text = bool(given) and isinstance(given[0], str)
    if spec.type == "integer" and (is_text or any(value % 1 for value in given)):
        raise InputError("", "These are not all integers; leave `type` out.")
    if is_text:
        return tuple(map(float, range(len(given)))), tuple(given), rows
    return tuple(sorted(set(given))), (), None


def _from_table(formula: str, data: Mapping[str, Value]) -> tuple[list, Axis | None]:
    value = read_value(formula, data)
    if isinstance(value, TableValue):
        if overlong := value.table.overlong_label:
            raise TableError(value.table.name, overlong)
        try:
            return list(value.labels.choices), value.rows
        except FormulaError as error:
            raise InputError("", f"{error} Name the column to choose from.") from None
    numbers = _numbers(value.codes if isinstance(value, Text) else value).ravel()
    if not (np.abs(numbers) <= LARGEST_BOUND).all():
        raise InputError("", f"Some of these are undefined or beyond {LARGEST_BOUND:g}. Check the formula.")
    if isinstance(value, Text):
        return [value.choices[int(code)] for code in dict.fromkeys(numbers.tolist())], None
    return np.unique(numbers).tolist(), None


def _numbers(node: Node) -> Numbers:
    refuse_used_gaps([node])
    return numbers_of(node)


def _ranges(spec: VariableSpec, axes: Axes, data: Mapping[str, Value]) -> list[Variable]:
    with inside("/lower"):
        lower = _bound(spec.lower, 0.0 if spec.type == "binary" else -math.inf, axes, data)
    with inside("/upper"):
        upper = _bound(spec.upper, 1.0 if spec.type == "binary" else math.inf, axes, data)

    def refuse_any(faulty: Flags, field: str, detail: str) -> None:
        if faulty.any():
            j = int(faulty.argmax())
            element = f"For {quoted(spec.name + subscripts(axes)[j])}: " if axes and not faulty.all() else ""
            raise InputError(f"/{field}", element + detail.format(lower=lower.item(j), upper=upper.item(j)))

    integer, logarithmic = spec.type in ("integer", "binary"), spec.scale == "log"
    if spec.type == "binary":
        for field, bound in (("lower", lower), ("upper", upper)):
            refuse_any((bound < 0) | (bound > 1), field, 'A binary variable is 0 or 1. For more, use "integer".')
    refuse_any(lower > upper, "lower", "The lower bound is above the upper one; swap {lower!r} and {upper!r}.")
    if logarithmic:
        refuse_any(lower < _SMALLEST_LOGGED, "lower", "A log scale needs a lower bound above 0, such as 1e-6.")
    if integer:
        refuse_any(np.ceil(lower) > upper, "lower", "There is no integer between these bounds; widen them.")
        too_large = "An integer's bounds are within 1e15; narrow them, leave them out, or make it real."
        for bound in (lower, upper):
            refuse_any(np.isfinite(bound) & (np.abs(bound) > LARGEST_INTEGER), "upper", too_large)
        lower, upper = np.ceil(lower) + 0.0, np.floor(upper) + 0.0

    @cache  # most elements of a large matrix are alike
    def variable(low: float, high: float) -> Variable:
        return Variable(low, high, spec.name, integer, logarithmic=logarithmic)

    return list(map(variable, lower.tolist(), upper.tolist()))


def _bound(given: float | str | list | None, absent: float, axes: Axes, data: Mapping[str, Value]) -> Vector:
    shape = tuple(axis.length for axis in axes)
    if isinstance(given, str):
        numbers = _worked_out(given, axes, data)
    else:
        numbers = np.array(given, float)
        numbers[np.isnan(numbers)] = absent
        if numbers.shape and numbers.shape != shape:
            wanted = f"The variable's size is {list(shape)}" if shape else "The variable has no `size`"
            raise InputError(
                "", f"{wanted}, and this bound's is {list(numbers.shape)}. Give one number, or one for each element."
            )
    return np.broadcast_to(numbers, shape).ravel()


def _worked_out(formula: str, axes: Axes, data: Mapping[str, Value]) -> Vector:
    if formula.strip(" +-").lower() in ("inf", "infinity", "∞", "none", ""):
        raise InputError("", "Leave a bound out where there is none.")
    bound = read_constant(formula, data)
    if len(bound.axes) > len(axes):
        raise InputError("", f"This bound is {bound.described}. Give the variable a `size` to match, or pick from it.")
    try:
        numbers = _numbers(fitted(bound, variables_node(0, axes, whole=False)))
    except FormulaError as error:
        raise InputError("", str(error)) from None
    if not (np.abs(numbers) <= LARGEST_BOUND).all():
        raise InputError("", f"This bound is undefined or beyond {LARGEST_BOUND:g}. Check its formula.")
    return numbers


def require_bounds(space: Space, needer: str, or_else: str = "") -> None:
    free = [k for k, group in enumerate(space.groups) if space.unbounded[group.places].any()]
    if free:
        names = ", ".join(quoted(space.groups[k].name) for k in free[:10]) + (" and more" if free[10:] else "")
        lacks_lower = any(each.lower == -float("inf") for each in space.variables[space.groups[free[0]].places])
        raise InputError(
            f"/variables/{free[0]}/{'lower' if lacks_lower else 'upper'}",
            f"{needer} needs a box to search in. Give lower and upper bounds for {names}{or_else}.",
        )
