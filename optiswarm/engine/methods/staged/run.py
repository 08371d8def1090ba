"""One run of `auto` on a model that it reads."""

from collections.abc import Callable
from dataclasses import replace

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.assessment import Assessment
from optiswarm.engine.core.run import Best, Report
from optiswarm.engine.core.stops import StopReason
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.methods.staged.assessment import in_the_end, so_far
from optiswarm.engine.methods.staged.paced import PacedRun
from optiswarm.engine.methods.staged.stages import STAGES


class SolvingRun(PacedRun):
    def __init__(self, plan: Plan, seed: int, solvers: SolverPool) -> None:
        self._seed, self._context = seed, SolveContext(plan, self, solvers)
        super().__init__(self._context)
        self._stage = 0
        self._saved = self._state_now({})
        self._assessment: Assessment | None = None

    def _work(self) -> StopReason:
        context = self._context
        if not self._stage:
            context.solvers.prepare("reals" if context.model.is_linear else "curves")
        while self._stage < len(STAGES):
            STAGES[self._stage].attempt(context, self._seed)
            self._stage, context.resumed = self._stage + 1, {}
            self.now()
            self._saved = self._state_now({})
            self.rest(dict)
        return "iterations" if context.stop.iterations else "evaluations" if context.stop.evaluations else "seconds"

    def _conclude(self) -> None:
        self._assessment = in_the_end(self._context)
        self._context.record(last=True)

    def rest(self, saved: Callable[[], checkpoint.State]) -> None:
        self._pause_if_due(lambda: self._state_now(saved()))

    def report(self) -> Report:
        context, best = self._context, self._best()
        history, sign = context.history.read(), context.sign
        if context.stop_reason and best and not best.violation:  # tidying may have given back a last bit
            history.value[(history.violation == 0) & (sign * history.value < sign * best.value)] = best.value
        progress = context.stop.progress(context.iterations, context.evaluations, context.seconds)
        seen, context.scores_seen = context.scores_seen, set()
        return replace(
            context.report_with(best, history, progress),
            used={name: count for name, count in context.used.items() if count},
            warnings=list(context.findings.warnings),
            assessment=self._assessment or so_far(context),
            scores_seen=seen,
            is_held=self._is_held,
        )

    def _best(self) -> Best | None:
        context = self._context
        if (best := context.best) is None:
            return None
        constraints = context.plan.problem.reported(best.constraints).tolist()
        return Best(context.sign * best.value + 0.0, best.violation, best.x.tolist(), constraints)

    def _state_now(self, within_stage: checkpoint.State) -> checkpoint.State:
        names = [stage.name for stage in STAGES]
        return {
            "solving": names[self._stage] if self._stage < len(names) else None,
            "seconds": self._context.seconds,
            **checkpoint.nest("ledger", self._context.state()),  # the key that releases have stored
            **checkpoint.nest("stage", within_stage),
        }

    def restore(self, state: checkpoint.State) -> None:
        super().restore(state)
        self._stage = [*(stage.name for stage in STAGES), None].index(state["solving"])
        self._context.restore(checkpoint.unnest("ledger", state))
        self._context.resumed = checkpoint.unnest("stage", state)
