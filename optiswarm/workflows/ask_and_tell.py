"""Ask and tell. All state is in the database, so any API process can serve the next call."""

import threading
from functools import lru_cache

import numpy as np
from pydantic_core import to_json

from optiswarm.engine.checkpoint import CheckpointError
from optiswarm.engine.search import Plan, Search, run_seed
from optiswarm.errors import ConflictError, InputError, inside
from optiswarm.replies.trials import TrialList
from optiswarm.requests.job import JobSpec
from optiswarm.requests.trials import AskSpec, TellSpec
from optiswarm.store import trials
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job
from optiswarm.store.results import RunReport
from optiswarm.store.submissions import UNFINISHED
from optiswarm.store.trials import Batch

# The store settles races between processes. These only spare one process's threads from racing each other.
_TURNS = [threading.Lock() for _ in range(64)]


def ask(database: Database, job_id: str, request: AskSpec) -> TrialList:
    with _TURNS[hash(job_id) % len(_TURNS)]:
        while True:
            job, batch, now = trials.current(database, job_id, with_search=False)
            plan = _plan_of(job)
            if job.status not in UNFINISHED:
                return {"done": True, "trials": []}
            if batch is None:
                trials.begin(database, job, _next_batch(_new_search(job, 0), 0, 0, now))
                continue
            free = np.flatnonzero(~batch.told & (batch.leased_until <= now))[: min(request.count, len(batch.told))]
            batch.leased_until[free] = now + (request.lease_seconds or job.spec["problem"]["external"]["lease_seconds"])
            if not len(free) or trials.save(database, job, batch):
                pairs = zip((free + batch.first_trial).tolist(), batch.points[free].tolist(), strict=True)
                named = plan.problem.space.named
                return {"done": False, "trials": [{"id": k, "x": x, "variables": named(x) or {}} for k, x in pairs]}


def tell(database: Database, job_id: str, request: TellSpec) -> Job:
    with _TURNS[hash(job_id) % len(_TURNS)]:
        while True:
            job, batch, now = trials.current(database, job_id, with_search=True)
            news = _enter_results(database, job, batch, request)
            if not news or batch is None or job.status not in UNFINISHED:
                return job
            if saved := trials.save(database, job, batch, *_advance(job, batch, now)):
                return saved


def _plan_of(job: Job) -> Plan:
    if "external" not in job.spec["problem"]:
        raise ConflictError("The service evaluates this job itself. Ask and tell is for a problem with `external`.")
    return _plan(to_json(job.spec))


@lru_cache(maxsize=64)
def _plan(spec_json: bytes) -> Plan:
    return JobSpec.model_validate_json(spec_json).plan()


def _new_search(job: Job, run: int) -> Search:
    return Search(_plan_of(job), run_seed(job.spec["seed"], run))


def _next_batch(search: Search, first_trial: int, run: int, run_began: float) -> Batch:
    points = search.ask()
    results = np.zeros((len(points), 1 + len(search.plan.problem.constraints)))
    told, leases = np.zeros(len(points), dtype=bool), np.zeros(len(points))
    return Batch(first_trial, run, run_began, points, results, told, leases, search.save())


def _enter_results(database: Database, job: Job, latest: Batch | None, request: TellSpec) -> bool:
    """Write the results into the latest batch. Returns whether any is new."""
    constraints, batch, news = len(_plan_of(job).problem.constraints), latest, False
    for k, result in sorted(enumerate(request.results), key=lambda each: -each[1].id):
        if batch and result.id < batch.first_trial:
            batch = trials.batch_holding(database, job, result.id)
        place = result.id - batch.first_trial if batch else 0
        if not batch or place >= len(batch.told) or not batch.leased_until[place]:
            raise InputError(f"/results/{k}/id", f"Trial {result.id} has not been handed out; give an id from `ask`.")
        with inside(f"/results/{k}"):
            row = result.row(constraints)
        if not batch.told[place]:
            batch.results[place], batch.told[place], news = row, True, True
        elif not np.array_equal(batch.results[place], row, equal_nan=True):
            raise ConflictError(f"Trial {result.id} already has another result, which stands. Nothing here was stored.")
    return news


def _advance(job: Job, batch: Batch, now: float) -> tuple[list[RunReport], Batch | None]:
    try:
        search = Search.load(_plan_of(job), run_seed(job.spec["seed"], batch.run), batch.search or b"")
    except CheckpointError as error:
        raise ConflictError(
            f"This release cannot continue the job. {error} Its best point can `start` a new one."
        ) from None
    search.seconds = max(now - batch.run_began, 0.0)
    values, constraints = batch.results[batch.told, 0], np.ascontiguousarray(batch.results[batch.told, 1:])
    if not batch.told.all():
        # The algorithm waits for the whole batch, but the result already shows what has come in.
        search.points = batch.points[batch.told]
        search.observe(values, constraints)
        return [RunReport.of(batch.run, search)], None
    search.tell(values, constraints)
    reports, next_trial = [RunReport.of(batch.run, search)], batch.first_trial + len(values)
    if search.stop_reason is None:
        return reports, _next_batch(search, next_trial, batch.run, batch.run_began)
    if batch.run + 1 < job.runs:
        return reports, _next_batch(_new_search(job, batch.run + 1), next_trial, batch.run + 1, now)
    return reports, None
