"""An external job's trials, finished or not, in the order in which they were asked."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from optiswarm.analysis.export.csv import to_csv
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.trials_csv import constraint_headings, value_headings, variable_headings
from optiswarm.replies.trials import TrialRecord
from optiswarm.store import open_trials, trials
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job
from optiswarm.store.submissions import UNFINISHED
from optiswarm.store.trials import Trial
from optiswarm.workflows.ask_and_tell import external_job

_MOST_NUMBERS = 200_000  # on a page
_BEFORE_VALUES, _AFTER_VALUES = ("id", "run", "status"), ("error", "asked_at", "finished_at")


def trials_page(database: Database, job_id: str, first: int, most: int) -> tuple[list[TrialRecord], int | None]:
    """With the id at which the next page begins."""
    job, pending, _ = open_trials.current(database, job_id, with_checkpoint=False)
    problem = external_job(job).problem
    most = max(min(most, _MOST_NUMBERS // (problem.space.dimension + len(problem.constraints))), 1)
    places = np.flatnonzero((pending.leased_until > 0) & (pending.ids >= first))[: most + 1] if pending else ()
    # The open trials were read first, so one that has left them since is among the finished.
    found = {each.id: each for each in (pending.trial(place) for place in places if pending) if each.point is not None}
    found |= {each.id: each for each in trials.trials_from(database, job.pk, first, most + 1)}
    ids = sorted(found)
    records = [_record(found[k], problem, job.status in UNFINISHED) for k in ids[:most]]
    return records, ids[most] if len(ids) > most else None


def all_trials(database: Database, job_id: str) -> Iterator[list[TrialRecord]]:
    first: int | None = 0
    while first is not None:
        records, first = trials_page(database, job_id, first, 1000)
        yield records


def trials_csv(database: Database, job: Job) -> Iterator[str]:
    problem = external_job(job).problem
    fields = [*_BEFORE_VALUES, *value_headings(problem), *_AFTER_VALUES]
    yield to_csv([[*fields, *variable_headings(problem.space), *constraint_headings(problem)]])
    for records in all_trials(database, job.id):
        yield to_csv(_csv_row(each, problem) for each in records)


def _csv_row(record: TrialRecord, problem: Problem) -> list[Any]:
    values: Sequence[float | None] = record.get("values") or ()
    constraints: Sequence[float | None] = record["constraints"] or ()
    return [
        *map(record.get, _BEFORE_VALUES),
        *(values or [record["value"]] * problem.objective_count),
        *map(_cell, map(record.get, _AFTER_VALUES)),
        *problem.space.typed(record["x"]),
        *(constraints or [None] * len(problem.constraints)),
    ]


def _cell(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value


def _record(trial: Trial, problem: Problem, job_goes_on: bool) -> TrialRecord:
    assert trial.point is not None
    x, result, count = trial.point.tolist(), trial.result, problem.objective_count
    numbers = result.tolist() if result is not None and np.isfinite(result[0]) else None
    record: TrialRecord = {
        "id": trial.id,
        "run": trial.run,
        "x": x,
        "variables": problem.space.named(x) or {},
        "status": "succeeded"
        if numbers
        else "failed"
        if result is not None
        else "running"
        if job_goes_on
        else "cancelled",
        "value": numbers[0] if numbers and count == 1 else None,
        "constraints": numbers[count:] if numbers else None,
        "error": trial.error,
        "asked_at": _time(trial.asked_at),
        "finished_at": _time(trial.finished_at),
    }
    if problem.trade_off:
        record["values"] = numbers[:count] if numbers else None
    return record


def _time(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)
