"""Names the row of data that leaves a formula undefined at every point."""

from collections.abc import Callable, Iterator

import numpy as np

from optiswarm.engine.modelling.evaluating.infinities import Infinities, arranged, is_elementwise, is_reduction
from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.syntax.values import TableValue
from optiswarm.engine.modelling.tree.node import Node, in_order, numbers_of
from optiswarm.engine.modelling.tree.structure import Constant
from optiswarm.engine.numerics.arrays import Flags
from optiswarm.inputs.names import quoted

Element = tuple[Node, int]  # by its place in the flat node

_TRIED = 32  # points
_ADVICE = "Correct it, or leave it out with a filter such as (...)[runs.dose > 0]."


def surely_undefined(model: Model) -> tuple[int, str] | None:
    """The first of the model's roots that the data alone leave undefined in some row, and what to say of it."""
    infinities = Infinities()
    if not any(
        infinities.met_by(node) is not None or (node.is_constant and np.isnan(numbers_of(node)).any())
        for node in in_order(model.roots)
    ):
        return None
    for k, root in enumerate(model.roots):
        if row := _row_to_blame(model, root, lambda node: infinities.range_of(node).is_never_finite):
            return k, f"{row} makes this formula infinite or undefined, whatever the variables are. {_ADVICE}"
    return None


def seemingly_undefined(model: Model) -> str | None:
    """What to say of a row that is undefined at points all over the variables' ranges."""
    space, program, rng = model.space, Program(model.space.dimension), np.random.default_rng(0)
    outputs = program.flat_rows(model.roots)
    machine, was_finite = Machine(program.code(), outputs), np.zeros(program.size, bool)
    for _ in range(_TRIED):
        modest = rng.normal(size=space.dimension) * 10 ** rng.uniform(-3, 3)
        boxed = space.lower + rng.random(space.dimension) * (space.upper - space.lower)
        x = space.decode(np.where(space.unbounded, np.clip(modest, space.lower, space.upper), boxed)[None])[0]
        was_finite |= np.isfinite(machine.memory_at(x))
    for root in model.roots:
        if row := _row_to_blame(model, root, lambda node: ~was_finite[program.rows[node]]):
            return f"{row} made a formula infinite or undefined wherever it was tried. {_ADVICE}"
    return None


def named_lists(model: Model) -> Iterator[tuple[str, Node]]:
    """The data by name, and the columns that formulas use by header."""
    for name, value in model.data.items():
        if isinstance(value, Node) and value.shape:
            yield name, value
        elif isinstance(value, TableValue):
            yield from ((header, each) for header, each in value.used_columns.items() if isinstance(each, Node))


def _row_to_blame(model: Model, root: Node, is_bad: Callable[[Node], Flags]) -> str | None:
    """Follows a bad element down to where it first goes wrong, and from there to the data."""
    if not is_bad(root).any():
        return None
    origin = root, int(is_bad(root).argmax())
    while worse := next(((node, k) for node, k in _sources(*origin) if is_bad(node).flat[k]), None):
        origin = worse
    names = {node: name for name, node in named_lists(model)}
    tables = {value.rows: value.table for value in model.data.values() if isinstance(value, TableValue)}
    cells, waiting, seen = [], [origin], {origin}
    while waiting:
        node, place = waiting.pop()
        if node in names or (isinstance(node.operation, Constant) and node.axes and node.axes[0] in tables):
            cells.append((node, place))
        elif not is_reduction(node):
            waiting += (sources := [each for each in _sources(node, place) if each not in seen])
            seen.update(sources)
    if not cells:
        return None
    node, place = cells[0]
    index = np.unravel_index(place, node.shape)
    if (table := tables.get(node.axes[0])) is None:
        return f"{names[node]}[{', '.join(map(str, index))}], which is {numbers_of(node).flat[place]:g},"
    row, labels = int(index[0]), node.axes[0].labels
    which = f"The row {quoted(labels[row])} ({table.line(row)})" if labels else table.line(row).capitalize()
    values = [
        f"{names[each]} is {numbers_of(each)[row]:g}"
        for each, k in cells[:3]
        if each in names and each.axes == node.axes[:1] and k == row
    ]
    return f"{which} of the table {quoted(table.name)}" + (f", where {' and '.join(values)}," if values else "")


def _sources(node: Node, place: int) -> Iterator[Element]:
    """The operands' elements that one element is made from."""
    operands = node.operands
    if is_elementwise(node):
        yield from ((each, place if each.shape else 0) for each in operands)
    elif is_reduction(node):
        length = operands[0].shape[-1]
        yield from ((operands[0], k) for k in range(place * length, (place + 1) * length))
    elif (which := arranged(node, *(np.full(each.shape, k) for k, each in enumerate(operands)))) is not None:
        places = arranged(node, *(np.arange(each.size) for each in operands))
        assert places is not None
        yield operands[which.flat[place]], int(places.flat[place])
    elif len(operands) == 1:  # a running sum, whose first bad element is the one that is followed
        yield from ((operands[0], k) for k in range(place - place % node.shape[-1], place + 1))
