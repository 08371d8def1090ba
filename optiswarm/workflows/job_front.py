"""A stored job's front: its runs' fronts merged, cut to the caller's limits, and thinned."""

from dataclasses import dataclass

import numpy as np

from optiswarm.engine.core.front import Front
from optiswarm.engine.fronts.choice import compromise
from optiswarm.engine.fronts.indicators import hypervolume
from optiswarm.engine.fronts.merging import merged
from optiswarm.engine.fronts.thinning import thin
from optiswarm.engine.numerics.arrays import Indices, Vector
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.trade_off import TradeOff
from optiswarm.inputs.errors import ConflictError, InputError
from optiswarm.replies import fronts as replies
from optiswarm.requests.front import FrontSpec
from optiswarm.requests.job import problem_of
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job
from optiswarm.store.runs import best_fronts, fronts

MOST_RUNS = 100  # whose fronts are merged, which for many objectives takes time with the square of the points


@dataclass(frozen=True)
class JobFront:
    problem: Problem
    trade_off: TradeOff
    front: Front  # every point within the limits
    runs: Indices  # that found each
    shown: Indices  # ordered by the first objective, best first
    chosen: int | None

    def reply(self) -> replies.Front:
        signs, reference = self.trade_off.signs, self.front.reference_point
        shown = self.front.values[self.shown] * signs
        return {
            "objectives": replies.objectives_of(self.trade_off),
            "items": [self._point(k) for k in self.shown.tolist()],
            "total": len(self.front),
            "chosen": None if self.chosen is None else self._point(self.chosen),
            "hypervolume": None if reference is None else hypervolume(shown, reference * signs) if len(shown) else 0.0,
            "reference_point": None if reference is None else reference.tolist(),
        }

    def _point(self, k: int) -> replies.FrontPoint:
        x, values = self.front.points[k].tolist(), self.front.values[k].tolist()
        point: replies.FrontPoint = {
            "x": x,
            "values": values,
            "objectives": dict(zip(self.trade_off.names, values, strict=True)),
            "constraints": self.front.constraints[k].tolist(),
            "run": int(self.runs[k]),
        }
        if variables := self.problem.space.named(x):
            point["variables"] = variables
        return point


def job_front(database: Database, job: Job, wanted: FrontSpec) -> JobFront:
    if not job.objectives:
        raise ConflictError("This job has one objective, so it has no front. Its answer is `result.best`.")
    if wanted.run is not None and wanted.run >= job.runs:
        raise InputError("/run", f"The job's runs are numbered from 0 to {job.runs - 1}.")
    problem = problem_of(job.spec)
    trade_off = problem.trade_off
    assert trade_off
    signs, weights = trade_off.signs, wanted.weights_for(trade_off)
    if wanted.run is None:
        found = best_fronts(database, job.pk, MOST_RUNS)
    else:
        found = fronts(database, job.pk, range(wanted.run, wanted.run + 1))
    front, sources = merged(list(found.values()), signs)
    within = wanted.within_limits(front.values, trade_off)
    front, runs = front.take(np.flatnonzero(within)) if found else front, np.array(list(found), int)[sources[within]]
    if not len(front):
        return JobFront(problem, trade_off, front, runs, np.empty(0, np.int64), None)
    values = front.values * signs
    reference: Vector | None = None if front.reference_point is None else front.reference_point * signs
    shown = thin(values, wanted.size, reference)
    return JobFront(
        problem, trade_off, front, runs, shown[np.lexsort(values[shown].T[::-1])], compromise(values, weights)
    )
