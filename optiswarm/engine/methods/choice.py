"""Chooses how a job's runs are made, and begins or resumes one. Jobs store these names, so none may change."""

from collections.abc import Callable

from optiswarm.backends.process import SolverPool
from optiswarm.engine.algorithms.auto.sequence import AutoParameters
from optiswarm.engine.algorithms.base import Parameters
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.run import Run
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.search.loop import Loop, Plan, Search
from optiswarm.engine.methods.search.recording import RecordedFrontSearch, RecordedSearch
from optiswarm.engine.methods.search.reference_point import reference_point_of
from optiswarm.engine.methods.staged.run import SolvingRun
from optiswarm.engine.methods.tracing.enumeration import is_enumerable
from optiswarm.engine.methods.tracing.run import TracingRun, is_better_traced
from optiswarm.engine.methods.tuning.batch_search import BatchSearch
from optiswarm.engine.methods.tuning.front_tuner import FrontTuner
from optiswarm.engine.methods.tuning.surrogate_run import SurrogateRun, surrogate_share
from optiswarm.engine.methods.tuning.terms import Terms
from optiswarm.engine.methods.tuning.tuner import SURROGATE_BASED, Tuner
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.problems.base import Problem

SEARCH, SOLVING, TRACING, SURROGATES, TRIALS = "search", "solving", "tracing", "surrogates", "trials"

SHARED_SOLVERS = SolverPool()


def reads_model(parameters: Parameters, problem: Problem) -> bool:
    """Whether an algorithm works from the problem's formulas, and not from their values alone."""
    is_readable = problem.model is not None and (problem.trade_off is None or is_better_traced(problem))
    return isinstance(parameters, AutoParameters) and parameters.structure and is_readable


def choose_method(plan: Plan) -> str:
    if plan.problem.trade_off and (plan.reads_model or is_enumerable(plan)):
        return TRACING
    return SOLVING if plan.reads_model else SURROGATES if surrogate_share(plan) else SEARCH


def choose_external_method(plan: Plan, terms: Terms) -> str:
    decides_by_trial = plan.algorithm.about.name in SURROGATE_BASED or terms.parallel or terms.noisy or terms.known
    return TRIALS if plan.problem.trade_off or decides_by_trial else SEARCH


def _as_begun(plan: Plan, saved: bytes) -> str:
    """Releases up to 0.2.0 stored no method, and searched some models that are now solved or traced."""
    method = choose_method(plan)
    if method not in (SOLVING, TRACING) or method in checkpoint.from_bytes(saved):
        return method
    return SURROGATES if surrogate_share(plan) else SEARCH


def _new_search(plan: Plan, seed: int, _: SolverPool) -> Loop:
    if plan.problem.trade_off:
        return (RecordedFrontSearch if plan.records_diversity else FrontSearch)(plan, seed)
    return (RecordedSearch if plan.records_diversity else Search)(plan, seed)


_NEW_RUN: dict[str, Callable[[Plan, int, SolverPool], Loop | SolvingRun | TracingRun | SurrogateRun]] = {
    SEARCH: _new_search,
    SOLVING: SolvingRun,
    TRACING: TracingRun,
    SURROGATES: lambda plan, seed, _: SurrogateRun(plan, seed),
}


def open_run(
    plan: Plan, seed: int, saved: bytes | None = None, solvers: SolverPool = SHARED_SOLVERS, method: str | None = None
) -> Run:
    method = method or (_as_begun(plan, saved) if saved else choose_method(plan))
    run = _NEW_RUN[method](plan, seed, solvers)
    if saved:
        return run.resume(saved)
    needs_reference_point = plan.problem.trade_off and method != TRACING  # which finds its own from the front's ends
    return run.begin(reference_point_of(plan.problem) if needs_reference_point else None)


def open_external_run(
    plan: Plan,
    terms: Terms,
    seed: int,
    saved: bytes | None = None,
    reference_point: Vector | None = None,
    method: str | None = None,
) -> BatchSearch | Tuner:
    """A checkpoint says by which method its run began, which for release 0.1.0 was always a search."""
    method = method or choose_external_method(plan, terms)
    by_trials = "tuner" in checkpoint.from_bytes(saved) if saved else method == TRIALS
    run = (FrontTuner if plan.problem.trade_off else Tuner)(plan, terms, seed) if by_trials else BatchSearch(plan, seed)
    return run.resume(saved) if saved else run.begin(reference_point)
