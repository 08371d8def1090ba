"""The search loop: it drives an algorithm within the bounds and the budget, and keeps the best so far."""

import math
from dataclasses import asdict, dataclass, field

import numpy as np

from optiswarm.engine.algorithms.base import Algorithm, Parameters, Setup
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.bookkeeper import Bookkeeper
from optiswarm.engine.core.history import History, HistoryWriter
from optiswarm.engine.core.run import Best, Report, Resumable
from optiswarm.engine.core.scores import INVALID, Scores, score_batch
from optiswarm.engine.core.space import confine
from optiswarm.engine.core.stops import Clock, Stop, StopReason
from optiswarm.engine.methods.search.pieces import Pieces
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.engine.numerics.random import Rng, new_rng
from optiswarm.engine.problems.base import Problem

_ALGORITHM_STREAM, _LOOP_STREAM = 1, 2
_COMPLEX = np.dtype(np.complex128)


def evaluation_rng(seed: int) -> Rng:
    """Of a run. A noisy problem draws from it."""
    return new_rng(_LOOP_STREAM, seed)


@dataclass(frozen=True)
class Plan:
    """All that the runs of one job share."""

    problem: Problem
    algorithm: type[Algorithm]
    parameters: Parameters
    population: int
    stop: Stop
    start: Matrix = field(default_factory=lambda: np.empty((0, 0)))
    reads_model: bool = False  # it works from the problem's formulas, and not from their values alone
    records_diversity: bool = False
    known: Matrix = field(default_factory=lambda: np.empty((0, 0)))  # points that a front begins with, at no cost


class Loop(Bookkeeper, Resumable):
    """One run. Call `advance`; or `ask` and `tell` in turn, to evaluate the points elsewhere.

    What is kept of the results is left to a subclass: the best point, or a front.
    """

    _SAVED: tuple[str, ...] = (*Bookkeeper._SAVED, "seconds", "stop_reason", "improved_at")
    _SAVED += ("_rng", "_between_iterations", "_iteration_began", "_cut_short", "_proposed")

    def __init__(self, plan: Plan, seed: int, algorithm: type[Algorithm]) -> None:
        super().__init__(stop := plan.stop, plan.problem.maximize)
        self.plan = plan
        self._space = space = plan.problem.space
        self._start = plan.start.reshape(-1, space.dimension)
        setup = Setup(
            lower=space.lower,
            upper=space.upper,
            stepped=space.stepped,
            space=space,
            population=plan.population,
            rng=new_rng(_ALGORITHM_STREAM, seed),
            start=space.encode(self._start),
            budget=min(filter(None, (stop.evaluations, (stop.iterations or 0) * plan.population)), default=None),
            objectives=plan.problem.objective_count,
            constraints=len(plan.problem.constraints),
            equalities=plan.problem.equalities,
        )
        self.algorithm = algorithm(setup, plan.parameters)
        self.points: Matrix = np.empty((0, space.dimension))  # asked for, and not yet told
        self.pieces = Pieces(plan.problem)
        self._rng = evaluation_rng(seed)
        self._clock = Clock()
        self._history = HistoryWriter()
        self._between_iterations = self._cut_short = self._proposed = False
        self._iteration_began = 0.0

    def advance(self, seconds: float = math.inf, may_hold: bool = False) -> None:
        """Search until the end, or for about `seconds` and at least one batch or one piece of a large batch."""
        evaluate = self.plan.problem.evaluator()
        ask, tell, rng, pieces = self.ask, self.tell, self._rng, self.pieces
        pause_at = self.seconds + seconds
        origin = working_time() - self.seconds
        while self.stop_reason is None:
            points = ask()
            if len(points) <= pieces.size:
                values, constraints = evaluate(points, rng)
                self.seconds = working_time() - origin
                tell(values, constraints)
            else:
                is_whole = pieces.advance(evaluate, points, rng)
                self.seconds = working_time() - origin
                if not is_whole and self.seconds >= (self.stop.seconds or math.inf):
                    self.points, self._cut_short = points[: pieces.done], True
                if pieces.done == len(self.points):
                    tell(*pieces.take())
            if self.seconds >= pause_at:
                break

    def ask(self) -> Matrix:
        """The next points to evaluate: at least one, inside the bounds and within the budget."""
        while not self._proposed:
            if self._between_iterations:
                self._begin_iteration()
            self._propose()
        return self.points

    def _propose(self) -> None:
        """Make the next phase's points the ones to evaluate, or pass over the phase if it has none."""
        points = self.algorithm.ask(self._clock)
        count, space, spent = len(points), self._space, self.evaluations
        if not count:
            self._between_iterations = self.algorithm.tell(np.empty(0, _COMPLEX))
            return
        confine(self._rng, points, space.lower, space.upper)
        if spent + count > self.budget:
            points = points[: self.budget - spent]
            self._cut_short = True
        self.points = points if space.is_plain else space.decode(points)
        if not spent:  # a start point must not lose its last bit to a logarithm
            self.points[: len(self._start)] = self._start[: len(points)]
        self._proposed = True

    def observe(self, values: Vector, constraints: Matrix) -> Scores:
        """The part of `tell` that counts the points and keeps what is best."""
        raise NotImplementedError

    def _is_on_target(self) -> bool:
        raise NotImplementedError

    def _record(self) -> None:
        """Add a row to the history."""
        raise NotImplementedError

    def tell(self, values: Vector, constraints: Matrix) -> None:
        """Take the raw objective and constraint values of the points last asked for."""
        scores = self.observe(values, constraints)
        self._proposed = False
        if not self._cut_short:
            self._between_iterations = self.algorithm.tell(scores, constraints)
        if self.can_end_early or self.evaluations >= self.budget or self.iterations == self.stop.iterations:
            self.stop_reason = self._reason_to_stop()
            # The rest of the last iteration may be empty, and then there must be no further `ask`.
            while self.iterations == self.stop.iterations and not (self.stop_reason or self._proposed):
                self._propose()
                self.stop_reason = self._reason_to_stop()
        history = self._history
        if self.stop_reason or (self.improved_at > history.recorded_at and self.evaluations >= history.due_at):
            self._record()

    def _begin_iteration(self) -> None:
        clock, progress = self._clock, self.stop.progress
        done, spent, now = self.iterations, self.evaluations, self.seconds
        # The iteration at hand is taken to cost what the last one did.
        reached = progress(done + 1, 2 * spent - clock.evaluations, 2 * now - self._iteration_began)
        clock.reached = reached if reached < 1 else 1.0
        clock.elapsed = progress(done, spent, now)
        clock.iteration, clock.evaluations, self._iteration_began = done, spent, now
        self.iterations = done + 1
        self._between_iterations = False

    def _reason_to_stop(self) -> StopReason | None:
        iterations_are_over = self._between_iterations and self.iterations == self.stop.iterations
        return self.limit_reached(self._is_on_target(), iterations_are_over)

    @property
    def used(self) -> dict[str, int] | None:
        return self.algorithm.used(self.evaluations)

    @property
    def best(self) -> Best | None:
        raise NotImplementedError

    @property
    def history(self) -> History:
        return self._history.read()

    def report(self) -> Report:
        report = self.report_with(self.best, self.history)
        report.used = self.used
        return report

    def state(self) -> checkpoint.State:
        return {
            **super().state(),
            **self._history.state(),
            "points": self.points if self._proposed else self.points[:0],
            **checkpoint.nest("pieces", self.pieces.state()),
            **checkpoint.nest("clock", asdict(self._clock)),
            **checkpoint.nest("algorithm", self.algorithm.state()),
        }

    def restore(self, state: checkpoint.State) -> None:
        super().restore(state)
        self._history.restore(state)
        self.points = state["points"]
        if self.points.shape[1] != self._space.dimension:  # kernels do not check their indices
            raise checkpoint.CheckpointError("The checkpoint is of a problem with another dimension.")
        self.pieces.restore(checkpoint.unnest("pieces", state))
        self._clock = Clock(**checkpoint.unnest("clock", state))
        self.algorithm.restore(checkpoint.unnest("algorithm", state))


