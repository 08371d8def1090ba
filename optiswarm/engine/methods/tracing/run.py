"""One run of `auto` that traces a model's front: first its ends, then the widest gap again and again.

A discrete front is then completed box by box, or found at once by enumeration if the model is small.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.assessment import Assessment
from optiswarm.engine.core.history import History
from optiswarm.engine.core.run import Best, Report
from optiswarm.engine.core.stops import StopReason
from optiswarm.engine.fronts.storage import MOST_POINTS
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.budget import default_evaluations
from optiswarm.engine.methods.solving.context import RunEndedError
from optiswarm.engine.methods.staged.paced import PacedRun
from optiswarm.engine.methods.tracing import subproblems
from optiswarm.engine.methods.tracing.books import TracingBooks
from optiswarm.engine.methods.tracing.boxes import Known, box_problem
from optiswarm.engine.methods.tracing.enumeration import enumerate_front, is_enumerable
from optiswarm.engine.methods.tracing.gaps import SAME_WITHIN, widest_gaps
from optiswarm.engine.methods.tracing.grain import clearly_nondominated
from optiswarm.engine.methods.tracing.points import FoundPoints
from optiswarm.engine.methods.tracing.region import SearchRegion
from optiswarm.engine.problems.base import Problem
from optiswarm.inputs.names import quoted

_MOST_SEARCHED = 50  # variables; with more, a search gets nowhere near what slopes and solvers find
_USUAL_GAPS, _FEWEST_GAPS = 200, 20  # that are tried, at the usual budget
_WORK_OF_GAPS = 5e6  # their number times the model's work
_ENDS_SHARE, _TIDYING_SHARE, _GAP_SHARE, _BOX_SHARE = 0.4, 0.1, 0.02, 0.1  # of the budget, at most
_MOST_BOXES = 20_000

_TOO_LARGE = "The front has more points than a run keeps, so only a part of it is given."
_CUT_SHORT = "The run ended before the front was shown to be whole. Raise the limits in `stop`, or extend the job."
_UNDECIDED = "The solvers could not show that the front is whole, so it may have further points."


def is_better_traced(problem: Problem) -> bool:
    """Than searched: a search cannot stay on equalities, needs a box, and only comes near a linear model's front."""
    assert problem.model
    is_large = problem.space.dimension > _MOST_SEARCHED
    return bool(problem.model.is_linear or problem.equalities or problem.space.unbounded.any() or is_large)


