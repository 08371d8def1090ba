"""An algorithm's own batches, handed out as they are. Its numbers are those of a run that the service evaluates."""

import numpy as np

from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.methods.tuning.terms import Recall
from optiswarm.engine.numerics.arrays import Matrix


class BatchSearch(Search):
    def propose(self, pending: Matrix, wanted: int | None, recall: Recall) -> Matrix:
        return self.ask()

    def take(self, points: Matrix, results: Matrix) -> None:
        self.tell(results[:, 0].copy(), np.ascontiguousarray(results[:, 1:]))

    def end_on_time(self, points: Matrix, results: Matrix) -> None:
        """With the results that have come in of a batch, which may be none."""
        if len(points):
            self.glimpse(points, results)
        self.stop_reason = self._reason_to_stop() or "seconds"
        self._record()

    def glimpse(self, points: Matrix, results: Matrix) -> None:
        """Show part of a batch in the result. It must not be saved afterwards."""
        self.points = points
        self.observe(results[:, 0].copy(), np.ascontiguousarray(results[:, 1:]))
