"""The front of several runs together."""

from collections.abc import Sequence

import numpy as np

from optiswarm.engine.core.front import Front
from optiswarm.engine.fronts.indicators import nondominated
from optiswarm.engine.numerics.arrays import Indices, Vector


def merged(fronts: Sequence[Front], signs: Vector) -> tuple[Front, Indices]:
    """The union's non-dominated points, and which front each came from."""
    if not fronts:
        return Front(np.empty((0, 0)), np.empty((0, len(signs))), np.empty((0, 0)), None), np.empty(0, np.int64)
    union = Front(
        np.concatenate([front.points for front in fronts]),
        np.concatenate([front.values for front in fronts]),
        np.concatenate([front.constraints for front in fronts]),
        next((front.reference_point for front in fronts if front.reference_point is not None), None),
    )
    kept = nondominated(union.values * signs)
    return union.take(kept), np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])[kept]
