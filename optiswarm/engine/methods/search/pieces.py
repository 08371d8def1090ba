"""A batch that is too much work for one call is evaluated in pieces, and a run can pause between them."""

import numpy as np

from optiswarm.engine.core.checkpoint import State
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.lanes import WIDTH
from optiswarm.engine.numerics.random import Rng
from optiswarm.engine.problems.base import Evaluate, Problem

_WORK_OF_A_PIECE = 20_000_000  # from a hundredth to a fifth of a second


def piece_size(problem: Problem) -> int:
    """It follows from the problem alone. A built-in problem costs at most about as much as a rotation."""
    work = problem.work or problem.space.dimension**2
    return max(_WORK_OF_A_PIECE // max(work, 1) // WIDTH, 1) * WIDTH


class Pieces:
    """The results so far of the batch at hand. A point's value does not depend on the piece that it is in."""

    def __init__(self, problem: Problem) -> None:
        self.size = piece_size(problem)
        self.done = 0  # points
        self._results: list[tuple[Vector, Matrix]] = []

    def advance(self, evaluate: Evaluate, points: Matrix, rng: Rng) -> bool:
        """Evaluate the next piece. Returns whether it was the last."""
        piece = points[self.done : self.done + self.size]
        self._results.append(evaluate(piece, rng))
        self.done += len(piece)
        return self.done == len(points)

    def take(self) -> tuple[Vector, Matrix]:
        """The values and the constraints, after which it is ready for the next batch."""
        results = self._joined()
        self._results, self.done = [], 0
        return results

    def _joined(self) -> tuple[Vector, Matrix]:
        if len(self._results) == 1:
            return self._results[0]
        values, constraints = zip(*self._results, strict=True)
        return np.concatenate(values), np.concatenate(constraints)

    def state(self) -> State:
        return dict(zip(("values", "constraints"), self._joined(), strict=True)) if self.done else {}

    def restore(self, state: State) -> None:
        if state:
            self._results, self.done = [(state["values"], state["constraints"])], len(state["values"])
