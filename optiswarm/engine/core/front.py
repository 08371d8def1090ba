"""A front: feasible points of which none dominates another."""

from dataclasses import dataclass

from optiswarm.engine.core import checkpoint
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
