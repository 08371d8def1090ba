"""One slice of work on a lease's runs."""

import logging
from typing import NamedTuple

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core.checkpoint import CheckpointError
from optiswarm.engine.core.run import Report, Run
from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.methods.choice import SHARED_SOLVERS
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.kinds.base import Kind
from optiswarm.kinds.stored_run import StoredRun, best_of
from optiswarm.requests.job import open_job
from optiswarm.store.work import Lease

log = logging.getLogger(__name__)

_BYTES_A_SLICE = 500_000


class Held(NamedTuple):
    job: Kind
    run: Run


class Slice(NamedTuple):
    reports: list[StoredRun]
    checkpoint: bytes | None  # of the last run, if that is unfinished
    held: Held | None  # that run, if it is paused where the checkpoint would lose work


def stretch(lease: Lease) -> float:
    """A large checkpoint gets up to four slices in one, so that storing it loads the database less."""
    return min(max(len(lease.checkpoint or b"") / _BYTES_A_SLICE, 1), 4)


def run_slice(lease: Lease, seconds: float, solvers: SolverPool = SHARED_SOLVERS, held: Held | None = None) -> Slice:
    """Go through the lease's runs for about `seconds`. `held` has its first run, as the last slice left it."""
    job = held.job if held else open_job(lease.kind, lease.method, lease.spec)
    deadline = working_time() + seconds
    stored: list[StoredRun] = []
    reports: dict[int, Report] = {}
    run: Run | None = None
    kept = None
    try:
        for index in lease.runs:
            seed = run_seed(lease.spec["seed"], index)
            if stored or not (held or lease.checkpoint):
                run, before = job.open_run(seed, None, solvers), None
            else:
                run = held.run if held else _resume(job, seed, lease, solvers)
                before = run.report().best
            run.advance(deadline - working_time(), may_hold=True)
            report = reports[index] = run.report()
            if before:
                report.scores_seen = report.scores_seen | {(before.violation, before.value)}
            stored.append(job.describe(index, report))
            if report.stop_reason is None or working_time() >= deadline:
                break
        assert run
        if valued := [each for each in stored if each.design]:  # the job's best run was also the best of its slice
            best = best_of(valued, lease.maximize)
            job.explain(best.design, reports[best.run])
        checkpoint = None if stored[-1].stop_reason else run.save()
        kept = Held(job, run) if report.is_held else None
        return Slice(stored, checkpoint, kept)
    finally:
        if run and not kept:
            run.close()


def _resume(job: Kind, seed: int, lease: Lease, solvers: SolverPool) -> Run:
    try:
        return job.open_run(seed, lease.checkpoint, solvers)
    except CheckpointError as error:  # written by another release
        log.warning("Starting a run anew from its seed: %s", error)
        return job.open_run(seed, None, solvers)
