"""Begins or resumes a run, as the kind that its plan calls for."""

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core import checkpoint
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.search.loop import Plan, Search
from optiswarm.engine.methods.search.recording import RecordedFrontSearch, RecordedSearch
from optiswarm.engine.methods.search.reference_point import reference_point_of
from optiswarm.engine.methods.staged.run import SolvingRun
from optiswarm.engine.methods.tracing.enumeration import is_enumerable
from optiswarm.engine.methods.tracing.run import TracingRun
from optiswarm.engine.methods.tuning.batch_search import BatchSearch
from optiswarm.engine.methods.tuning.front_tuner import FrontTuner
from optiswarm.engine.methods.tuning.surrogate_run import SurrogateRun, surrogate_share
from optiswarm.engine.methods.tuning.terms import Terms
from optiswarm.engine.methods.tuning.tuner import SURROGATE_BASED, Tuner
from optiswarm.engine.numerics.arrays import Vector

HeldRun = SolvingRun | TracingRun  # a worker may have to hold one between slices
EvaluatedRun = Search | FrontSearch | SurrogateRun | HeldRun  # one whose points the service evaluates
Run = EvaluatedRun | Tuner
FrontRun = FrontSearch | TracingRun | FrontTuner

SHARED_SOLVERS = SolverPool()


def open_run(plan: Plan, seed: int, saved: bytes | None = None, solvers: SolverPool = SHARED_SOLVERS) -> EvaluatedRun:
    if plan.problem.trade_off and (plan.reads_model or is_enumerable(plan)):
        if not saved:
            return TracingRun(plan, seed, solvers)
        # Release 0.2.0 searched some models that are now enumerated, and a run that it began goes on as it began.
        if "tracing" in (state := checkpoint.from_bytes(saved)) or plan.reads_model:
            return TracingRun.load(plan, seed, solvers, state)
    if surrogate_share(plan):
        if saved:
            return SurrogateRun(plan, seed).restore(checkpoint.from_bytes(saved))
        return SurrogateRun(plan, seed, reference_point_of(plan.problem)).begin()
    if plan.problem.trade_off:
        front = RecordedFrontSearch if plan.records_diversity else FrontSearch
        return front.load(plan, seed, saved) if saved else front(plan, seed, reference_point_of(plan.problem)).begin()
    search = RecordedSearch if plan.records_diversity else Search
    if not saved:
        return SolvingRun(plan, seed, solvers) if plan.reads_model else search(plan, seed)
    # Release 0.1.0 searched every problem, and a run that it began goes on as it began.
    if plan.reads_model and "solving" in (state := checkpoint.from_bytes(saved)):
        return SolvingRun.load(plan, seed, solvers, state)
    return search.load(plan, seed, saved)


def open_external_run(
    plan: Plan, terms: Terms, seed: int, saved: bytes | None = None, reference_point: Vector | None = None
) -> BatchSearch | Tuner:
    if plan.problem.trade_off:
        tuner = FrontTuner(plan, terms, seed, reference_point)
        return tuner.restore(checkpoint.from_bytes(saved)) if saved else tuner.begin()
    if saved:
        state = checkpoint.from_bytes(saved)
        return Tuner(plan, terms, seed).restore(state) if "tuner" in state else BatchSearch.load(plan, seed, saved)
    if plan.algorithm.about.name in SURROGATE_BASED or terms.parallel or terms.noisy or terms.known:
        return Tuner(plan, terms, seed).begin()
    return BatchSearch(plan, seed)
