"""An algorithm's own batches, handed out as they are. Its numbers are those of a run that the service evaluates."""

from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.methods.tuning.terms import Recall, parts_of
from optiswarm.engine.numerics.arrays import Matrix


class BatchSearch(Search):
    def propose(self, pending: Matrix, wanted: int | None, recall: Recall) -> Matrix:
        return self.ask()

    def take(self, points: Matrix, results: Matrix) -> None:
        self.tell(*parts_of(results, self.plan.problem))

    def end_on_time(self, points: Matrix, results: Matrix) -> None:
        """With the results that have come in of a batch, which may be none."""
        if len(points):
            self.glimpse(points, results)
        self.stop_reason = self._reason_to_stop() or "seconds"
        self._record()

    def glimpse(self, points: Matrix, results: Matrix) -> None:
        """Show part of a batch in the result. It must not be saved afterwards."""
        self.points = points
        self.observe(*parts_of(results, self.plan.problem))
