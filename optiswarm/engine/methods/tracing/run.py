"""One run of `auto` that traces a model's front: first its ends, then the widest gap again and again.

A discrete front is then completed box by box, or found at once by enumeration if the model is small.
"""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.assessment import Assessment, ConflictPart, Status
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.history import History
from optiswarm.engine.core.run import Best, Report
from optiswarm.engine.core.scores import violations
from optiswarm.engine.core.stops import Stop, StopReason
from optiswarm.engine.fronts.record import FrontRecord
from optiswarm.engine.fronts.storage import MOST_POINTS
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.search.reference_point import reference_point_of
from optiswarm.engine.methods.solving.budget import default_evaluations, total_effort
from optiswarm.engine.methods.solving.context import RunEndedError, SolveContext
from optiswarm.engine.methods.staged.paced import PacedRun
from optiswarm.engine.methods.tracing import subproblems
from optiswarm.engine.methods.tracing.boxes import Known, box_problem
from optiswarm.engine.methods.tracing.enumeration import enumerate_front, is_enumerable
from optiswarm.engine.methods.tracing.gaps import SAME_WITHIN, widest_gaps
from optiswarm.engine.methods.tracing.grain import Grain, RoundOff, clearly_nondominated, grain_of
from optiswarm.engine.methods.tracing.region import SearchRegion
from optiswarm.engine.methods.tracing.solve import Depth, solve
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import Problem
from optiswarm.inputs.names import quoted

_MOST_SEARCHED = 50  # variables; with more, a search gets nowhere near what slopes and solvers find
_USUAL_GAPS, _FEWEST_GAPS = 200, 20  # that are tried, at the usual budget
_WORK_OF_GAPS = 5e6  # their number times the model's work
_ENDS_SHARE, _TIDYING_SHARE, _GAP_SHARE, _BOX_SHARE = 0.4, 0.1, 0.02, 0.1  # of the budget, at most
_EFFORT_FACTOR = 3  # a front gets this many times the solvers' effort that one objective would
_FEWEST_EVALUATIONS = 100  # for a solve
_MARGIN = 0.2  # of the ranges, from the worst end to the reference point
_BOX_EFFORT, _BOX_EFFORT_OF_WORK = 0.003, 1e-6  # of setting up a box's model, which no solver counts
_MOST_BOXES = 20_000

_TOO_LARGE = "The front has more points than a run keeps, so only a part of it is given."
_CUT_SHORT = "The run ended before the front was shown to be whole. Raise the limits in `stop`, or extend the job."
_UNDECIDED = "The solvers could not show that the front is whole, so it may have further points."


def is_better_traced(problem: Problem) -> bool:
    """Than searched: a search cannot stay on equalities, needs a box, and only comes near a linear model's front."""
    assert problem.model
    is_large = problem.space.dimension > _MOST_SEARCHED
    return bool(problem.model.is_linear or problem.equalities or problem.space.unbounded.any() or is_large)


def _mark(x: Vector) -> str:
    return hashlib.blake2b(x.tobytes(), digest_size=8).hexdigest()


@dataclass
class _Notes:
    """All of the state that is not an array."""

    solves: int = 0
    evaluations: int = 0
    verdict: Status | None = None  # on the whole model: infeasible or unbounded
    trust: dict[str, Status] = field(default_factory=dict)  # by a point's mark: what its solve showed
    conflict: list[str] | None = None
    conflict_details: list[ConflictPart] | None = None
    warnings: list[str] = field(default_factory=list)
    used: dict[str, int] = field(default_factory=dict)
    tried: list[list[int]] = field(default_factory=list)  # pairs of points
    waiting: list[list[int]] = field(default_factory=list)
    fruitless: int = 0  # of the gaps that were tried
    boxes: int = 0  # that were searched
    is_doubted: bool = False  # points may be missing, whatever the enumeration or the boxes show
    whole_by: str | None = None  # the method that has shown that no point of the front is missing


