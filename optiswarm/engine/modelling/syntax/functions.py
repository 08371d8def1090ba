"""The functions that a formula can call, under the names that mathematics, spreadsheets and NumPy give them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce

from optiswarm.engine.modelling.operations.elementwise import (
    ABS,
    ADD,
    DIVIDE,
    LOG,
    MAX,
    MIN,
    MULTIPLY,
    NAMED,
    POWER,
    SQRT,
    SUBTRACT,
    Elementwise,
)
from optiswarm.engine.modelling.operations.reductions import (
    GREATEST,
    LEAST,
    PRODUCT,
    RUNNING_SUM,
    SUM,
    Reduction,
    matrix_product,
)
from optiswarm.engine.modelling.operations.steps import CEIL, FLOOR, MOD, ROUND, SIGN, Step
from optiswarm.engine.modelling.pairing.alignment import without_codes
from optiswarm.engine.modelling.pairing.matching import pairing, shared_labels
from optiswarm.engine.modelling.syntax.comparisons import both, either
from optiswarm.engine.modelling.syntax.indexing import Slice, subscript
from optiswarm.engine.modelling.syntax.values import TableValue, Text, Value, as_numbers
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.engine.modelling.tree.reading import FormulaError, warn
from optiswarm.engine.modelling.tree.structure import constant, join, number, places_of, take, transposed
from optiswarm.inputs.names import counted, quoted

ANY = 10**9


@dataclass(frozen=True)
class Function:
    make: Callable[..., Node]
    least: int = 1  # arguments
    most: int = 1
    takes_axis: bool = False
    in_spreadsheets: Callable[..., Node] | None = None  # where it means something else there


def _joined(arguments: Sequence[Node]) -> Node:
    return arguments[0] if len(arguments) == 1 else join(arguments)


def _total(reduction: Reduction, *arguments: Node, axis: int | None = None) -> Node:
    if len(arguments) == 2 and len(arguments[0].shape) == 2 and arguments[1].known in (-1, 0, 1):
        raise FormulaError(f"For one result for each column or row, write axis={arguments[1].known:.0f}.")
    return reduction(_joined(arguments), axis)


def _extreme(reduction: Reduction, pairwise: Elementwise, *arguments: Node, axis: int | None = None) -> Node:
    return reduction(arguments[0], axis) if len(arguments) == 1 else reduce(pairwise, arguments)


def _count(*arguments: Node, axis: int | None = None) -> int:
    return sum(each.size for each in arguments) if axis is None else arguments[0].shape[axis]


def _mean(*arguments: Node, axis: int | None = None) -> Node:
    return DIVIDE(_total(SUM, *arguments, axis=axis), _count(*arguments, axis=axis))


def _sum_of_squares(*arguments: Node, axis: int | None = None) -> Node:
    return SUM(POWER(_joined(arguments), 2), axis)


def _norm(values: Node, order: Node | None = None, axis: int | None = None) -> Node:
    if order is not None and (len(values.shape) == 2 or order.known not in (1, 2)):
        raise FormulaError("A list has norm(w, 1) and norm(w, 2). Write any other out, such as max(abs(w)).")
    return SUM(ABS(values)) if order and order.known == 1 else SQRT(_sum_of_squares(values, axis=axis))


def _log(value: Node, base: Node | None = None) -> Node:
    return DIVIDE(LOG(value), LOG(base)) if base else LOG(value)


def _dot(one: Node, other: Node) -> Node:
    is_product = one.shape and other.shape and len(one.shape) + len(other.shape) > 2
    return matrix_product(one, other) if is_product else SUM(MULTIPLY(one, other))


def _outer(one: Node, other: Node) -> Node:
    if not len(one.shape) == len(other.shape) == 1:
        raise FormulaError(f"outer takes two lists, not {one.described} and {other.described}.")
    axes = one.axes + other.axes
    return MULTIPLY(take(one, places_of(one)[:, None], axes), take(other, places_of(other), axes))


def _diagonal(matrix: Node) -> Node:
    if len(matrix.shape) == 2:
        matrix = without_codes(matrix, [constant(range(matrix.shape[0]), matrix.axes[:1])])
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise FormulaError(f"diag takes a square matrix, not {matrix.described}.")
    rows, columns = matrix.axes
    each = Text.of_rows(rows) if (rows.labels and columns.labels) or pairing(rows, columns) else None
    if each:  # the cells whose row and column have one label
        return as_numbers(subscript(matrix, [each, each]))
    return take(matrix, places_of(matrix).diagonal(), (rows,))


def _differences(values: Node, axis: int | None = None) -> Node:
    before = [Slice()] if len(values.shape) == 2 and axis != 0 else []
    later, earlier = (subscript(values, [*before, part]) for part in (Slice(number(1)), Slice(None, number(-1))))
    return SUBTRACT(as_numbers(later), as_numbers(earlier))


def _to_digits(to_whole: Callable[[Node], Node], value: Node, digits: Node | None = None) -> Node:
    if digits is None:
        return to_whole(value)
    up, down = POWER(10, MAX(digits, 0)), POWER(10, MAX(SUBTRACT(0, digits), 0))  # 0.01 is not exact, and 100 is
    return DIVIDE(MULTIPLY(to_whole(DIVIDE(MULTIPLY(value, up), down)), down), up)


def _by_size(to_whole: Callable[[Node], Node], value: Node) -> Node:
    """Rounds the size of a number, and keeps its sign."""
    return MULTIPLY(SIGN.plain(value), to_whole(ABS(value)))


_truncated = partial(_by_size, FLOOR)


def _spreadsheet_round(value: Node, digits: Node | None = None) -> Node:
    if digits is None:
        warn("ROUND(x) takes a half to the even side. Write ROUND(x, 0) to take it away from 0, as spreadsheets do.")
        return ROUND(value)
    return _to_digits(partial(_by_size, lambda size: FLOOR(ADD(size, 0.5))), value, digits)


def _to_multiple(to_whole: Step, value: Node, step: Node | None = None) -> Node:
    return to_whole(value) if step is None else MULTIPLY(to_whole(DIVIDE(value, step)), step)


def _with_warning(applies: Callable[..., bool], text: str, make: Callable[..., Node]) -> Callable[..., Node]:
    def made(*arguments: Node, **options: int | None) -> Node:
        if applies(*arguments):
            warn(text)
        return make(*arguments, **options)

    return made


def _extreme_function(name: str, reduction: Reduction, pairwise: Elementwise) -> Function:
    make = partial(_extreme, reduction, pairwise)
    text = f"{name} of several arguments works element by element. For one number from all, write {name}([a, b])."
    of_lists = _with_warning(lambda *given: len(given) > 1 and any(each.shape for each in given), text, make)
    return Function(make, 1, ANY, True, of_lists)


_LOG_WARNING = "LOG(x) is the natural logarithm here. A spreadsheet means base 10: for that write LOG10(x), else LN(x)."
_ATAN2_WARNING = "ATAN2 takes y and then x here. A spreadsheet takes x and then y: if this is from one, swap them."

FUNCTIONS: dict[str, Function] = {
    **{name: Function(operation, operation.arity, operation.arity) for name, operation in NAMED.items()},
    "atan2": Function(NAMED["atan2"], 2, 2, False, _with_warning(lambda *_: True, _ATAN2_WARNING, NAMED["atan2"])),
    "log": Function(_log, 1, 2, False, _with_warning(lambda *given: len(given) == 1, _LOG_WARNING, _log)),
    "multiply": Function(MULTIPLY, 2, 2),
    "square": Function(lambda value: POWER(value, 2)),
    "clip": Function(lambda value, low, high: MIN(MAX(value, low), high), 3, 3),
    **dict.fromkeys(("radians", "deg2rad"), Function(lambda angle: MULTIPLY(angle, math.pi / 180))),
    **dict.fromkeys(("degrees", "rad2deg"), Function(lambda angle: MULTIPLY(angle, 180 / math.pi))),
    "pi": Function(lambda: number(math.pi), 0, 0),
    # Rounding
    "sign": Function(SIGN),
    "mod": Function(MOD, 2, 2),
    "rint": Function(ROUND),
    "round": Function(partial(_to_digits, ROUND), 1, 2, False, _spreadsheet_round),
    "roundup": Function(partial(_to_digits, partial(_by_size, CEIL)), 1, 2),
    **dict.fromkeys(("rounddown", "trunc"), Function(partial(_to_digits, _truncated), 1, 2)),
    "int": Function(_truncated, in_spreadsheets=FLOOR),
    "floor": Function(partial(_to_multiple, FLOOR), 1, 2),
    **dict.fromkeys(("ceil", "ceiling"), Function(partial(_to_multiple, CEIL), 1, 2)),
    # Lists and matrices
    "sum": Function(partial(_total, SUM), 1, ANY, True),
    **dict.fromkeys(("prod", "product"), Function(partial(_total, PRODUCT), 1, ANY, True)),
    **dict.fromkeys(("mean", "average"), Function(_mean, 1, ANY, True)),
    "min": _extreme_function("MIN", LEAST, MIN),
    "max": _extreme_function("MAX", GREATEST, MAX),
    "norm": Function(_norm, 1, 2, True),
    "cumsum": Function(RUNNING_SUM, takes_axis=True),
    "diff": Function(_differences, takes_axis=True),
    **dict.fromkeys(("sumsq", "sum_squares"), Function(_sum_of_squares, 1, ANY, True)),
    "sumproduct": Function(lambda *factors: SUM(reduce(MULTIPLY, factors)), 1, ANY),
    "sumxmy2": Function(lambda one, other: _sum_of_squares(SUBTRACT(one, other)), 2, 2),
    "dot": Function(_dot, 2, 2),
    **dict.fromkeys(("matmul", "mmult"), Function(matrix_product, 2, 2)),
    "outer": Function(_outer, 2, 2),
    "transpose": Function(transposed),
    "diag": Function(_diagonal),
    "array": Function(lambda values: values),
    "len": Function(lambda values: number(values.shape[0] if values.shape else 1)),
    "and": Function(lambda *tests: reduce(both, tests), 2, ANY),
    "or": Function(lambda *tests: reduce(either, tests), 2, ANY),
}


def call(name: str, given: list[Value], axis: Value | None = None, in_spreadsheet: bool = False) -> Node:
    function = FUNCTIONS[name]
    _check_count(name, function, len(given))
    if name == "len" and isinstance(given[0], TableValue):  # which needs none of its cells
        return number(given[0].rows.length)
    arguments = [each.codes if name == "len" and isinstance(each, Text) else as_numbers(each) for each in given]
    make = function.in_spreadsheets if in_spreadsheet and function.in_spreadsheets else function.make
    if axis is None:
        return make(*arguments)
    if not function.takes_axis or len(arguments) > 1:
        raise FormulaError("An axis goes with one matrix in sum, prod, mean, min, max, norm, cumsum or diff.")
    return make(*arguments, axis=_axis_number(axis, arguments[0]))


def _check_count(name: str, function: Function, count: int) -> None:
    least, most = function.least, function.most
    if not least <= count <= most:
        wanted = (
            counted(least, "argument") if least == most else f"{least} or {'more' if most == ANY else most} arguments"
        )
        comma = " A number takes a decimal point and no commas, as in 1250.5." if count > most > 0 else ""
        raise FormulaError(f"{name} takes {wanted}, not {count}.{comma}")


def _axis_number(axis: Value, values: Node) -> int:
    """An axis is given by its number, or by the table whose rows label it."""
    rank = len(values.axes)
    if isinstance(axis, Node) and axis.known is not None and axis.known in range(-rank, rank):
        return int(axis.known) % rank
    if isinstance(axis, TableValue):
        shared = [shared_labels(axis.rows, each) if pairing(axis.rows, each) else 0 for each in values.axes]
        found = [k for k, each in enumerate(values.axes) if each is axis.rows or shared[k] == max(shared) > 0]
        if len(found) == 1:
            return found[0]
        raise FormulaError(f"The table {quoted(axis.table.name)} does not label just one axis of this. Give 0 or 1.")
    advice = "Give axis=0 for one result for each column, or axis=1 for each row." if rank == 2 else "Leave it out."
    raise FormulaError(f"This is {values.described}, which has no such axis. {advice}")
