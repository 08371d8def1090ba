"""Ask and tell. All state is in the database, so any API process can serve the next call."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from weakref import WeakValueDictionary

import numpy as np
from pydantic_core import to_json

from optiswarm.engine.core.checkpoint import CheckpointError
from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.methods.choice import open_external_run
from optiswarm.engine.methods.tuning.batch_search import BatchSearch
from optiswarm.engine.methods.tuning.tuner import Tuner
from optiswarm.engine.numerics.arrays import Indices, Vector
from optiswarm.fields.trials import AskSpec, RenewSpec, TellSpec
from optiswarm.inputs.byte_cache import ByteCache
from optiswarm.inputs.errors import ConflictError, InputError, inside
from optiswarm.kinds.external import ExternalKind
from optiswarm.kinds.own_spec import problem_bytes
from optiswarm.kinds.registry import KINDS
from optiswarm.kinds.stored_run import StoredRun
from optiswarm.replies.trials import Renewal, TrialList
from optiswarm.requests.job import JobSpec
from optiswarm.store import open_trials, trials
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job
from optiswarm.store.open_trials import OpenTrials
from optiswarm.store.submissions import UNFINISHED
from optiswarm.store.trials import Trial

MOST_LOSSES = 3
_LOST = f"Its lease ran out {MOST_LOSSES} times without a result."
_LEFT_OVER = "Its run ended before it had a result."

_turns: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
_turns_lock = threading.Lock()
_opened = ByteCache[ExternalKind](50_000_000)


@contextmanager
def _turn(job_id: str) -> Iterator[None]:
    """The store settles races between processes. This only spares one process's threads from racing each other."""
    with _turns_lock:
        turn = _turns.setdefault(job_id, threading.Semaphore())
    with turn:
        yield


def ask(database: Database, job_id: str, request: AskSpec) -> TrialList:
    with _turn(job_id):
        with_checkpoint = False
        while True:
            job, pending, now = open_trials.current(database, job_id, with_checkpoint)
            plan = external_job(job).plan
            if job.status not in UNFINISHED:
                return {"done": True, "trials": []}
            if pending is None:
                width = plan.problem.objective_count + len(plan.problem.constraints)
                open_trials.begin(database, job, plan.problem.space.dimension, width)
                continue
            exchange = _Exchange(database, job, pending, now)
            if not with_checkpoint and exchange.needs_the_run(request.count):
                with_checkpoint = True
                continue
            handed = exchange.hand_out(request.count, request.lease_seconds or _lease_of(job))
            if not (len(handed) or exchange.has_changed):
                return {"done": False, "trials": []}
            if exchange.save() and len(handed):
                pairs = zip(pending.ids[handed].tolist(), pending.points[handed].tolist(), strict=True)
                named = plan.problem.space.named
                return {"done": False, "trials": [{"id": k, "x": x, "variables": named(x) or {}} for k, x in pairs]}


def tell(database: Database, job_id: str, request: TellSpec) -> None:
    with _turn(job_id):
        while True:
            job, pending, now = open_trials.current(database, job_id, with_checkpoint=True)
            fresh, late = _sort_results(database, job, pending, request, now)
            saved = True
            if pending and fresh and job.status in UNFINISHED:
                exchange = _Exchange(database, job, pending, now)
                exchange.enter(fresh)
                saved = exchange.save()
            if saved:
                trials.keep_late_results(database, job.pk, late)
                return


def renew(database: Database, job_id: str, request: RenewSpec) -> Renewal:
    with _turn(job_id):
        while True:
            job, pending, now = open_trials.current(database, job_id, with_checkpoint=False)
            external_job(job)
            if pending is None or job.status not in UNFINISHED:
                return {"done": job.status not in UNFINISHED, "renewed": []}
            held = np.isin(pending.ids, request.ids) & ~pending.told & (pending.leased_until > 0)
            pending.leased_until[held] = now + (request.lease_seconds or _lease_of(job))
            if not held.any() or open_trials.save(database, job, pending):
                return {"done": False, "renewed": pending.ids[held].tolist()}


def external_job(job: Job) -> ExternalKind:
    if "ask" not in KINDS[job.kind].routes:
        raise ConflictError("The service evaluates this job itself. Ask and tell is for a problem with `external`.")
    spec = to_json(job.spec)
    if known := _opened.get(spec):
        return known
    opened = ExternalKind(JobSpec.model_validate_json(spec))
    # The problem is built here, while the request can still move to another process if that is heavy.
    return _opened.put(spec, opened, problem_bytes(len(spec), opened.problem.space.dimension))


def _lease_of(job: Job) -> float:
    return job.spec["problem"]["external"]["lease_seconds"]


def _sort_results(
    database: Database, job: Job, pending: OpenTrials | None, request: TellSpec, now: float
) -> tuple[dict[int, tuple[Vector, str | None]], list[Trial]]:
    """New results by their place among the open trials, and those of trials given up. A repeat is neither."""
    problem = external_job(job).problem
    places = (
        {k: place for place, k in enumerate(pending.ids.tolist()) if pending.leased_until[place]} if pending else {}
    )
    is_open = {k for k, place in places.items() if pending and not pending.told[place]}
    kept = trials.trials_by_id(database, job.pk, {each.id for each in request.results} - is_open)
    fresh, late, standing = {}, [], dict[int, Vector | None]()
    for k, result in enumerate(request.results):
        trial = kept.get(result.id)
        if result.id not in standing and result.id not in is_open:
            earlier = trial.result if trial else open_trials.older_result(database, job, result.id)
            if earlier is None:
                raise InputError(
                    f"/results/{k}/id", f"Trial {result.id} has not been handed out; give an id from `ask`."
                )
            standing[result.id] = None if trial and trial.was_lost else earlier
        with inside(f"/results/{k}"):
            row = result.row(problem)
        error = result.error if np.isnan(row[0]) else None
        if (earlier := standing.get(result.id)) is None:
            standing[result.id] = row
            if trial:
                late.append(trial._replace(result=row, error=error, finished_at=now, was_lost=False))
            else:
                fresh[places[result.id]] = row, error
        elif not np.array_equal(earlier, row, equal_nan=True):
            raise ConflictError(f"Trial {result.id} already has another result, which stands. Nothing here was stored.")
    return fresh, late


