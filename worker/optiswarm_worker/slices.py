"""One slice of work on a lease's runs."""

import logging
from typing import NamedTuple

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core.checkpoint import CheckpointError
from optiswarm.engine.methods.choice import SHARED_SOLVERS, EvaluatedRun, HeldRun, open_run
from optiswarm.engine.methods.search.loop import Plan, run_seed
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.requests.job import JobSpec
from optiswarm.store.results import RunReport, explain_best
from optiswarm.store.work import Lease

log = logging.getLogger(__name__)

_BYTES_A_SLICE = 500_000


class Slice(NamedTuple):
    reports: list[RunReport]
    checkpoint: bytes | None  # of the last run, if that is unfinished
    held: HeldRun | None  # that run, if it is paused where the checkpoint would lose work


def stretch(lease: Lease) -> float:
    """A large checkpoint gets up to four slices in one, so that storing it loads the database less."""
    return min(max(len(lease.checkpoint or b"") / _BYTES_A_SLICE, 1), 4)


def run_slice(lease: Lease, seconds: float, solvers: SolverPool = SHARED_SOLVERS, held: HeldRun | None = None) -> Slice:
    """Go through the lease's runs for about `seconds`. `held` is its first run, as the last slice left it."""
    plan = held.plan if held else JobSpec.model_validate(lease.spec).plan()
    deadline = working_time() + seconds
    reports: list[RunReport] = []
    prices: dict[int, Vector | None] = {}
    run: EvaluatedRun | None = None
    kept = None
    try:
        for index in lease.runs:
            seed = run_seed(lease.spec["seed"], index)
            run = open_run(plan, seed, None, solvers) if reports else held or _resume(plan, seed, lease, solvers)
            seen = {(best.violation, best.value)} if (best := run.best) else set()
            if isinstance(run, HeldRun):
                run.run(deadline - working_time(), may_hold=True)
                prices[index] = run.assessment.prices
                seen |= run.take_scores_seen()
            else:
                run.run(deadline - working_time())
            reports.append(RunReport.of(index, run, lease.spec["runs"], seen))
            if run.stop_reason is None or working_time() >= deadline:
                break
        assert run
        explain_best(reports, plan.problem, prices)
        checkpoint = None if run.stop_reason else run.save()
        kept = run if isinstance(run, HeldRun) and run.is_held else None
        return Slice(reports, checkpoint, kept)
    finally:
        if isinstance(run, HeldRun) and not kept:
            run.close()


def _resume(plan: Plan, seed: int, lease: Lease, solvers: SolverPool) -> EvaluatedRun:
    try:
        return open_run(plan, seed, lease.checkpoint, solvers)
    except CheckpointError as error:  # written by another release
        log.warning("Starting a run anew from its seed: %s", error)
        return open_run(plan, seed, None, solvers)
