"""What a run has been told: the results that it still needs, its best point, and its history."""

import math

import numpy as np

from optiswarm.engine.core.checkpoint import State
from optiswarm.engine.core.history import HistoryWriter
from optiswarm.engine.core.run import Best
from optiswarm.engine.core.scores import INVALID, Scores, ranking, score_batch
from optiswarm.engine.numerics.arrays import Indices, Matrix
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.surrogates.proposer import Observations, believed_best


class ToldResults:
    """A result is a value followed by its constraints."""

    _best_kept = 40
    _SAVED = ("points", "results", "best_point", "best_result", "error", "repeats", "improved_at")

    def __init__(self, problem: Problem) -> None:
        self._problem, self._sign = problem, -1.0 if problem.maximize else 1.0
        self.points: Matrix = np.zeros((0, problem.space.dimension))
        self.results: Matrix = np.zeros((0, problem.objective_count + len(problem.constraints)))
        self.best_point, self.best_result = np.zeros(0), np.zeros(0)
        self.error: float | None = None  # under noise, the standard error of the best value
        self.repeats = self.results.copy()  # at the best point, after it was chosen for good
        self.improved_at = 0
        self.history = HistoryWriter()

    @property
    def seen(self) -> Observations:
        return Observations(self.points, self._sign * self.results[:, 0], self.results[:, 1:])

    @property
    def score(self) -> complex:
        return complex(self._scores(self.best_result[None])[0]) if len(self.best_point) else INVALID

    @property
    def best(self) -> Best | None:
        if not len(self.best_point):
            return None
        value, *constraints = self.best_result.tolist()
        return Best(value, self.score.real, self.best_point.tolist(), constraints)

    def has_reached(self, target: float) -> bool:
        score = self.score
        return score.real == 0 and score.imag + 2 * (self.error or 0) <= self._sign * target

    def _scores(self, results: Matrix) -> Scores:
        scores = np.empty(len(results), np.complex128)
        score_batch(results[:, 0].copy(), np.ascontiguousarray(results[:, 1:]), self._sign, INVALID, scores)
        return scores

    def _best_rows(self, count: int) -> Indices:
        return ranking(self._scores(self.results))[:count]

    def best_points(self, count: int) -> Matrix:
        rows = self._best_rows(count)
        return self.points[rows[np.isfinite(self.results[rows]).all(axis=1)]]

    def add(self, points: Matrix, results: Matrix) -> None:
        self.points, self.results = np.vstack((self.points, points)), np.vstack((self.results, results))

    def thin(self, latest: int) -> None:
        """Keep the best results and the latest, so that the state stays small."""
        kept = np.arange(len(self.points)) >= len(self.points) - latest
        kept[self._best_rows(self._best_kept)] = True
        self.points, self.results = self.points[kept], self.results[kept]

    def keep_best(self, points: Matrix, results: Matrix, evaluations_before: int) -> None:
        scores, best = self._scores(results), self.score
        k = int(ranking(scores)[0])
        if (scores[k].real, scores[k].imag) < (best.real, best.imag):
            self.best_point, self.best_result = points[k].copy(), results[k].copy()
            self.improved_at = evaluations_before + k + 1

    def keep_known(self, points: Matrix, results: Matrix) -> None:
        self.keep_best(points, results, 0)
        self.improved_at = 0

    def believe(self, evaluations: int) -> None:
        """Under noise the best draw is a lucky one, so a surrogate of all the results chooses."""
        if np.isfinite(self.results[:, 0]).any():
            k, value, error, constraints = believed_best(self._problem.space, self.seen)
            if not np.array_equal(self.points[k], self.best_point):
                self.improved_at = evaluations
            self.best_point, self.error = self.points[k].copy(), float(error)
            self.best_result = np.append(self._sign * value, constraints)

    def confirm(self, results: Matrix) -> None:
        """Fresh results at the chosen point had no part in choosing it, so their mean has no bias."""
        self.repeats = np.vstack((self.repeats, results[np.isfinite(results[:, 0])]))
        if len(self.repeats) > 1:
            mean, error = self.repeats.mean(axis=0), float(self.repeats[:, 0].std(ddof=1))
            if np.isfinite(mean).all() and math.isfinite(error):
                self.best_result, self.error = mean, error / math.sqrt(len(self.repeats))

    def record(self, evaluations: int, iterations: int, is_last: bool) -> None:
        score, history = self.score, self.history
        row, is_later = [self._sign * score.imag, score.real], evaluations > history.recorded_at
        is_due = is_later and evaluations >= history.due_at and row != history.numbers[-2:]
        if len(self.best_point) and (is_due or (is_last and (is_later or not history.numbers))):
            history.add(evaluations, iterations, *row)

    def state(self) -> State:
        return {name: getattr(self, name) for name in self._SAVED} | self.history.state()

    def restore(self, state: State) -> None:
        vars(self).update({name: state[name] for name in self._SAVED})
        self.history.restore(state)