class _Exchange:
    """One call's changes to a job's open trials."""

    def __init__(self, database: Database, job: Job, pending: OpenTrials, now: float) -> None:
        self._database, self._job, self._pending, self._now = database, job, pending, now
        self._kind = external_job(job)
        self._plan, self._terms = self._kind.plan, self._kind.terms
        self._finished: list[Trial] = []
        self._reports: list[StoredRun] = []
        self._has_moved_on = False

    @property
    def has_changed(self) -> bool:
        return self._has_moved_on or bool(self._finished)

    def save(self) -> bool:
        return open_trials.save(
            self._database, self._job, self._pending, self._has_moved_on, self._finished, self._reports
        )

    def _free(self) -> Indices:
        return np.flatnonzero(~self._pending.told & (self._pending.leased_until <= self._now))

    @property
    def _is_late(self) -> bool:
        seconds, began = self._plan.stop.seconds, self._pending.run_began
        return bool(seconds and began and self._now - began >= seconds)

    @property
    def _is_over(self) -> bool:
        """The time is up, and no evaluator is still at work."""
        return self._is_late and not (~self._pending.told & (self._pending.leased_until > self._now)).any()

    def needs_the_run(self, count: int) -> bool:
        return self._is_late or self._wanted(count) != 0 or bool(len(self._lost()))

    def _lost(self) -> Indices:
        free = self._free()
        return free[self._pending.losses[free] + 1 >= MOST_LOSSES]

    def _wanted(self, count: int) -> int | None:
        """How many new trials an ask needs; None for a whole batch."""
        open_count, parallel = len(self._pending.ids), self._terms.parallel
        if parallel is None:
            return 0 if open_count else None
        return max(min(count - len(self._free()), parallel - open_count), 0)

    def hand_out(self, count: int, seconds: float) -> Indices:
        pending = self._pending
        if self._is_late and pending.saved:  # without a checkpoint, the time is that of the run before
            if self._is_over:
                self.enter({})
            return np.empty(0, np.int64)
        if len(lost := self._lost()):
            self.enter({place: (np.full(pending.results.shape[1], np.nan), _LOST) for place in lost}, were_lost=True)
            return lost[:0]
        if (wanted := self._wanted(count)) != 0:
            run = self._open_run()
            points = run.propose(
                pending.points, wanted, partial(trials.results_at, self._database, self._job.pk, pending.run)
            )
            if len(points) or run.stop_reason:
                pending.add(points)
                self._move_on(run)
            if run.stop_reason:
                self._reports.append(self._kind.describe(pending.run - 1, run.report()))
        handed = self._free()[: min(count, len(pending.ids))]
        is_again = pending.leased_until[handed] > 0
        pending.losses[handed[is_again]] += 1
        pending.asked_at[handed[~is_again]], pending.leased_until[handed] = self._now, self._now + seconds
        return handed

    def enter(self, results: dict[int, tuple[Vector, str | None]], were_lost: bool = False) -> None:
        pending = self._pending
        self._finished += [pending.trial(place) for place in np.flatnonzero(pending.told & ~pending.is_kept).tolist()]
        for place, (result, error) in results.items():
            pending.results[place], pending.told[place] = result, True
            self._finished.append(pending.trial(place, self._now, error, were_lost))
        pending.is_kept, run, index = pending.told.copy(), self._open_run(), pending.run
        told = pending.points[pending.told], pending.results[pending.told]
        is_ready = results and (self._terms.parallel or pending.told.all())
        if is_ready or self._is_over:
            (run.take if is_ready else run.end_on_time)(*told)
            pending.remove(pending.told)
            self._move_on(run)
        else:  # the run waits for the whole batch, but the result already shows what has come in
            run.glimpse(*told)
        self._reports.append(self._kind.describe(index, run.report()))

    def _open_run(self) -> BatchSearch | Tuner:
        pending, seed = self._pending, run_seed(self._job.spec["seed"], self._pending.run)
        try:
            reference_point = self._earlier_reference_point()
            run = open_external_run(self._plan, self._terms, seed, pending.saved, reference_point, self._job.method)
        except CheckpointError as error:
            raise ConflictError(
                f"This release cannot continue the job. {error} Its best point can `start` a new one."
            ) from None
        pending.run_began = pending.run_began if pending.saved else self._now
        run.seconds = max(self._now - pending.run_began, 0.0)
        return run

    def _earlier_reference_point(self) -> Vector | None:
        """A run that begins takes it over, so that the hypervolumes of a job's runs compare."""
        if self._pending.saved or not (self._pending.run and self._plan.problem.trade_off):
            return None
        best = self._job.result["best"] if self._job.result else {}
        return np.array(best["reference_point"]) if best.get("reference_point") else None

    def _move_on(self, run: BatchSearch | Tuner) -> None:
        pending, self._has_moved_on = self._pending, True
        pending.saved = None if run.stop_reason else run.save()
        if (
            run.stop_reason
        ):  # trials that are still out can have their results kept, but the next run has no use for them
            pending.results[:], pending.told[:] = np.nan, True
            self._finished += [
                pending.trial(k, self._now, _LEFT_OVER, True) for k in np.flatnonzero(pending.leased_until).tolist()
            ]
            pending.remove(pending.told)
            pending.run += 1
