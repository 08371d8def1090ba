"""What a caller has said about an external objective and its evaluators."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from optiswarm.engine.numerics.arrays import Matrix, Vector

# For each point: its finished trial's value followed by its constraints, or None if it has had no trial.
Recall = Callable[[Matrix], list[Vector | None]]


def key_of(point: Vector) -> bytes:
    return (point + 0.0).tobytes()  # -0 is 0


@dataclass(frozen=True)
class Terms:
    parallel: int | None
    noisy: bool
    batch: int
    known_points: Matrix
    known_results: Matrix  # each value, then its constraints; NaN for a failure

    @cached_property
    def known(self) -> dict[bytes, Vector]:
        return dict(zip(map(key_of, self.known_points), self.known_results, strict=True))
