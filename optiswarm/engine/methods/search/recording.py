"""Searches that record their diversity. They only read, and draw no random number, so their results do not change.

They are subclasses so that a search which does not record pays nothing.
"""

import numpy as np

from optiswarm.engine.algorithms.base import Algorithm
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.diversity import DiversityRecord, diversity_of
from optiswarm.engine.core.run import Report
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.search.loop import Loop, Plan, Search
from optiswarm.engine.numerics.arrays import Matrix, Vector

MOST_ITERATIONS = 1024  # that are kept of a run, beside its last
MOST_VISITED = 2048

# 2^64 / the golden ratio. Its multiples spread evenly, where every n-th evaluation would keep meeting the same agents.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Recording(Loop):
    """Whenever a record is full, half of it is dropped, and from then on it is filled half as fast."""

    def __init__(self, plan: Plan, seed: int, algorithm: type[Algorithm]) -> None:
        super().__init__(plan, seed, algorithm)
        self._widths = self._space.upper - self._space.lower
        self._rows: list[list[float]] = []
        self._visited: Matrix = np.empty((0, 3))
        self._every = 1  # iterations
        self._halvings = 0  # of the share of points that is kept

    @property
    def diversity(self) -> DiversityRecord:
        return DiversityRecord(np.array(self._rows, dtype=float).reshape(-1, 3), self._visited)

    def report(self) -> Report:
        report = super().report()
        report.attachment = self.diversity.to_bytes()
        return report

    def tell(self, values: Vector, constraints: Matrix) -> None:
        if self._space.dimension == 2:
            self._visit()
        super().tell(values, constraints)
        if self.stop_reason and self._between_iterations:
            self._measure()

    def _begin_iteration(self) -> None:
        if self.iterations % self._every == 0:
            self._measure()
        if len(self._rows) > MOST_ITERATIONS:
            self._every *= 2
            self._rows = [row for row in self._rows if row[1] % self._every == 0]
        super()._begin_iteration()

    def _measure(self) -> None:
        positions = self.algorithm.current_positions() if self.iterations else None
        if positions is None:
            positions = self._space.encode(self.points)
        elif self._space.stepped.any():  # agents that are rounded to the same point are not apart
            positions = self._space.encode(self._space.decode(positions))
        if len(positions) > 1:  # a search from one point has no population
            self._rows.append([self.evaluations, self.iterations, diversity_of(positions, self._widths)])

    def _visit(self) -> None:
        numbers = np.arange(self.evaluations + 1, self.evaluations + len(self.points) + 1, dtype=np.uint64)
        if (kept := self._is_kept(numbers)).any():
            self._visited = np.vstack((self._visited, np.column_stack((numbers[kept], self.points[kept]))))
        while len(self._visited) > MOST_VISITED:
            self._halvings += 1
            self._visited = self._visited[self._is_kept(self._visited[:, 0].astype(np.uint64))]

    def _is_kept(self, numbers: np.ndarray) -> np.ndarray:
        return numbers * _GOLDEN <= np.uint64((2**64 - 1) >> self._halvings)

    def state(self) -> checkpoint.State:
        own = {"rows": self.diversity.rows, "visited": self._visited, "every": self._every, "halvings": self._halvings}
        # The last batch is measured only when the next iteration begins.
        return super().state() | {"points": self.points} | checkpoint.nest("diversity", own)

    def restore(self, state: checkpoint.State) -> None:
        super().restore(state)
        own = checkpoint.unnest("diversity", state)
        self._rows, self._visited = own["rows"].tolist(), own["visited"]
        self._every, self._halvings = own["every"], own["halvings"]


class RecordedSearch(Search, Recording):
    pass


class RecordedFrontSearch(FrontSearch, Recording):
    pass
