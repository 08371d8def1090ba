"""The `problem` that a researcher's function is given."""

import math
import threading
from collections.abc import Callable
from typing import Any, NoReturn

import numba
import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from optiswarm.engine.core.bookkeeper import Bookkeeper
from optiswarm.engine.core.run import Best
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import evaluation_rng
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.engine.problems import base
from optiswarm.own_algorithm import run_record
from optiswarm.own_algorithm.repair import repair, rules_of

_FLOAT = np.dtype(float)
_MOST_LATE_CALLS = 1000


class RunEnded(BaseException):
    """Ends the function. As KeyboardInterrupt does, it passes through `except Exception`."""


def _unchecked(kernel: Any, *examples: Any) -> Callable[..., Any]:
    """The kernel for arguments of these types, without the check of them that is a third of a small call."""
    return kernel.compile(tuple(map(numba.typeof, examples)))


class Problem:
    """Call it with one point for a number, or with a row for each point for an array. Lower is always better.

    A point is evaluated at `repair(point)`. One with a NaN, or with no finite result, counts and gets infinity.
    The call that uses the last evaluation does not return: it raises RunEnded.
    """

    def __init__(
        self, problem: base.Problem, stop: Stop, seed: int, population: int, if_stuck: Callable[[], None] | None = None
    ) -> None:
        """`if_stuck` is called when the function goes on calling after the end, as one with a bare `except` does."""
        space = problem.space
        self.dimension = space.dimension
        self.lower: Vector = np.array([each.lower for each in space.variables], dtype=float)
        self.upper: Vector = np.array([each.upper for each in space.variables], dtype=float)
        self.discrete = space.stepped.copy()
        self.constraints = problem.constraints
        self.population = population
        self._budget, self._has_ended = stop.evaluations or 0, False
        self._problem, self._if_stuck, self._late_calls = problem, if_stuck, 0
        self._books = Bookkeeper(stop, problem.maximize)  # for its stop rules; the counts are copied from the record
        self._evaluate, self._rng, self._rules = problem.evaluator(), evaluation_rng(seed), rules_of(space)
        corner, probe = self.lower[None].copy(), self._rng.copy()
        values, constraints = self._evaluate(corner, probe)
        columns = constraints.shape[1]
        self._record = run_record.new_record(self.lower, self.upper, columns, self._budget, problem.maximize)
        self._state, self._columns = run_record.state_of(self._record), columns
        self._add_batch = _unchecked(run_record.add_batch, corner, values, constraints, self._record)
        self._repair = _unchecked(repair, corner, self._rules, corner)
        # Points are evaluated first and checked after, until some prove to need repair. Noise must be drawn only once.
        self._repairs = bool(space.stepped.any() or probe[0] != self._rng[0])
        self._shape: tuple[int, ...] | None = None  # of the last batch, while another such fits the budget
        self._repaired = corner
        self._lock = threading.Lock()  # the kernels release the GIL, and share scratch space
        self._began = working_time()

    def __repr__(self) -> str:
        return f"<Problem of dimension {self.dimension}, {self.evaluations:,} of {self.budget:,} evaluations used>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("A problem counts its evaluations, so it cannot be copied to another process. Call it here.")

    def __deepcopy__(self, _: Any) -> "Problem":
        """An optimizer that copies its settings must still be counted."""
        return self

    def __copy__(self) -> "Problem":
        return self

    @property
    def budget(self) -> int:
        return self._budget

    @property
    def evaluations(self) -> int:
        """How many have been used."""
        return int(self._state[run_record.USED])

    def __call__(self, points: Any) -> Any:
        # A cheap batch takes one microsecond, so the usual case calls nothing but kernels. Even `with` would show.
        self._lock.acquire()
        try:
            if (
                type(points) is ndarray
                and points.shape == self._shape
                and points.dtype is _FLOAT
                and points.flags.carray
            ):
                allowed = points
                if self._repairs:
                    allowed = self._repaired
                    if self._repair(points, self._rules, allowed):
                        return self._take(points)[0]
                values, constraints = self._evaluate(allowed, self._rng)
                verdict = self._add_batch(allowed, values, constraints, self._record)
                if not verdict:
                    return values
                if verdict == run_record.NEAR_THE_END:
                    self._shape = None
                    self._end_if_due()
                    return values
                self._repairs = True
            return self._take(points)[0]
        finally:
            self._lock.release()

    def with_constraints(self, points: ArrayLike) -> tuple[Any, Any]:
        """The values, and each point's constraints, which are satisfied at 0 or less. It counts as a plain call
        does."""
        with self._lock:
            values, constraints = self._take(points)
        return values, self._problem.reported(constraints)

    def repair(self, points: ArrayLike) -> Any:
        """A copy that is clipped to the box, with each discrete variable at its nearest value. It costs nothing."""
        given = self._checked(points)
        batch, repaired = given.reshape(-1, self.dimension), np.empty_like(given)
        repair(batch, self._rules, repaired.reshape(batch.shape))
        return np.where(np.isnan(given), math.nan, repaired)

    def _checked(self, points: ArrayLike) -> Matrix:
        given = np.asarray(points)
        if given.dtype.kind not in "fiub":
            raise TypeError(f"Give the problem real numbers, not {given.dtype.name} values.")
        if given.ndim not in (1, 2) or given.shape[-1] != self.dimension:
            size = self.dimension
            advice = " Transpose it." if given.ndim == 2 and len(given) == size else ""
            raise ValueError(
                f"Give one point of shape ({size},) or a batch of shape (n, {size}), not {given.shape}.{advice}"
            )
        return np.array(given, dtype=float, order="C")

    def _take(self, points: ArrayLike) -> tuple[Any, Any]:
        if self._has_ended:
            self._refuse()
        given = self._checked(points)
        left = self._budget - self.evaluations
        batch = given.reshape(-1, self.dimension)[:left]
        if not len(batch):
            return np.empty(0), np.empty((0, self._columns))
        self._repaired = repaired = np.empty(batch.shape)
        has_nan = self._repair(batch, self._rules, repaired)
        values, constraints = self._evaluate(repaired, self._rng)
        if has_nan:
            undefined = np.isnan(batch).any(axis=1)
            values[undefined] = constraints[undefined] = math.inf
        verdict = self._add_batch(repaired, values, constraints, self._record)
        self._shape = batch.shape if verdict == run_record.ROOM_LEFT and not self._books.can_end_early else None
        self._end_if_due()
        return (values.item(), constraints[0]) if given.ndim == 1 else (values, constraints)

    def _end_if_due(self) -> None:
        if self.evaluations == self._budget or (self._books.can_end_early and self._has_reached_a_stop()):
            self._has_ended = True
            raise RunEnded

    def _has_reached_a_stop(self) -> bool:
        books, state = self._books, self._state
        books.evaluations, books.improved_at = self.evaluations, int(state[run_record.IMPROVED_AT])
        books.seconds = working_time() - self._began
        return bool(books.limit_reached(state[run_record.VIOLATION] == 0 and state[run_record.VALUE] <= books.target))

    def _refuse(self) -> NoReturn:
        self._late_calls += 1
        if self._if_stuck and self._late_calls > _MOST_LATE_CALLS:
            self._if_stuck()
        raise RunEnded


def has_ended(problem: Problem) -> bool:
    return problem._has_ended


def best_and_history(problem: Problem) -> tuple[Best | None, Matrix]:
    """The best is None until a point has had a finite value."""
    kept, state, inner = problem._record, problem._state, problem._problem
    best = Best(
        state.item(run_record.VALUE) * problem._books.sign,
        state.item(run_record.VIOLATION),
        kept[run_record.POINT, : inner.space.dimension].tolist(),
        inner.reported(kept[run_record.CONSTRAINTS, : problem._columns]).tolist(),
    )
    return best if state[run_record.IMPROVED_AT] else None, run_record.history_of(kept)
