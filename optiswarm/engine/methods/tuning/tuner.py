"""A run that decides trial by trial.

Its points come first from the caller's `start`, then from surrogates, then from a search, and under noise
at last from repeating the point that it has chosen. Results may arrive in any order.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from optiswarm.engine.algorithms.auto.sequence import Auto, AutoParameters
from optiswarm.engine.algorithms.cma_es import CmaEs, CmaEsParameters
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.bookkeeper import Bookkeeper
from optiswarm.engine.core.run import Report, Resumable
from optiswarm.engine.core.stops import Stop, StopReason
from optiswarm.engine.methods.search.loop import Loop, Plan, Search
from optiswarm.engine.methods.tuning.batch_splitter import BatchSplitter
from optiswarm.engine.methods.tuning.terms import Recall, Terms, key_of
from optiswarm.engine.methods.tuning.told_results import ToldResults
from optiswarm.engine.methods.tuning.unseen import point_count, unseen_point
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.surrogates.base import BaseProposer
from optiswarm.engine.surrogates.proposer import Proposer, surrogate_evaluations

SURROGATE_BASED = ("auto", "surrogate")  # the algorithms that fit surrogates, and never repeat a point without need

_LATEST_KEPT = 260  # of the known results, and of all results under noise
_MOST_BY_SURROGATES = 300
_CONFIRMING_SHARE, _FEWEST_REPEATS = 0.15, 3
_MOST_IDLE_BATCHES = 10  # in a row, in which a search asks only for points that it has had
_TRIED_EVERYTHING = "Every point that the variables can take has been tried, so the run has ended."


class Tuner(Bookkeeper, Resumable):
    _SAVED = (*Bookkeeper._SAVED, "seconds", "stop_reason", "issued", "is_confirming", "_started", "_scanned")

    def __init__(self, plan: Plan, terms: Terms, seed: int) -> None:
        super().__init__(plan.stop)
        self.plan, self._terms, self._seed = plan, terms, seed
        self.issued, self.is_confirming = 0, False
        self._started = self._scanned = 0  # how many of the `start` points, and of a finite space, were passed
        self._space, self._told_results = plan.problem.space, self._new_told_results()
        self._splitter: BatchSplitter | None = None
        self._proposer_state: checkpoint.State = {}
        name, stop, dimension = plan.algorithm.about.name, plan.stop, plan.problem.space.dimension
        self._fits_surrogates = name in SURROGATE_BASED
        self._repeats = terms.noisy or not self._fits_surrogates
        self._size = np.inf if self._repeats else point_count(self._space)
        # Without a limit on evaluations, a caller who counts time still pays dearly for each.
        paced = stop.evaluations or (0 if stop.iterations else 100 * dimension)
        paced = min(paced, _MOST_BY_SURROGATES) if name == "surrogate" else paced
        share = self._surrogate_share(paced) if self._fits_surrogates and paced and not stop.iterations else 0
        is_worth_confirming = terms.noisy and stop.evaluations and stop.evaluations >= 3 * _FEWEST_REPEATS
        self._confirmed = max(round(_CONFIRMING_SHARE * self.budget), _FEWEST_REPEATS) if is_worth_confirming else 0
        self._by_surrogates = min(share, self.budget - self._confirmed)  # the evaluations that they choose

    def _new_told_results(self) -> ToldResults:
        return ToldResults(self.plan.problem)

    def _surrogate_share(self, budget: int) -> int:
        return surrogate_evaluations(budget, self._space.dimension)

    def _new_proposer(self) -> BaseProposer:
        constraints = len(self.plan.problem.constraints)
        return Proposer(self._space, constraints, self._seed, self._by_surrogates, self._terms.noisy)

    def _open_search(self, plan: Plan, saved: bytes | None = None) -> Loop:
        return Search(plan, self._seed).resume(saved) if saved else Search(plan, self._seed)

    def begin(self, reference_point: Vector | None = None) -> Self:
        terms, told_results = self._terms, self._told_results
        if len(terms.known_points):
            told_results.add(terms.known_points, terms.known_results)
            told_results.thin(_LATEST_KEPT)
            if terms.noisy:
                told_results.believe(0)
            else:
                told_results.keep_known(terms.known_points, terms.known_results)
        return self

    # Asking

    def propose(self, pending: Matrix, wanted: int | None, recall: Recall) -> Matrix:
        """`wanted` points, or else a whole batch. There are fewer only at the end of the budget or of the space."""
        made: list[Vector] = []
        if wanted is None and self.issued < self._by_surrogates:
            told = len(self._told_results.points)
            opening = 0 if self.issued else max(self._proposer.opening - told, len(self.plan.start))
            wanted = min(max(opening, self._terms.batch), self._by_surrogates - self.issued)

        def remembered(points: Matrix) -> list[Vector | None]:
            found = [None] * len(points) if self._repeats else recall(points)
            known = {} if self._terms.noisy else self._terms.known
            return [known.get(key_of(point), result) for point, result in zip(points, found, strict=True)]

        while self._room and (len(made) < wanted if wanted else not made):
            most = min(wanted - len(made), self._room) if wanted else self._room
            points = self._next_points(np.vstack([pending, *made]), most, remembered)
            if not len(points):
                break
            made += list(points)
            self.issued += len(points)
            if wanted and self._is_enough(wanted):
                break
        if not (made or len(pending)):
            self._end(self._reason_to_stop() or "target")
        return np.array(made).reshape(-1, self._space.dimension)

    def _is_enough(self, wanted: int) -> bool:
        """Whether the points made so far should go out without the rest that are wanted."""
        return False

    @property
    def _room(self) -> int:
        is_over = self._splitter and self._splitter.search.stop_reason == "iterations"
        return 0 if is_over else int(min(self.budget, self._size - len(self._terms.known)) - self.issued)

    def _next_points(self, pending: Matrix, most: int, recall: Recall) -> Matrix:
        out = set(map(key_of, pending))

        def is_new(points: Matrix) -> Flags:
            pairs = zip(points, recall(points), strict=True)
            return np.array([result is None and (self._terms.noisy or key_of(x) not in out) for x, result in pairs])

        searching = self.budget - self._confirmed - self.issued
        if searching <= 0 and len(self._told_results.best_point):
            self.is_confirming = True
            return np.tile(self._told_results.best_point, (min(most, 10_000), 1))
        if self.issued < self._by_surrogates:
            while self._started < len(self.plan.start):
                self._started += 1
                if is_new(start := self.plan.start[self._started - 1 : self._started])[0]:
                    return start
            if is_new(point := self._proposer.propose(self._told_results.seen, pending)[None])[0]:
                return point
        else:
            self._splitter = self._splitter or BatchSplitter(self._open_search(self._search_plan()), self._repeats)
            for _ in range(_MOST_IDLE_BATCHES):
                points = self._splitter.next_points(pending, min(most, searching) if searching > 0 else most, recall)
                if len(points) or not self._room:
                    return points
                if not self._splitter.is_between_batches:
                    break
        return self._stopgaps(most, is_new)

    def _stopgaps(self, most: int, is_new: Callable[[Matrix], Flags]) -> Matrix:
        """New points for when the surrogates or the search have none."""
        rng, good = np.random.default_rng([self._seed, self.issued]), self._told_results.best_points(20)
        unseen, self._scanned = unseen_point(self._space, rng, good, is_new, self._scanned)
        return good[:0] if unseen is None else unseen[None]

    @cached_property
    def _proposer(self) -> BaseProposer:
        proposer = self._new_proposer()
        if self._proposer_state:
            proposer.restore(self._proposer_state)
        return proposer

    def _search_plan(self, stop: Stop | None = None) -> Plan:
        plan, limits = self.plan, self.plan.stop
        left = limits.evaluations and max(limits.evaluations - self._confirmed - self.issued, 1)
        stop = stop or Stop(limits.iterations, left, None if left or limits.iterations else limits.seconds)
        given = plan.start.reshape(-1, self._space.dimension)[self._started :]
        start = np.vstack((given, self._good_starts()))[: plan.population]
        plan = replace(plan, stop=stop, start=start, known=plan.known[:0])
        if not self._fits_surrogates:
            return plan
        if self._terms.noisy:  # differences of noisy values say nothing about slopes
            return replace(plan, algorithm=CmaEs, parameters=CmaEsParameters())
        return replace(plan, algorithm=Auto, parameters=AutoParameters())

    def _good_starts(self) -> Matrix:
        return self._told_results.best_points(1 if self._fits_surrogates else self.plan.population // 2)

    # Telling

    def take(self, points: Matrix, results: Matrix) -> None:
        told_results, before = self._told_results, self.evaluations
        self.evaluations += len(points)
        told_results.add(points, results)
        if self._splitter:
            self._splitter.search.seconds = self.seconds
            self._splitter.take(points, results)
            self.iterations = self._splitter.search.iterations
            told_results.thin(_LATEST_KEPT if self._terms.noisy else 0)
        if self.is_confirming:
            told_results.confirm(results[(points == told_results.best_point).all(axis=1)])
        elif self._terms.noisy:
            told_results.believe(self.evaluations)
        else:
            told_results.keep_best(points, results, before)
        self._end(self._reason_to_stop())

    def end_on_time(self, points: Matrix, results: Matrix) -> None:
        """With the results that have come in of a batch, which may be none."""
        if len(points):
            self.take(points, results)
        if not self.stop_reason:
            self._end("seconds")

    def glimpse(self, points: Matrix, results: Matrix) -> None:
        """Show part of a batch in the result. It must not be saved afterwards."""
        if not self._terms.noisy:
            self._told_results.keep_best(points, results, self.evaluations)
        self.evaluations += len(points)

    def _end(self, reason: StopReason | None) -> None:
        self.stop_reason = reason
        self._told_results.record(self.evaluations, self.iterations, is_last=reason is not None)

    def _reason_to_stop(self) -> StopReason | None:
        target, search = self.stop.target, self._splitter.search if self._splitter else None
        self.improved_at = self._told_results.improved_at
        reason = self.limit_reached(
            (target is not None and self._told_results.has_reached(target)) or self._has_tried_everything,
            search is not None and search.stop_reason == "iterations" and self.evaluations == self.issued,
        )
        return None if reason == "stall_evaluations" and self.is_confirming else reason

    # What it has found

    @property
    def _has_tried_everything(self) -> bool:
        return self.evaluations + len(self._terms.known) >= self._size

    @property
    def _used(self) -> dict[str, int] | None:
        proposed = min(self.evaluations, self._by_surrogates)
        repeated = max(self.evaluations - (self.budget - self._confirmed), 0) if self.is_confirming else 0
        used = {"surrogate": proposed, "search": self.evaluations - proposed - repeated, "repeats": repeated}
        return {name: count for name, count in used.items() if count} if self._fits_surrogates else None

    def report(self) -> Report:
        report = self.report_with(self._told_results.best, self._told_results.history.read())
        warnings = [_TRIED_EVERYTHING] if self._has_tried_everything else []
        return replace(report, used=self._used, warnings=warnings, standard_error=self._told_results.error)

    # Checkpoints, whose keys are those that releases have stored

    def state(self) -> checkpoint.State:
        state = {"tuner": True} | super().state() | checkpoint.nest("notebook", self._told_results.state())
        if self._splitter:
            state |= checkpoint.nest("feeder", self._splitter.state())
            state |= checkpoint.nest("limits", asdict(self._splitter.search.plan.stop))
            state["start"] = self._splitter.search.plan.start
        else:
            proposer = self._proposer.state() if "_proposer" in vars(self) else self._proposer_state
            state |= checkpoint.nest("model", proposer)
        return state

    def restore(self, state: checkpoint.State) -> None:
        super().restore(state)
        self._told_results.restore(checkpoint.unnest("notebook", state))
        self._proposer_state = checkpoint.unnest("model", state)
        if splitter := checkpoint.unnest("feeder", state):
            plan = replace(self._search_plan(Stop(**checkpoint.unnest("limits", state))), start=state["start"])
            self._splitter = BatchSplitter.restored(partial(self._open_search, plan), self._repeats, splitter)