class TracingRun(PacedRun):
    def __init__(self, plan: Plan, seed: int, solvers: SolverPool) -> None:
        super().__init__(plan)
        problem = plan.problem
        assert problem.model and problem.trade_off
        self._model, self._trade_off, self._signs = problem.model, problem.trade_off, problem.trade_off.signs
        self._seed, self._solvers, self._notes = seed, solvers, _Notes()
        count = problem.objective_count
        # Each objective alone. With more than two, all but each as well, since the first kind may miss a corner.
        self._ends = np.eye(count) if count == 2 else np.vstack((np.eye(count), 1 - np.eye(count)))
        self._points: Matrix = np.empty((0, problem.space.dimension))  # the answer of each solve that had a new one
        self._record: FrontRecord | None = None  # once the ends have settled the reference point
        self._region: SearchRegion | None = None  # once the gaps of a discrete front have given what they can
        usual = default_evaluations(problem)
        self._nominal = plan.stop.evaluations or usual
        self._rate = self._nominal / (_EFFORT_FACTOR * total_effort(problem, self._nominal))
        gaps = min(max(_WORK_OF_GAPS / max(problem.work, 1), _FEWEST_GAPS), _USUAL_GAPS) * max(self._nominal / usual, 1)
        self._most_gaps = min(plan.stop.iterations or (MOST_POINTS if plan.stop.seconds else int(gaps)), MOST_POINTS)
        self._saved = self._state()

    def _work(self) -> None:
        self._evaluate = self.plan.problem.evaluator()
        reason: StopReason = "iterations" if self.plan.stop.iterations else "target"
        with np.errstate(all="ignore"):
            try:
                needs_solves = self._notes.solves or not is_enumerable(self.plan) or not self._enumerate()
                while needs_solves and self._step():
                    self._notes.solves += 1
                    self.now()
                    self._saved = self._state()
                    self._pause_if_due(lambda: self._saved)
            except RunEndedError as ended:
                reason = ended.reason
            self._conclude()
        self.stop_reason, self.is_held = reason, False

    def _step(self) -> bool:
        """Returns whether there was a solve to do."""
        notes, ends = self._notes, len(self._ends)
        if notes.solves < ends:
            self._find_end(notes.solves)
        elif notes.solves < 2 * ends:
            self._tidy_end(notes.solves - ends)
        else:
            self._settled().record(self.evaluations, self.iterations, False)
            if self._region or not self._has_a_gap():
                return bool(self._grains) and self._search_a_box()
            self._fill_gap(notes.waiting[0])
            notes.tried.append(notes.waiting.pop(0))
        return True

    def _has_a_gap(self) -> bool:
        """Gaps spread the points best, but boxes waste no solves once a discrete front is nearly whole."""
        notes = self._notes
        if self.iterations >= self._most_gaps or (self._grains and notes.fruitless > 2 + self.iterations / 4):
            return False
        if not notes.waiting:
            tried = np.array(notes.tried, np.int64).reshape(-1, 2)
            notes.waiting = widest_gaps(self._values / self._ranges, tried).tolist()
        return bool(notes.waiting)

    def _enumerate(self) -> bool:
        """Returns whether that has settled the matter. Where no point is feasible, a solve can name the conflict."""

        def spend(evaluations: int) -> None:
            self.breathe()
            self._notes.evaluations += evaluations
            self._notes.used["enumeration"] = self._notes.evaluations

        found = enumerate_front(self.plan, spend)
        if not len(found.front):
            self._points, self._notes.verdict = found.nearest, "infeasible" if len(found.nearest) else None
            return not len(found.nearest)
        self._points, self._notes.whole_by = found.front, "enumeration"
        self._notes.is_doubted = not found.is_whole
        return True

    def _find_end(self, k: int) -> None:
        weights = self._ends[k] * self._signs / (self._ranges if k >= len(self._signs) else 1)
        start = np.vstack((self.plan.start.reshape(-1, self._points.shape[1]), self._points[-1:]))
        # With one seed the ends, and so the reference point, are the same in every run.
        context, found = self._solve(
            subproblems.weighted(self._model, weights), start, _ENDS_SHARE / len(self._ends), "thorough", 0
        )
        if context.best:
            self._points = np.vstack((self._points, context.best.x))
            # Boxes hold equalities exactly, so they would miss the points of a model that needs the tolerance.
            self._notes.is_doubted |= context.best.is_feasible and not context.best.exact
        if found.status in ("infeasible", "unbounded"):
            self._notes.verdict, self._notes.conflict = found.status, found.conflict
            self._notes.conflict_details = found.conflict_details
            if found.status == "unbounded" and k < len(self._signs):
                self._warn(f"The objective without a limit is {quoted(self._trade_off.names[k])}.")
        if self._notes.verdict:
            raise RunEndedError("stall_evaluations")

    def _tidy_end(self, k: int) -> None:
        """The best in one objective may be needlessly poor in the others."""
        if not (len(self._values) or len(self._known)):
            raise RunEndedError("evaluations")
        if k < len(self._points) and self._is_feasible[k]:
            corner = self._judged(self._points[k : k + 1])[0][0] * self._signs
            problem = subproblems.below(self._model, self._signs, corner, self._ranges, np.zeros(len(corner)))
            context = self._solve(problem, self._points[k : k + 1], _TIDYING_SHARE / len(self._ends), "quick", 0)[0]
            if (x := self._answer(context)) is not None:
                self._points[k] = x

    def _fill_gap(self, pair: list[int]) -> None:
        known, ranges = self._values, self._ranges
        corner, sides = known[pair].max(axis=0), np.ptp(known[pair], axis=0) / ranges
        problem = subproblems.below(self._model, self._signs, corner, ranges, sides / sides.max())
        x = self._answer(self._solve(problem, self._points[pair], _GAP_SHARE, "quick", self._seed)[0])
        if x is not None and (known > self._value_at(x) + SAME_WITHIN * ranges).any(axis=1).all():
            self._add(x)
        else:
            self._notes.fruitless += 1

    def _search_a_box(self) -> bool:
        """Returns whether there was one. The front is whole once all are empty, even if no solve found an optimum."""
        notes, known = self._notes, Known(self._points, self._values, self._round_off(self._points), self._ranges)
        region = self._region = self._region or self._region_beyond(known)
        if len(region.corners) > _MOST_BOXES or self._front_size > self._settled().capacity:
            return False
        if (box := region.widest(known.values, known.ranges)) is None:
            if region.is_empty.all() and not notes.is_doubted:
                notes.whole_by = "boxes"
            else:
                self._warn(_UNDECIDED)
            return False
        if self.iterations == self.plan.stop.iterations:
            return False
        corner = region.corners[box]
        problem, is_all = box_problem(self._model, self._signs, self._grains, corner, known)
        context, found = self._solve(problem, self._points[:0], _BOX_SHARE, "box", self._seed)
        notes.boxes += 1
        if context.findings.solvers_are_done:  # they cannot take the model
            region.is_searched[:] = True
        elif (x := self._answer(context)) is None or not (context.best and context.best.is_feasible):
            region.is_searched[box], region.is_empty[box] = True, is_all and found.status == "infeasible"
        else:
            value, is_repeat = self._value_at(x), (self._points == x).all(axis=1).any()
            region.is_searched[box] = is_repeat
            is_inside = (value + 2 * self._round_off(x[None]) < region.corners).all(axis=1)
            notes.is_doubted |= bool((is_inside & region.is_empty).any())  # a solver was wrong
            region.exclude(value)
            self._add(x)
        return True

    def _region_beyond(self, known: Known) -> SearchRegion:
        region = SearchRegion.everywhere(len(self._signs))
        for value in known.values[clearly_nondominated(known.values, known.round_off)]:
            self.breathe()
            if len(region.corners) <= _MOST_BOXES:
                region.exclude(value)
        return region

    def _conclude(self) -> None:
        record, notes = self._settled(), self._notes
        record.record(self.evaluations, self.iterations, True)
        if notes.verdict or not (len(self._points) and self._grains):
            return
        if self._front_size > len(record.front) or (notes.whole_by and notes.is_doubted):
            notes.whole_by = None
            self._warn(_TOO_LARGE)
        elif not notes.whole_by and _UNDECIDED not in notes.warnings:
            self._warn(_CUT_SHORT)

    def _solve(
        self, problem: Problem, start: Matrix, share: float, depth: Depth, seed: int
    ) -> tuple[SolveContext, Assessment]:
        self._check_stops()
        notes, limits, dimension = self._notes, self.plan.stop, self._points.shape[1]
        left = limits.evaluations - self.evaluations if limits.evaluations else math.inf
        evaluations = int(min(max(share * self._nominal, _FEWEST_EVALUATIONS), left))
        seconds = limits.seconds and min(self.now() + max(share * limits.seconds, 1.0), limits.seconds)
        start = np.pad(start, ((0, 0), (0, problem.space.dimension - dimension)))
        stop = Stop(evaluations=evaluations, seconds=seconds)
        context, found = solve(problem, start, stop, self._rate, depth, seed, self, self._solvers)
        if depth == "box":
            effort = _BOX_EFFORT + _BOX_EFFORT_OF_WORK * problem.work
            context.count(min(math.ceil(effort * self._rate), context.left))
        notes.evaluations += context.evaluations
        notes.used = dict(Counter(notes.used) + Counter(context.used))
        # The best in one objective can still be dominated, so only a solve with a step speaks for its point.
        if context.best and len(context.best.x) > dimension and found.status in ("proven", "local"):
            notes.trust.setdefault(_mark(context.best.x[:dimension]), "local")
        for warning in context.findings.warnings:
            self._warn(warning)
        return context, found

    def _answer(self, context: SolveContext) -> Vector | None:
        """A solve's best point, if the model accepts it."""
        if context.best is None:
            return None
        x = context.best.x[: self._points.shape[1]]
        return x if self._are_feasible(x[None])[0] else None

    def _check_stops(self) -> None:
        stop, record = self.plan.stop, self._record
        if record and stop.target is not None and record.hypervolume >= stop.target:
            raise RunEndedError("target")
        if stop.evaluations and self.evaluations >= stop.evaluations:
            raise RunEndedError("evaluations")
        if record and stop.stall_evaluations and self.evaluations - record.improved_at >= stop.stall_evaluations:
            raise RunEndedError("stall_evaluations")
        if stop.seconds and self.evaluations and self.now() >= stop.seconds:
            raise RunEndedError("seconds")

    def _warn(self, text: str) -> None:
        if text not in self._notes.warnings:
            self._notes.warnings.append(text)

    def rest(self, saved: Callable[[], checkpoint.State]) -> None:
        """A solve is saved only once it has ended."""
        self.breathe()

    # The points so far

    def _judged(self, points: Matrix) -> tuple[Matrix, Matrix]:
        return self._evaluate(np.ascontiguousarray(points), new_rng(0))

    def _value_at(self, x: Vector) -> Vector:
        return self._judged(x[None])[0][0] * self._signs

    def _are_feasible(self, points: Matrix) -> Flags:
        values, constraints = self._judged(points)
        return np.isfinite(values).all(axis=1) & (violations(constraints) == 0)

    @property
    def _is_feasible(self) -> Flags:
        return self._are_feasible(self._points)

    @cached_property
    def _known(self) -> Matrix:
        known = self.plan.known.reshape(-1, self._points.shape[1])
        return known[self._are_feasible(known)]

    @cached_property
    def _grains(self) -> list[Grain]:
        """Of each objective; empty unless the front is discrete."""
        grains = [grain_of(each, self._model.space) for each in self._model.objectives]
        return [each for each in grains if each] if all(grains) else []

    @cached_property
    def _round_off(self) -> RoundOff:
        return RoundOff(self._model)

    @property
    def _front_size(self) -> int:
        """With the points that the record has had to drop."""
        return int(clearly_nondominated(self._values, self._round_off(self._points)).sum())

    def _add(self, x: Vector) -> None:
        self._points = np.vstack((self._points, x))
        self._record_points(x[None])

    def _record_points(self, points: Matrix) -> None:
        record = self._settled()
        record.add(points, *self._judged(points), max(self.evaluations - len(points), 0))
        if self._grains and len(front := record.front):
            record.keep(clearly_nondominated(front.values * self._signs, self._round_off(front.points)))

    @property
    def _values(self) -> Matrix:
        """Of the feasible points, to be minimised."""
        return self._judged(self._points[self._is_feasible])[0] * self._signs

    @property
    def _ranges(self) -> Vector:
        """Objectives that do not conflict have no range, and their size stands in for it."""
        values = self._values
        if not len(values):
            return np.ones(len(self._signs))
        spans, sizes = np.ptp(values, axis=0), np.abs(values).max(axis=0)
        return np.where(spans > 1e-9 * sizes, spans, np.where(sizes > 0, sizes, 1.0))

    def _settled(self) -> FrontRecord:
        if self._record is None:
            ends, self._points = self._points, np.vstack((self._known, self._points[self._is_feasible]))
            self._record = FrontRecord(self.plan.problem, self._reference_point())
            if len(self._known):
                self._record.add_known(self._known, *self._judged(self._known))
            if len(self._points) and not self._notes.whole_by:
                self._drop_twins()
            self._record_points(self._points if len(self._points) else ends)
        return self._record

    def _reference_point(self) -> Vector | None:
        """A model that other budgets search gets the same one as it does there."""
        is_shared = self._trade_off.reference_point is not None or not self.plan.reads_model
        if is_shared and (shared := reference_point_of(self.plan.problem)) is not None:
            return shared
        return (self._values.max(axis=0) + _MARGIN * self._ranges) * self._signs if len(self._points) else None

    def _drop_twins(self) -> None:
        """The ends that only a solver's tolerances keep from being dominated."""
        scaled, kept = self._values / self._ranges, list(range(len(self._known)))
        for k in (len(kept) + np.argsort(scaled[len(kept) :].sum(axis=1), kind="stable")).tolist():
            if (scaled[kept] > scaled[k] + SAME_WITHIN).any(axis=1).all():
                kept.append(k)
        self._points = self._points[kept]

    # What it has found

    @property
    def evaluations(self) -> int:
        return self._notes.evaluations

    @property
    def iterations(self) -> int:
        return len(self._notes.tried) + self._notes.boxes

    @property
    def used(self) -> dict[str, int]:
        return self._notes.used

    @property
    def warnings(self) -> list[str]:
        return self._notes.warnings

    @property
    def assessment(self) -> Assessment:
        notes, best = self._notes, self.best
        if notes.whole_by and self.stop_reason:
            return Assessment("proven", None, None, None, notes.whole_by)
        is_unbeaten = best and not self._grains and _mark(np.array(best.x)) in notes.trust
        status = notes.verdict or ("local" if is_unbeaten else "unknown")
        method = "enumeration" if is_enumerable(self.plan) else "tracing"
        return Assessment(status, None, None, notes.conflict, method, conflict_details=notes.conflict_details)

    @property
    def best(self) -> Best | None:
        return self._record.best if self._record else None

    def report(self) -> Report:
        report = super().report()
        report.front = self.front if self._record else None
        return report

    @property
    def front(self) -> Front:
        return self._settled().front

    @property
    def history(self) -> History:
        return self._record.history if self._record else History(np.empty((0, 4)))

    @property
    def fraction(self) -> float:
        stop, notes = self.plan.stop, self._notes
        by_solves = (notes.solves - notes.boxes) / (2 * len(self._ends) + self._most_gaps)
        if self._grains:  # nobody knows how many boxes are to come
            by_solves /= 2
        by_time = self.seconds / stop.seconds if stop.seconds else 0.0
        return 1.0 if self.stop_reason else min(max(by_solves, by_time, stop.progress(0, self.evaluations, 0)), 1.0)

    # Checkpoints

    def _state(self) -> checkpoint.State:
        state = {"tracing": json.dumps(vars(self._notes)), "seconds": self.seconds, "points": self._points.copy()}
        region = {name: each.copy() for name, each in vars(self._region).items()} if self._region else {}
        state |= checkpoint.nest("region", region)
        return state | checkpoint.nest("record", self._record.state() if self._record else {})

    @classmethod
    def load(cls, plan: Plan, seed: int, solvers: SolverPool, state: checkpoint.State) -> "TracingRun":
        run = cls(plan, seed, solvers)
        try:
            older = {"is_doubted": bool(plan.problem.equalities)}  # release 0.2.0 did not note a need of the tolerance
            run._notes, run._points = _Notes(**older | json.loads(state["tracing"])), state["points"].copy()
            run._turns.seconds = state["seconds"]
            if region := checkpoint.unnest("region", state):
                run._region = SearchRegion(**{name: each.copy() for name, each in region.items()})
            if recorded := checkpoint.unnest("record", state):
                run._record = FrontRecord(plan.problem, None)
                run._record.restore(recorded)
        except (KeyError, TypeError, ValueError):
            raise checkpoint.CheckpointError("The checkpoint describes a run of another release.") from None
        run._saved = state
        return run
