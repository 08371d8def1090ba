"""One run of `auto` on a model that it reads. To a worker it looks like a search."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.assessment import Assessment
from optiswarm.engine.core.history import History
from optiswarm.engine.core.run import Best
from optiswarm.engine.core.stops import StopReason
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.context import Candidate, RunEndedError, SolveContext
from optiswarm.engine.methods.staged.assessment import in_the_end, so_far
from optiswarm.engine.methods.staged.paced import PacedRun
from optiswarm.engine.methods.staged.stages import STAGES


class _NotingContext(SolveContext):
    """So that a point which the run has corrected can be told from one that it has lost."""

    @cached_property
    def scores_seen(self) -> set[tuple[float, float]]:
        return set()

    def keep(self, candidate: Candidate | None) -> bool:
        if candidate:
            self.scores_seen.add((candidate.violation, self.functions.sign * candidate.value))
        return super().keep(candidate)


class SolvingRun(PacedRun):
    def __init__(self, plan: Plan, seed: int, solvers: SolverPool) -> None:
        super().__init__(plan)
        self._seed, self._context = seed, _NotingContext(plan, self, solvers)
        self._stage = 0
        self._saved = self._state({})
        self._assessment: Assessment | None = None

    def _work(self) -> None:
        context = self._context
        if not self._stage:
            context.solvers.prepare("reals" if context.model.is_linear else "curves")
        with np.errstate(all="ignore"):
            try:
                while self._stage < len(STAGES):
                    STAGES[self._stage].attempt(context, self._seed)
                    self._stage, context.resumed = self._stage + 1, {}
                    self.now()
                    self._saved = self._state({})
                    self.rest(dict)
                stop = self.plan.stop
                reason: StopReason = (
                    "iterations" if stop.iterations else "evaluations" if stop.evaluations else "seconds"
                )
            except RunEndedError as ended:
                reason = ended.reason
            self._assessment = in_the_end(context)
        context.record(last=True)
        self.stop_reason, self.is_held = reason, False

    def rest(self, saved: Callable[[], checkpoint.State]) -> None:
        self._pause_if_due(lambda: self._state(saved()))

    # What it has found

    def take_scores_seen(self) -> set[tuple[float, float]]:
        seen, self._context.scores_seen = self._context.scores_seen, set()
        return seen

    @property
    def evaluations(self) -> int:
        return self._context.evaluations

    @property
    def iterations(self) -> int:
        return self._context.iterations

    @property
    def used(self) -> dict[str, int]:
        return {name: count for name, count in self._context.used.items() if count}

    @property
    def assessment(self) -> Assessment:
        return self._assessment or so_far(self._context)

    @property
    def warnings(self) -> list[str]:
        return self._context.findings.warnings

    @property
    def best(self) -> Best | None:
        best = self._context.best
        if best is None:
            return None
        constraints = self.plan.problem.reported(best.constraints).tolist()
        return Best(self._context.functions.sign * best.value + 0.0, best.violation, best.x.tolist(), constraints)

    @property
    def history(self) -> History:
        rows, best, sign = (
            np.array(self._context.history, float).reshape(-1, 4),
            self.best,
            self._context.functions.sign,
        )
        if self.stop_reason and best and not best.violation:  # tidying may have given back a last bit
            rows[(rows[:, 3] == 0) & (sign * rows[:, 2] < sign * best.value), 2] = best.value
        return History(rows)

    @property
    def fraction(self) -> float:
        if self.stop_reason:
            return 1.0
        stop = self.plan.stop
        by_time = self.seconds / stop.seconds if stop.seconds else 0.0
        return min(max(by_time, stop.progress(self.iterations, self.evaluations, self.seconds)), 1.0)

    # Checkpoints

    def _state(self, within_stage: checkpoint.State) -> checkpoint.State:
        names = [stage.name for stage in STAGES]
        return {
            "solving": names[self._stage] if self._stage < len(names) else None,
            "seconds": self.seconds,
            **checkpoint.nest("ledger", self._context.state()),
            **checkpoint.nest("stage", within_stage),
        }

    @classmethod
    def load(cls, plan: Plan, seed: int, solvers: SolverPool, state: checkpoint.State) -> "SolvingRun":
        run = cls(plan, seed, solvers)
        try:
            run._stage = [*(stage.name for stage in STAGES), None].index(state["solving"])
            run._turns.seconds = state["seconds"]
            run._context.restore(checkpoint.unnest("ledger", state))
        except (KeyError, TypeError, ValueError):
            raise checkpoint.CheckpointError("The checkpoint describes a run of another release.") from None
        run._context.resumed, run._saved = checkpoint.unnest("stage", state), state
        return run