class TracingRun(PacedRun):
    _books: TracingBooks

    def __init__(self, plan: Plan, seed: int, solvers: SolverPool) -> None:
        problem = plan.problem
        assert problem.model and problem.trade_off
        self._plan, self._seed, self._found = plan, seed, FoundPoints(plan)
        super().__init__(TracingBooks(plan, self._found, self, solvers))
        self._model, self._trade_off, self._signs = problem.model, problem.trade_off, problem.trade_off.signs
        count = problem.objective_count
        # Each objective alone. With more than two, all but each as well, since the first kind may miss a corner.
        self._ends = np.eye(count) if count == 2 else np.vstack((np.eye(count), 1 - np.eye(count)))
        self._region: SearchRegion | None = None  # once the gaps of a discrete front have given what they can
        usual_gaps = min(max(_WORK_OF_GAPS / max(problem.work, 1), _FEWEST_GAPS), _USUAL_GAPS)
        gaps = usual_gaps * max(self._books.nominal / default_evaluations(problem), 1)
        self._most_gaps = min(plan.stop.iterations or (MOST_POINTS if plan.stop.seconds else int(gaps)), MOST_POINTS)
        self._saved = self._state_now()

    def _work(self) -> StopReason:
        notes = self._books.notes
        needs_solves = notes.solves or not is_enumerable(self._plan) or not self._enumerate()
        while needs_solves and self._step():
            notes.solves += 1
            self.now()
            self._saved = self._state_now()
            self._pause_if_due(self.state)
        return "iterations" if self._plan.stop.iterations else "target"

    def _step(self) -> bool:
        """Returns whether there was a solve to do."""
        books, notes, ends = self._books, self._books.notes, len(self._ends)
        if notes.solves < ends:
            self._find_end(notes.solves)
        elif notes.solves < 2 * ends:
            self._tidy_end(notes.solves - ends)
        else:
            record = self._found.settled(books.evaluations)
            record.record(books.evaluations, books.iterations, False)
            if self._region or not self._has_a_gap():
                return bool(self._found.grains) and self._search_a_box(record.capacity)
            self._fill_gap(notes.waiting[0])
            notes.tried.append(notes.waiting.pop(0))
            books.iterations += 1
        return True

    def _has_a_gap(self) -> bool:
        """Gaps spread the points best, but boxes waste no solves once a discrete front is nearly whole."""
        found, notes, iterations = self._found, self._books.notes, self._books.iterations
        if iterations >= self._most_gaps or (found.grains and notes.fruitless > 2 + iterations / 4):
            return False
        if not notes.waiting:
            tried = np.array(notes.tried, np.int64).reshape(-1, 2)
            notes.waiting = widest_gaps(found.values / found.ranges, tried).tolist()
        return bool(notes.waiting)

    def _enumerate(self) -> bool:
        """Returns whether that has settled the matter. Where no point is feasible, a solve can name the conflict."""
        books, notes = self._books, self._books.notes

        def spend(evaluations: int) -> None:
            self.breathe()
            books.evaluations += evaluations
            notes.used["enumeration"] = books.evaluations

        listed = enumerate_front(self._plan, spend)
        if not len(listed.front):
            self._found.points, notes.verdict = listed.nearest, "infeasible" if len(listed.nearest) else None
            return not len(listed.nearest)
        self._found.points, notes.whole_by, notes.is_doubted = listed.front, "enumeration", not listed.is_whole
        return True

    def _find_end(self, k: int) -> None:
        found, notes = self._found, self._books.notes
        weights = self._ends[k] * self._signs / (found.ranges if k >= len(self._signs) else 1)
        problem = subproblems.weighted(self._model, weights)
        start = np.vstack((self._plan.start.reshape(-1, found.points.shape[1]), found.points[-1:]))
        # With one seed the ends, and so the reference point, are the same in every run.
        context, shown = self._books.solve(problem, start, _ENDS_SHARE / len(self._ends), "thorough", 0)
        if context.best:
            found.points = np.vstack((found.points, context.best.x))
            # Boxes hold equalities exactly, so they would miss the points of a model that needs the tolerance.
            notes.is_doubted |= context.best.is_feasible and not context.best.exact
        if shown.status in ("infeasible", "unbounded"):
            notes.verdict, notes.conflict, notes.conflict_details = shown.status, shown.conflict, shown.conflict_details
            if shown.status == "unbounded" and k < len(self._signs):
                self._books.warn(f"The objective without a limit is {quoted(self._trade_off.names[k])}.")
        if notes.verdict:
            raise RunEndedError("stall_evaluations")

    def _tidy_end(self, k: int) -> None:
        """The best in one objective may be needlessly poor in the others."""
        books, found = self._books, self._found
        if not (len(found.values) or len(found.known)):
            raise RunEndedError("evaluations")
        if k < len(found.points) and found.is_feasible[k]:
            corner = found.value_at(found.points[k])
            problem = subproblems.below(self._model, self._signs, corner, found.ranges, np.zeros(len(corner)))
            context = books.solve(problem, found.points[k : k + 1], _TIDYING_SHARE / len(self._ends), "quick", 0)[0]
            if (x := books.answer(context)) is not None:
                found.points[k] = x

    def _fill_gap(self, pair: list[int]) -> None:
        books, found = self._books, self._found
        known, ranges = found.values, found.ranges
        corner, sides = known[pair].max(axis=0), np.ptp(known[pair], axis=0) / ranges
        problem = subproblems.below(self._model, self._signs, corner, ranges, sides / sides.max())
        x = books.answer(books.solve(problem, found.points[pair], _GAP_SHARE, "quick", self._seed)[0])
        if x is not None and (known > found.value_at(x) + SAME_WITHIN * ranges).any(axis=1).all():
            found.add(x, books.evaluations)
        else:
            books.notes.fruitless += 1

    def _search_a_box(self, most_points: int) -> bool:
        """Returns whether there was one. The front is whole once all are empty, even if no solve found an optimum."""
        books, notes, found = self._books, self._books.notes, self._found
        known = Known(found.points, found.values, found.round_off(found.points), found.ranges)
        region = self._region = self._region or self._region_beyond(known)
        if len(region.corners) > _MOST_BOXES or found.front_size > most_points:
            return False
        if (box := region.widest(known.values, known.ranges)) is None:
            if region.is_empty.all() and not notes.is_doubted:
                notes.whole_by = "boxes"
            else:
                books.warn(_UNDECIDED)
            return False
        if books.iterations == books.stop.iterations:
            return False
        problem, is_all = box_problem(self._model, self._signs, found.grains, region.corners[box], known)
        context, shown = books.solve(problem, found.points[:0], _BOX_SHARE, "box", self._seed)
        notes.boxes, books.iterations = notes.boxes + 1, books.iterations + 1
        if context.findings.solvers_are_done:  # they cannot take the model
            region.is_searched[:] = True
        elif (x := books.answer(context)) is None or not (context.best and context.best.is_feasible):
            region.is_searched[box], region.is_empty[box] = True, is_all and shown.status == "infeasible"
        else:
            value, region.is_searched[box] = found.value_at(x), (found.points == x).all(axis=1).any()
            is_inside = (value + 2 * found.round_off(x[None]) < region.corners).all(axis=1)
            notes.is_doubted |= bool((is_inside & region.is_empty).any())  # a solver was wrong
            region.exclude(value)
            found.add(x, books.evaluations)
        return True

    def _region_beyond(self, known: Known) -> SearchRegion:
        region = SearchRegion.everywhere(len(self._signs))
        for value in known.values[clearly_nondominated(known.values, known.round_off)]:
            self.breathe()
            if len(region.corners) <= _MOST_BOXES:
                region.exclude(value)
        return region

    def _conclude(self) -> None:
        books, notes, found = self._books, self._books.notes, self._found
        record = found.settled(books.evaluations, bool(notes.whole_by))
        record.record(books.evaluations, books.iterations, True)
        if notes.verdict or not (len(found.points) and found.grains):
            return
        if found.front_size > len(record.front) or (notes.whole_by and notes.is_doubted):
            notes.whole_by = None
            books.warn(_TOO_LARGE)
        elif not notes.whole_by and _UNDECIDED not in notes.warnings:
            books.warn(_CUT_SHORT)

    def rest(self, saved: Callable[[], checkpoint.State]) -> None:
        """A solve is saved only once it has ended."""
        self.breathe()

    def report(self) -> Report:
        books, notes, record = self._books, self._books.notes, self._found.record
        best, history = (record.best, record.history) if record else (None, History(np.empty((0, 4))))
        by_solves = (notes.solves - notes.boxes) / (2 * len(self._ends) + self._most_gaps)
        if self._found.grains:  # nobody knows how many boxes are to come
            by_solves /= 2
        return replace(
            books.report_with(best, history, max(by_solves, books.stop.progress(0, books.evaluations, 0))),
            used=dict(notes.used),
            warnings=list(notes.warnings),
            assessment=self._assessment(best),
            front=record.front if record else None,
            is_held=self._is_held,
        )

    def _assessment(self, best: Best | None) -> Assessment:
        notes = self._books.notes
        if notes.whole_by and self._books.stop_reason:
            return Assessment("proven", None, None, None, notes.whole_by)
        is_unbeaten = best and not self._found.grains and self._books.is_unbeaten(np.array(best.x))
        status = notes.verdict or ("local" if is_unbeaten else "unknown")
        method = "enumeration" if is_enumerable(self._plan) else "tracing"
        return Assessment(status, None, None, notes.conflict, method, conflict_details=notes.conflict_details)

    def _state_now(self) -> checkpoint.State:
        region = {name: each.copy() for name, each in vars(self._region).items()} if self._region else {}
        return self._books.state() | self._found.state() | checkpoint.nest("region", region)

    def restore(self, state: checkpoint.State) -> None:
        super().restore(state)
        self._books.restore(state)
        self._found.restore(state)
        if region := checkpoint.unnest("region", state):
            self._region = SearchRegion(**{name: each.copy() for name, each in region.items()})
