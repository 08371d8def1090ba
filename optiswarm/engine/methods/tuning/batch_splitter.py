"""Takes a search's batches apart, so that their points can go out one at a time or be answered from memory."""

from collections.abc import Callable

import numpy as np

from optiswarm.engine.core.checkpoint import State
from optiswarm.engine.methods.search.loop import Loop
from optiswarm.engine.methods.tuning.terms import Recall, key_of, parts_of
from optiswarm.engine.numerics.arrays import Matrix, Vector

_WAITING, _OUT, _ANSWERED = range(3)


class BatchSplitter:
    def __init__(self, search: Loop, repeats: bool) -> None:
        """Unless it `repeats`, a point that has a trial gets no other."""
        self.search, self._repeats = search, repeats
        problem = search.plan.problem
        self._places = np.zeros(0, np.int8)  # how each point of the batch stands
        self._results: Matrix = np.zeros((0, problem.objective_count + len(problem.constraints)))
        self._spared = 0  # points of the batch that cost no evaluation

    def next_points(self, pending: Matrix, most: int, recall: Recall) -> Matrix:
        """There are none while the batch waits for results, or if all of it was answered from memory."""
        search = self.search
        if search.stop_reason:
            return pending[:0]
        if not len(self._places):
            self._begin_batch(recall)
        waiting = np.flatnonzero(self._places == _WAITING).tolist()
        out, chosen = set(map(key_of, pending)), list[int]()
        for k in waiting:
            if not self._repeats and key_of(search.points[k]) in out:
                self._places[k], self._spared = _OUT, self._spared + 1
            elif len(chosen) < most:
                self._places[k] = _OUT
                out.add(key_of(search.points[k]))
                chosen.append(k)
        points = search.points[chosen]
        self._finish_batch()
        return points

    @property
    def is_between_batches(self) -> bool:
        return not len(self._places) and not self.search.stop_reason

    def _begin_batch(self, recall: Recall) -> None:
        points = self.search.ask()
        self._places, self._results = np.zeros(len(points), np.int8), np.zeros((len(points), self._results.shape[1]))
        self._spared = 0
        for k, result in enumerate(recall(points)):
            if result is not None:
                self._places[k], self._results[k], self._spared = _ANSWERED, result, self._spared + 1

    def take(self, points: Matrix, results: Matrix) -> None:
        places: dict[bytes, list[int]] = {}
        for k in np.flatnonzero(self._places == _OUT if self._repeats else self._places != _ANSWERED).tolist():
            places.setdefault(key_of(self.search.points[k]), []).append(k)
        for point, result in zip(points, results, strict=True):
            self._answer(places.get(key_of(point), []), result)
        self._finish_batch()

    def _answer(self, places: list[int], result: Vector) -> None:
        if not places:  # the trial was none of this search's, but its schedules must follow the budget
            self.search.evaluations += bool(self.search.evaluations)
        for k in places[: 1 if self._repeats else None]:
            self._places[k], self._results[k] = _ANSWERED, result
            places.remove(k)

    def _finish_batch(self) -> None:
        if len(self._places) and (self._places == _ANSWERED).all():
            search = self.search
            search.evaluations = max(search.evaluations - self._spared, 1 - len(self._places))
            search.tell(*parts_of(self._results, search.plan.problem))
            self._places = self._places[:0]

    def state(self) -> State:
        saved = np.frombuffer(self.search.save(), np.uint8)
        return {"search": saved, "places": self._places, "results": self._results, "spared": self._spared}

    @classmethod
    def restored(cls, load: Callable[[bytes], Loop], repeats: bool, state: State) -> "BatchSplitter":
        splitter = cls(load(state["search"].tobytes()), repeats)
        splitter._places, splitter._results, splitter._spared = state["places"], state["results"], state["spared"]
        return splitter
