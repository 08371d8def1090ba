"""What a number picks as an index. A table's cell names a row if rows are numbered; any other number is a position."""

from collections.abc import Sequence

import numpy as np

from optiswarm.engine.core.axes import Axis, Naming
from optiswarm.engine.modelling.operations.elementwise import ADD, MULTIPLY
from optiswarm.engine.modelling.pairing.ordering import note_positions
from optiswarm.engine.modelling.syntax.gaps import with_bad_indices
from optiswarm.engine.modelling.syntax.values import Cells
from optiswarm.engine.modelling.tree.node import Node, numbers_of
from optiswarm.engine.modelling.tree.reading import remembered, spend, warn
from optiswarm.engine.modelling.tree.structure import LOOKUP, TAKE
from optiswarm.inputs.names import quoted
from optiswarm.tables.table import words_of

_MOST_COMPARED = 1000  # positions, to see whether they could be mistaken for labels


def places_by_number(index: Node, axis: Axis) -> Node:
    """Where the index is data, a place that does not exist is a gap."""
    if (named := _rows_named_by(index, axis)) is not None:
        return named
    if not index.is_constant:
        warn_of_label(range(axis.length), axis)
        note_positions(axis, None)
        return index
    numbers = numbers_of(index)
    exists = (numbers >= 0) & (numbers < axis.length) & (numbers % 1 == 0)
    places = np.unique(numbers[exists]).astype(int).tolist()
    warn_of_label(places, axis)
    note_positions(axis, set(places))
    if exists.all():
        return index

    def complaint(place: int) -> str:
        number = numbers.item(place)
        said = f"The index is {number:.15g}" if np.isfinite(number) else "The index is undefined"
        advice = " If it counts from 1, subtract 1." if number == axis.length else ""
        return f"{said} for some element, but the positions are the whole numbers from 0 to {axis.length - 1}.{advice}"

    return _beside(index, with_bad_indices(np.where(exists, numbers, np.nan), index.axes, complaint, True))


def _beside(index: Node, places: Node) -> Node:
    """The places, undefined where the index is, so that a gap in its own data is the one refused."""
    return ADD(places, MULTIPLY(index, 0)) if np.isnan(numbers_of(index)).any() else places


def _rows_named_by(index: Node, axis: Axis) -> Node | None:
    """The places of the rows that the index names, if it is made of cells that do."""
    picks = []
    while index.operation in (TAKE, LOOKUP):
        picks.append(index)
        index = index.operands[0]
    if not isinstance(cells := index.operation, Cells) or not axis.namings:
        return None
    spend(index.size)
    texts, header = cells.texts, cells.table.headers[cells.columns[0]] if len(cells.columns) == 1 else ""
    naming = _numbering(cells, header, numbers_of(index).ravel(), axis)
    if naming is None:
        return None
    naming.column.is_met = True
    where = f" in the table {quoted(axis.table)}" if axis.table else ""
    places = _places(cells, naming).reshape(index.shape)
    named = _beside(
        index,
        with_bad_indices(places, index.axes, lambda k: f"There is no row {quoted(texts[k])}{where}.", True),
    )
    for pick in reversed(picks):
        named = pick.of(named, *pick.operands[1:])
    return named


@remembered
def _places(cells: Cells, naming: Naming) -> np.ndarray:
    """NaN for a cell that names no row."""
    places = {text: naming.place(text) for text in set(cells.texts)}
    return np.array([places[text] for text in cells.texts], float)


def _numbering(cells: Cells, header: str, numbers: np.ndarray, axis: Axis) -> Naming | None:
    """The column of the axis that these cells refer to, if there is one."""
    is_given = ~np.isnan(numbers)
    given = numbers[is_given]
    positions = int(((given >= 0) & (given < axis.length) & (given % 1 == 0)).sum())
    are_positions = positions == len(given)

    def is_namesake(naming: Naming) -> bool:
        return bool(header) and words_of(naming.column.header) == words_of(header)

    for naming in sorted(axis.namings, key=lambda each: (not is_namesake(each), each.column.kind == "saved index")):
        column = naming.column
        if not naming.is_distinct or not (column.is_likely or is_namesake(naming)):
            continue
        if are_positions and column.cells is cells.texts:  # as in x[jobs.next], which would else be x itself
            continue
        places = _places(cells, naming)[is_given]
        found = np.count_nonzero(~np.isnan(places))
        has_given_way = column.kind == "saved index" and axis.shown != naming.cells
        is_sure = is_namesake(naming) or (column.kind != "numbers" and not has_given_way)
        least = 1 if is_sure else max(positions, 1) if column.is_first else len(given)
        if found < least:
            continue
        if are_positions and (found < positions if column.kind == "saved index" else column.is_read and not is_sure):
            continue
        if are_positions and not (is_sure and column.is_first) and (places != given).any():
            name = f"the column {quoted(column.header)}" if column.header else "the index"
            if not (is_sure or column.is_first):
                warn(f"These cells are read as positions, counted from 0. To name rows by {name}, use its header.")
                continue
            warn(f"These cells are read as naming rows by {name}. For positions, counted from 0, add 0 to them.")
        return naming
    return None


def warn_of_label(places: Sequence[int], axis: Axis) -> None:
    """Where a position is also the label of another row."""
    for naming in axis.namings[:2]:
        column = naming.column
        is_label = column.kind != "numbers" or (naming is axis.namings[0] and not column.is_read)
        if not (is_label and naming.is_distinct) or (column.kind == "saved index" and axis.shown != naming.cells):
            continue
        for place in places[:_MOST_COMPARED]:
            if naming.place(str(place)) not in (None, place):
                warn(
                    f"An index that is written or computed is a position, counted from 0, so {place} picks the row "
                    f'{quoted(naming.cells[place])}. For the row {place}, write ["{place}"].'
                )
                return
