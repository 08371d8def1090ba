"""What a caller has said about an external objective and its evaluators."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.problems.base import Problem

# For each point: its finished trial's values followed by its constraints, or None if it has had no trial.
Recall = Callable[[Matrix], list[Vector | None]]


def key_of(point: Vector) -> bytes:
    return (point + 0.0).tobytes()  # -0 is 0


def parts_of(results: Matrix, problem: Problem) -> tuple[Matrix, Matrix]:
    """The values and the constraints, shaped as an evaluator returns them."""
    count = problem.objective_count
    return (results[:, :count] if problem.trade_off else results[:, 0]).copy(), results[:, count:].copy()


@dataclass(frozen=True)
class Terms:
    parallel: int | None
    noisy: bool
    batch: int
    known_points: Matrix
    known_results: Matrix  # each point's values, then its constraints; NaN for a failure

    @cached_property
    def known(self) -> dict[bytes, Vector]:
        return dict(zip(map(key_of, self.known_points), self.known_results, strict=True))
