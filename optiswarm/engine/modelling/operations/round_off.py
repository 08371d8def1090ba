"""How far above 0 round-off alone can put a constraint's excess, and the excess with that much forgiven."""

from collections.abc import Sequence

from optiswarm.engine.modelling.operations.elementwise import ABS, FORGIVE, MULTIPLY
from optiswarm.engine.modelling.tree.node import Node, Relation, magnitudes_of, roundings_of

UNIT_ROUND_OFF = 2.0**-53


def allowance_of(size: Node, roundings: int) -> Node:
    """n u times the size of the terms, for terms that were rounded n times (Higham 2002, section 4.2)."""
    return MULTIPLY(ABS(size), (roundings + 1) * UNIT_ROUND_OFF)


def allowances(relations: Sequence[Relation], excesses: Sequence[Node]) -> list[Node | None]:
    """There is none for a strict inequality, or where nothing is rounded."""
    counts = roundings_of([side for each in relations for side in (each.left, each.right)])
    return [
        None if relation.symbol in ("<", ">") or not count else allowance_of(size, count)
        for relation, count, size in zip(
            relations, map(max, counts[::2], counts[1::2]), magnitudes_of(excesses), strict=True
        )
    ]


def forgiven(excess: Node, allowance: Node | None) -> Node:
    return excess if allowance is None else FORGIVE(excess, allowance)