class Search(Loop):
    """A run with one objective, which keeps the best point."""

    _SAVED = (*Loop._SAVED, "_best_point", "_best_constraints")

    def __init__(self, plan: Plan, seed: int) -> None:
        super().__init__(plan, seed, plan.algorithm)
        self._best_score = INVALID
        self._best_point = np.empty(0)
        self._best_constraints = np.empty(0)

    def observe(self, values: Vector, constraints: Matrix) -> Scores:
        count = len(values)
        scores = np.empty(count, _COMPLEX)
        winner = score_batch(values, constraints, self.sign, self._best_score, scores)
        if winner >= 0:
            self._best_score = scores.item(winner)
            self._best_point = self.points[winner].copy()
            self._best_constraints = constraints[winner]
            self.improved_at = self.evaluations + winner + 1
        self.evaluations += count
        return scores

    def _is_on_target(self) -> bool:
        return self._best_score.imag <= self.target and self._best_score.real == 0

    def _record(self) -> None:
        if self.improved_at:
            best = self._best_score
            self._history.add(self.evaluations, self.iterations, self.sign * best.imag, best.real)

    @property
    def leader(self) -> tuple[complex, Vector, Vector]:
        """The best score, with its point and its constraints as the evaluator gave them."""
        return self._best_score, self._best_point, self._best_constraints

    @property
    def best(self) -> Best | None:
        """None until a point has had a finite value."""
        if not self.improved_at:
            return None
        score = self._best_score
        constraints = self.plan.problem.reported(self._best_constraints).tolist()
        return Best(self.sign * score.imag, score.real, self._best_point.tolist(), constraints)

    def state(self) -> checkpoint.State:
        return super().state() | {"best_score": np.array([self._best_score])}

    def restore(self, state: checkpoint.State) -> None:
        super().restore(state)
        self._best_score = state["best_score"].item()
