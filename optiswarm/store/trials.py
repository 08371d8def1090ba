"""The finished trials of jobs whose objective the caller computes."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, insert, select, update

from optiswarm.engine.methods.tuning.terms import key_of
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.store.database import Database
from optiswarm.store.schema import Record, trials


class Trial(NamedTuple):
    id: int
    run: int
    point: Vector | None  # None only where release 0.1.0 dropped it
    result: Vector | None  # the values, then the constraints; NaN for a failure, and None until it is told
    asked_at: float | None
    finished_at: float | None
    error: str | None
    was_lost: bool


_OF_JOB = trials.c.job_pk == bindparam("job")
_BY_ID = select(trials).where(_OF_JOB, trials.c.id.in_(bindparam("ids", expanding=True)))
_BY_POINT = select(trials.c.point, trials.c.result).where(
    _OF_JOB, trials.c.run == bindparam("run"), trials.c.fingerprint.in_(bindparam("marks", expanding=True))
)
_FROM = select(trials).where(_OF_JOB, trials.c.id >= bindparam("first")).order_by(trials.c.id).limit(bindparam("most"))
_FOUND_AGAIN = update(trials).where(_OF_JOB, trials.c.id == bindparam("trial"), trials.c.was_lost)


def _fingerprint(point: Vector) -> int:
    return int.from_bytes(hashlib.blake2b(key_of(point), digest_size=8).digest(), "little", signed=True)


def _trial(row: Record) -> Trial:
    arrays = np.frombuffer(row.point, "<f8"), np.frombuffer(row.result, "<f8")
    return Trial(row.id, row.run, *arrays, row.asked_at, row.finished_at, row.error, row.was_lost)


def _outcome(trial: Trial) -> dict[str, Any]:
    assert trial.result is not None
    return {
        "result": trial.result.tobytes(),
        "finished_at": trial.finished_at,
        "error": trial.error,
        "was_lost": trial.was_lost,
    }


def keep_trials(connection: Connection, job_pk: int, finished: Sequence[Trial]) -> None:
    rows = [
        {"job_pk": job_pk, "id": each.id, "run": each.run, "asked_at": each.asked_at, **_outcome(each)}
        | {"point": key_of(each.point), "fingerprint": _fingerprint(each.point)}
        for each in finished
        if each.point is not None
    ]
    if rows:
        connection.execute(insert(trials), rows)


def keep_late_results(database: Database, job_pk: int, late: Sequence[Trial]) -> None:
    """Of trials that were given up for lost, or that were still out when their run ended."""
    if late:
        with database.writing() as connection:
            connection.execute(_FOUND_AGAIN, [{"job": job_pk, "trial": each.id, **_outcome(each)} for each in late])


def trials_by_id(database: Database, job_pk: int, ids: Iterable[int]) -> dict[int, Trial]:
    if not (wanted := list(ids)):
        return {}
    with database.reading() as connection:
        return {row.id: _trial(row) for row in connection.execute(_BY_ID, {"job": job_pk, "ids": wanted})}


def trials_from(database: Database, job_pk: int, first: int, most: int) -> list[Trial]:
    with database.reading() as connection:
        return list(map(_trial, connection.execute(_FROM, {"job": job_pk, "first": first, "most": most})))


def results_at(database: Database, job_pk: int, run: int, points: Matrix) -> list[Vector | None]:
    with database.reading() as connection:
        rows = connection.execute(_BY_POINT, {"job": job_pk, "run": run, "marks": list(map(_fingerprint, points))})
        found = {bytes(row.point): np.frombuffer(row.result, "<f8") for row in rows}
    return [found.get(key_of(point)) for point in points]
