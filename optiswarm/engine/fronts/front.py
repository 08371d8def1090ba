"""A front: feasible points of which none dominates another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optiswarm.engine.core import checkpoint
from optiswarm.engine.fronts.indicators import nondominated
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector


@dataclass(frozen=True)
class Front:
    """Values and the reference point are in the objectives' own units and signs. It may be empty."""

    points: Matrix
    values: Matrix
    constraints: Matrix  # one column for each of the problem's, as `Problem.reported` gives them
    reference_point: Vector | None

    def __len__(self) -> int:
        return len(self.values)

    def take(self, indices: Indices | Flags) -> "Front":
        return Front(self.points[indices], self.values[indices], self.constraints[indices], self.reference_point)

    def to_bytes(self) -> bytes:
        return checkpoint.to_bytes(vars(self))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Front":
        return cls(**checkpoint.from_bytes(data))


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
