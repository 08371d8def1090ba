"""What every run of several objectives keeps: its front, its hypervolume and their history."""

import math

import numpy as np

from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.history import SPACING, History, HistoryWriter, next_row_at
from optiswarm.engine.core.run import Best
from optiswarm.engine.core.scores import violation_of
from optiswarm.engine.fronts.archive import Archive
from optiswarm.engine.fronts.choice import compromise
from optiswarm.engine.fronts.indicators import hypervolume, nondominated
from optiswarm.engine.numerics.arrays import Flags, Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.problems.base import Problem

_SETTLING_RESULTS = 10  # feasible ones, from which a reference point is settled
_MARGIN = 0.25  # of their range: so few results understate it
_FENCE = 3.0  # interquartile ranges above the third quartile, beyond which a result is taken for a penalty
_LARGEST = np.finfo(float).max
# A large front of more than two objectives is dear to measure, so its history has fewer rows.
_LARGE_FRONT, _WIDE_SPACING = 200, 12


class FrontRecord:
    """Reading it changes nothing. Inside, every value is one to minimise."""

    _SAVED = ("improved_at", "_reference", "_early", "_violation", "_nearest", "_has_volume", "_is_recorded")

    def __init__(self, problem: Problem, reference_point: Vector | None = None) -> None:
        assert problem.trade_off
        self._problem, self._signs = problem, problem.trade_off.signs
        self.measure_from(reference_point)
        self._width = problem.space.dimension + len(problem.constraints) + len(problem.equalities)
        self._archive = Archive(len(self._signs), self._width, problem.trade_off.reference_for_thinning)
        self.improved_at = 0  # the evaluation that last added hypervolume, or came nearer to having any
        self._early = np.empty((0, len(self._signs)))  # feasible values, until the reference point is settled
        self._violation, self._nearest = math.inf, np.empty(0)  # the least violating point's values and design
        self._has_volume, self._is_recorded = False, True
        self._known = np.empty((0, 0))  # the values and designs of the front that it began with
        self._history = HistoryWriter()
        self._measured: float | None = None

    def measure_from(self, reference_point: Vector | None) -> None:
        """Call it before any result is added. Without a reference point, the first results settle one."""
        self._reference = None if reference_point is None else np.asarray(reference_point, float) * self._signs

    def add(self, points: Matrix, values: Matrix, constraints: Matrix, evaluations_before: int) -> None:
        """Take a batch as the evaluator gave it. A point with anything that is not finite is passed over."""
        if not len(points):
            return
        points, constraints = _plain(points), _plain(constraints)
        values, violations = _plain(values * self._signs), np.empty(len(points))
        if not len(points) == len(values) == len(constraints) or points.shape[1] + constraints.shape[1] != self._width:
            raise ValueError("These results do not fit the problem.")  # kernels do not check their indices
        _fill_violations(values, constraints, violations)
        if self._violation > 0 and violations[least := int(violations.argmin())] < self._violation:
            self._violation = float(violations[least])
            self._nearest = np.concatenate([values[least], points[least], constraints[least]])
            self.improved_at, self._is_recorded = evaluations_before + least + 1, False
        if self._reference is None:
            self._early = np.vstack([self._early, values[violations == 0]])
            if len(self._early) >= _SETTLING_RESULTS:
                self._settle()
        if len(admitted := self._archive.add(points, values, constraints, violations)):
            self._note_progress(values, admitted, evaluations_before)

    def add_known(self, points: Matrix, values: Matrix, constraints: Matrix) -> None:
        """Results that cost no evaluations. The record counts from 1, so all of them count as the first."""
        self.add(points, values, constraints, 0)
        self.improved_at = min(self.improved_at, 1)
        self._archive.trim()
        self._known = np.hstack((self._archive.values, self._archive.designs))

    def keep(self, which: Flags) -> None:
        """Of the front's points."""
        self._archive.replace(self._archive.values[which], self._archive.designs[which])
        self._measured = None

    def _note_progress(self, values: Matrix, admitted: Indices, evaluations_before: int) -> None:
        self._measured = None
        last = -1 if self._reference is None else _last_within(values, admitted, self._reference)
        if last >= 0:
            self._has_volume = True
        elif self._has_volume:
            return
        self.improved_at = evaluations_before + (last if last >= 0 else int(admitted[-1])) + 1
        self._is_recorded = False

    def _settle(self) -> None:
        self._reference, self._early = _beyond(self._early), self._early[:0]
        self._has_volume, self._is_recorded, self._measured = True, False, None

    def record(self, evaluations: int, iterations: int, is_last: bool) -> None:
        """Add a row to the history, if one is due."""
        spacing = _WIDE_SPACING if len(self._signs) > 2 and len(self._archive) > _LARGE_FRONT else SPACING
        is_due = not self._is_recorded and evaluations >= next_row_at(self._history.recorded_at, spacing)
        if self._violation == math.inf or not (is_due or is_last):
            return
        if is_last and len(self._early):
            self._settle()
        if len(self._archive) > self._archive.capacity:
            self._archive.trim()
            self._measured = None
        if is_last and len(self._known):
            self._fall_back_if_worse()
        self._history.add(evaluations, iterations, self.hypervolume, self._violation)
        self._is_recorded = True

    def _fall_back_if_worse(self) -> None:
        """Trimming can lose more than the run has gained. Each known point then returns, or one that dominates it."""
        count, archive = len(self._signs), self._archive
        known, rows = self._known[:, :count], np.hstack((archive.values, archive.designs))
        covers = np.array([(rows[:, :count] <= values).all(axis=1) for values in known])
        is_lost = ~covers.any(axis=1)
        if self._reference is None or not is_lost.any():
            return
        rows = np.vstack((self._known[is_lost], rows[covers[~is_lost].argmax(axis=1)]))
        rows = rows[nondominated(rows[:, :count])]
        if hypervolume(rows[:, :count], self._reference) > archive.hypervolume(self._reference):
            archive.replace(*np.hsplit(rows, [count]))
            self._measured = None

    @property
    def hypervolume(self) -> float:
        """The most that the front has had. Points beyond the archive's capacity count once they survive trimming."""
        recorded = self._history.numbers[-2] if self._history.numbers else 0.0
        if self._reference is None or not 0 < len(self._archive) <= self._archive.capacity:
            return recorded
        if self._measured is None:
            self._measured = self._archive.hypervolume(self._reference)
        return max(recorded, self._measured)

    def has_reached(self, target: float | None) -> bool:
        return target is not None and self.hypervolume >= target and len(self._archive) > 0

    @property
    def capacity(self) -> int:
        return self._archive.capacity

    @property
    def reference_point(self) -> Vector | None:
        return None if self._reference is None else self._reference * self._signs

    @property
    def front(self) -> Front:
        return self._as_front(self._archive.values, self._archive.designs)

    @property
    def best(self) -> Best | None:
        """The compromise, or while nothing is feasible the least violating point. None until a point is valid."""
        if self._violation == math.inf:
            return None
        if self._violation > 0:
            one = self._as_front(*np.hsplit(self._nearest[None], [len(self._signs)]))
        else:
            chosen = [compromise(values := self._archive.values)]
            one = self._as_front(values[chosen], self._archive.designs[chosen])
        x, constraints = one.points[0].tolist(), one.constraints[0].tolist()
        return Best(self.hypervolume, self._violation, x, constraints, one.values[0].tolist())

    def _as_front(self, values: Matrix, designs: Matrix) -> Front:
        points, constraints = (part.copy() for part in np.hsplit(designs, [self._problem.space.dimension]))
        return Front(points, values * self._signs, self._problem.reported(constraints), self.reference_point)

    @property
    def history(self) -> History:
        return self._history.read()

    def state(self) -> checkpoint.State:
        return {
            **{name.lstrip("_"): getattr(self, name) for name in self._SAVED},
            **self._history.state(),
            "known": self._known,
            **checkpoint.nest("archive", self._archive.state()),
        }

    def restore(self, state: checkpoint.State) -> None:
        for name in self._SAVED:
            setattr(self, name, state[name.lstrip("_")])
        self._history.restore(state)
        self._known, self._measured = state.get("known", self._known), None  # release 0.2.0 saved none that is known
        self._archive.restore(checkpoint.unnest("archive", state))


