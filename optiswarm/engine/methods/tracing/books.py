"""The books of a tracing run: each solve gets its share of the limits, and is charged to the whole."""

import hashlib
import json
import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.assessment import Assessment, ConflictPart, Status
from optiswarm.engine.core.bookkeeper import Bookkeeper
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.budget import default_evaluations, total_effort
from optiswarm.engine.methods.solving.context import Pacer, RunEndedError, SolveContext
from optiswarm.engine.methods.tracing.points import FoundPoints
from optiswarm.engine.methods.tracing.solve import Depth, solve
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.problems.base import Problem

_EFFORT_FACTOR = 3  # a front gets this many times the solvers' effort that one objective would
_FEWEST_EVALUATIONS = 100  # for a solve
_BOX_EFFORT, _BOX_EFFORT_OF_WORK = 0.003, 1e-6  # of setting up a box's model, which no solver counts


def _mark(x: Vector) -> str:
    return hashlib.blake2b(x.tobytes(), digest_size=8).hexdigest()


@dataclass
class Notes:
    """What the solves have shown, and what is still to be tried."""

    solves: int = 0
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


class TracingBooks(Bookkeeper):
    def __init__(self, plan: Plan, found: FoundPoints, pacer: Pacer, solvers: SolverPool) -> None:
        super().__init__(plan.stop)
        self._problem, self._found, self._pacer, self._solvers = plan.problem, found, pacer, solvers
        self.notes = Notes()
        self.nominal = plan.stop.evaluations or default_evaluations(plan.problem)
        self._rate = self.nominal / (_EFFORT_FACTOR * total_effort(plan.problem, self.nominal))

    def solve(
        self, problem: Problem, start: Matrix, share: float, depth: Depth, seed: int
    ) -> tuple[SolveContext, Assessment]:
        self._check_stops()
        notes, limit, dimension = self.notes, self.stop.seconds, self._problem.space.dimension
        evaluations = int(min(max(share * self.nominal, _FEWEST_EVALUATIONS), self.left))
        stop = Stop(evaluations=evaluations, seconds=limit and min(self.seconds + max(share * limit, 1.0), limit))
        start = np.pad(start, ((0, 0), (0, problem.space.dimension - dimension)))
        context, found = solve(problem, start, stop, self._rate, depth, seed, self._pacer, self._solvers)
        if depth == "box":
            effort = _BOX_EFFORT + _BOX_EFFORT_OF_WORK * problem.work
            context.count(min(math.ceil(effort * self._rate), context.left))
        self.evaluations += context.evaluations
        notes.used = dict(Counter(notes.used) + Counter(context.used))
        # The best in one objective can still be dominated, so only a solve with a step speaks for its point.
        if context.best and len(context.best.x) > dimension and found.status in ("proven", "local"):
            notes.trust.setdefault(_mark(context.best.x[:dimension]), "local")
        for warning in context.findings.warnings:
            self.warn(warning)
        return context, found

    def answer(self, context: SolveContext) -> Vector | None:
        """A solve's best point, if the model accepts it."""
        if context.best is None:
            return None
        x = context.best.x[: self._problem.space.dimension]
        return x if self._found.are_feasible(x[None])[0] else None

    def is_unbeaten(self, x: Vector) -> bool:
        return _mark(x) in self.notes.trust

    def _check_stops(self) -> None:
        record, self.seconds = self._found.record, self._pacer.now()
        self.improved_at = record.improved_at if record else self.evaluations  # finding the ends is no stall
        if reason := self.limit_reached(record is not None and record.has_reached(self.stop.target)):
            raise RunEndedError(reason)

    def warn(self, text: str) -> None:
        if text not in self.notes.warnings:
            self.notes.warnings.append(text)

    def state(self) -> checkpoint.State:
        return {"tracing": json.dumps(vars(self.notes) | {"evaluations": self.evaluations}), "seconds": self.seconds}

    def restore(self, state: checkpoint.State) -> None:
        older = {"is_doubted": bool(self._problem.equalities)}  # release 0.2.0 did not note a need of the tolerance
        notes = older | json.loads(state["tracing"])
        self.evaluations, self.notes = notes.pop("evaluations"), Notes(**notes)
        self.iterations = len(self.notes.tried) + self.notes.boxes
