"""Finds constraints that cannot hold together, of which none is needless (QuickXplain; Junker 2004)."""

from collections.abc import Callable, Sequence

import numpy as np

from optiswarm.engine.formulas.model import Model
from optiswarm.engine.numerics.arrays import Flags


class UndecidedError(Exception):
    """It is not known whether these constraints can hold."""


def conflict_among(model: Model, cannot_hold: Callable[[Flags], bool]) -> list[str] | None:
    """By the names of single elements, or of whole lists and matrices if that takes too long. None if both do."""
    wholes = np.repeat([each.name for each in model.constraints], [each.excess.size for each in model.constraints])
    found, among = None, np.ones(len(wholes), bool)
    for names in (wholes, np.array(model.constraint_names)):
        distinct, group = np.unique(names, return_inverse=True)
        if found is not None and len(set(group[among])) == len(found):  # each has just one element
            return list(dict.fromkeys(names[among].tolist()))
        try:
            needed = _needed(
                [], list(dict.fromkeys(group[among].tolist())), lambda kept, g=group: cannot_hold(np.isin(g, kept))
            )
        except UndecidedError:
            break
        found, among = distinct[needed].tolist(), np.isin(group, needed)
    return found


def _needed(kept: list[int], groups: Sequence[int], cannot_hold: Callable[..., bool], check: bool = True) -> list[int]:
    """The fewest of `groups` that cannot hold beside `kept`, given that all of them cannot."""
    if check and cannot_hold(kept):
        return []
    if len(groups) == 1:
        return list(groups)
    first, second = list(groups[: len(groups) // 2]), groups[len(groups) // 2 :]
    later = _needed(kept + first, second, cannot_hold)
    return _needed(kept + later, first, cannot_hold, check=bool(later)) + later
