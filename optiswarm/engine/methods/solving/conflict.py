"""Finds constraints and bounds that cannot hold together, of which none is needless (QuickXplain; Junker 2004)."""

from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from optiswarm.engine.core.assessment import ConflictPart, Side
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.engine.modelling.tree.structure import TAKE
from optiswarm.engine.numerics.arrays import Flags


class UndecidedError(Exception):
    """It is not known whether these constraints can hold."""


def conflict_among(model: Model, cannot_hold: Callable[[Flags], bool]) -> tuple[list[str], Flags] | None:
    """Names of single elements, or of whole lists and matrices if that takes too long, and the rows that take part."""
    wholes = np.repeat([each.name for each in model.constraints], [each.excess.size for each in model.constraints])
    elements = np.array(model.constraint_names)
    found, among, count = None, np.ones(len(wholes), bool), -1
    # The halves of a <= x <= b are two rows of one name.
    for groups, names in ((wholes, wholes), (elements, elements), (np.arange(len(wholes)), elements)):
        group = np.unique(groups, return_inverse=True)[1]
        candidates = list(dict.fromkeys(group[among].tolist()))
        if len(candidates) != count:  # else each has just one member
            try:
                needed = _needed([], candidates, lambda kept, g=group: cannot_hold(np.isin(g, kept)))
            except UndecidedError:
                break
            among, count = np.isin(group, needed), len(needed)
        found = list(dict.fromkeys(names[among].tolist())), among
    return found


def bounds_among(candidates: Flags, cannot_hold: Callable[[Flags], bool]) -> Flags:
    """Each has a row for the lower bounds and one for the upper. In doubt `cannot_hold` says no, which keeps more."""
    places = np.arange(candidates.size).reshape(candidates.shape)
    listed = places[candidates].tolist()
    return np.isin(places, listed and _needed([], listed, lambda kept: cannot_hold(np.isin(places, kept))))


def parts_of(model: Model, rows: Flags, bounds: Flags) -> list[ConflictPart]:
    sides = [side for side, each in zip(_sides(model), model.constraints, strict=True) for _ in range(each.excess.size)]
    names, space = model.constraint_names, model.space
    parts = [
        ConflictPart(kind="constraint", name=names[k], side=sides[k], row=k, value=None)
        for k in np.flatnonzero(rows).tolist()
    ]
    for j, is_upper in np.argwhere(bounds.T).tolist():
        variable = space.variables[j]
        side: Side = "upper" if is_upper else "lower"
        value = float(variable.upper if is_upper else variable.lower)
        parts.append(ConflictPart(kind="bound", name=space.headings[j], side=side, row=None, value=value))
    return parts


def _sides(model: Model) -> list[Side | None]:
    """Which limit each inequality sets, in a constraint that has several comparisons."""
    sides: list[Side | None] = []
    for _, group in groupby(model.constraints, lambda each: each.name):
        first, *rest = group
        if not rest:
            sides.append(None)
            continue
        is_chain = _source(first.right) is _source(rest[0].left) and not first.right.is_constant
        for each in (first, *rest):
            limits_its_right = each.left.is_constant or (is_chain and each is first)
            is_lower = (each.symbol[0] == "<") == limits_its_right
            sides.append(None if each.symbol == "==" else "lower" if is_lower else "upper")
    return sides


def _source(node: Node) -> Node:
    """Before it was arranged to match the other side."""
    while node.operation is TAKE:
        node = node.operands[0]
    return node


def _needed(kept: list[int], groups: Sequence[int], cannot_hold: Callable[..., bool], check: bool = True) -> list[int]:
    """The fewest of `groups` that cannot hold beside `kept`, given that all of them cannot."""
    if check and cannot_hold(kept):
        return []
    if len(groups) == 1:
        return list(groups)
    first, second = list(groups[: len(groups) // 2]), groups[len(groups) // 2 :]
    later = _needed(kept + first, second, cannot_hold)
    return _needed(kept + later, first, cannot_hold, check=bool(later)) + later
