"""Reading a job's runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import select

from optiswarm.engine.core.diversity import DiversityRecord
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.history import History, attachment_of
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.store import parts
from optiswarm.store.database import Database
from optiswarm.store.schema import Record, runs

Run = Record

_WITHOUT_HISTORY = select(*(column for column in runs.c if column.name not in ("history", "front")))


def _rows(database: Database, query: Any) -> Sequence[Run]:
    with database.reading() as connection:
        return connection.execute(query).all()


def _with_designs(database: Database, query: Any) -> list[Run]:
    def whole(rows: Sequence[Run]) -> list[Run]:
        return [parts.whole_row(connection, row, "design") for row in rows]

    with database.reading() as connection:
        return parts.retrying(whole, connection.execute(query).all(), lambda: connection.execute(query).all())


def begun_runs(database: Database, job_pk: int, indices: range) -> dict[int, Run]:
    within = runs.c.run.between(indices.start, indices.stop - 1)
    return {run.run: run for run in _with_designs(database, _WITHOUT_HISTORY.where(runs.c.job_pk == job_pk, within))}


def _with_history(database: Database, job_pk: int, indices: range) -> Sequence[Run]:
    within = runs.c.run.between(indices.start, indices.stop - 1)
    query = select(runs.c.run, runs.c.history).where(runs.c.job_pk == job_pk, within).order_by(runs.c.run)
    return _rows(database, query)


def histories(database: Database, job_pk: int, indices: range) -> dict[int, History]:
    return {row.run: History.from_bytes(row.history) for row in _with_history(database, job_pk, indices)}


def diversities(database: Database, job_pk: int, indices: range) -> dict[int, DiversityRecord]:
    attached = {row.run: attachment_of(row.history) for row in _with_history(database, job_pk, indices)}
    return {run: DiversityRecord.from_bytes(data) for run, data in attached.items() if data}


def fronts(database: Database, job_pk: int, indices: range) -> dict[int, Front]:
    within = runs.c.run.between(indices.start, indices.stop - 1)
    query = select(runs.c.run, runs.c.front).where(runs.c.job_pk == job_pk, within).order_by(runs.c.run)
    return {row.run: Front.from_bytes(row.front) for row in _rows(database, query) if row.front}


def best_fronts(database: Database, job_pk: int, most: int) -> dict[int, Front]:
    """Of the runs with the most hypervolume, in the order of their indices."""
    best = select(runs.c.run).where(runs.c.job_pk == job_pk, runs.c.value.is_not(None))
    best = best.order_by(runs.c.violation, runs.c.value.desc(), runs.c.run).limit(most)
    query = select(runs.c.run, runs.c.front).where(runs.c.job_pk == job_pk, runs.c.run.in_(best)).order_by(runs.c.run)
    return {row.run: Front.from_bytes(row.front) for row in _rows(database, query) if row.front}


def finished_runs(database: Database, job_pk: int, after: int, last: int, with_history: bool) -> Sequence[Run]:
    """Those whose place in the order of finishing is above `after` and at most `last`."""
    query = _WITHOUT_HISTORY.add_columns(runs.c.history) if with_history else _WITHOUT_HISTORY
    within = runs.c.finish_order.between(after + 1, last)
    return _with_designs(database, query.where(runs.c.job_pk == job_pk, within).order_by(runs.c.finish_order))


def unfinished_histories(database: Database, job_pk: int) -> dict[int, History]:
    query = select(runs.c.run, runs.c.history).where(runs.c.job_pk == job_pk, runs.c.finish_order.is_(None))
    return {row.run: History.from_bytes(row.history) for row in _rows(database, query.order_by(runs.c.run))}


def outcomes(database: Database, job_pk: int) -> Matrix:
    """The index, value, violation, evaluations and seconds of each finished run. NaN stands for no finite value."""
    figures = select(runs.c.run, runs.c.value, runs.c.violation, runs.c.evaluations, runs.c.seconds)
    query = figures.where(runs.c.job_pk == job_pk, runs.c.finish_order.is_not(None)).order_by(runs.c.run)
    return np.array([tuple(row) for row in _rows(database, query)], dtype=float).reshape(-1, 5)
