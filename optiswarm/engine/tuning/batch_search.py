"""An algorithm's own batches, handed out as they are. Its numbers are those of a run that the service evaluates."""

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.search import Search
from optiswarm.engine.tuning.terms import Recall


class BatchSearch(Search):
    def propose(self, pending: Matrix, wanted: int | None, recall: Recall) -> Matrix:
        return self.ask()

    def take(self, points: Matrix, results: Matrix) -> None:
        self.tell(results[:, 0].copy(), np.ascontiguousarray(results[:, 1:]))

    def glimpse(self, points: Matrix, results: Matrix) -> None:
        """Show part of a batch in the result. It must not be saved afterwards."""
        self.points = points
        self.observe(results[:, 0].copy(), np.ascontiguousarray(results[:, 1:]))
