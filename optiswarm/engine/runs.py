"""Begins or resumes a run, as a search or as the solving of a model."""

from optiswarm.engine import checkpoint
from optiswarm.engine.search import Plan, Search
from optiswarm.engine.solving.run import SolvingRun
from optiswarm.solvers.process import SolverPool

Run = Search | SolvingRun

SHARED_SOLVERS = SolverPool()


def open_run(plan: Plan, seed: int, saved: bytes | None = None, solvers: SolverPool = SHARED_SOLVERS) -> Run:
    if not saved:
        return SolvingRun(plan, seed, solvers) if plan.reads_model else Search(plan, seed)
    # Release 0.1.0 searched every problem, and a run that it began goes on as it began.
    if plan.reads_model and "solving" in (state := checkpoint.from_bytes(saved)):
        return SolvingRun.load(plan, seed, solvers, state)
    return Search.load(plan, seed, saved)