def _plain(array: Matrix) -> Matrix:
    """In the one layout that the kernels are compiled for."""
    array = np.ascontiguousarray(array, float)
    return array if array.flags.writeable else array.copy()


def _beyond(values: Matrix) -> Vector:
    """A reference point somewhat worse than these results, but for dominated ones that are far worse than the rest."""
    eighths = values / 8  # so that nothing overflows
    best, first, third, worst = np.quantile(eighths, [0, 0.25, 0.75, 1], axis=0, method="nearest")
    worst = np.minimum(worst, third + _FENCE * (third - first), out=worst, where=third > first)
    worst = np.maximum(worst, eighths[nondominated(values)].max(axis=0))
    size = np.where(worst == 0, 1 / 8, np.abs(worst))  # stands in for the range of an objective that has none
    reference = worst + _MARGIN * np.where(worst - best > 1e-12 * np.abs(worst), worst - best, size)
    return 8 * reference.clip(max=_LARGEST / 8)


@kernel
def _fill_violations(values: Matrix, constraints: Matrix, out: Vector) -> None:
    for i in range(len(values)):
        out[i] = violation_of(constraints, i)
        for value in values[i]:
            if not math.isfinite(value):
                out[i] = math.inf


@kernel
def _last_within(values: Matrix, among: Indices, reference: Vector) -> int:
    for i in among[::-1]:
        is_within = True
        for j in range(len(reference)):
            is_within &= values[i, j] < reference[j]
        if is_within:
            return i
    return -1
