import math

import numpy as np
import pytest

from optiswarm.engine.algorithms.zoa import Zoa
from optiswarm.engine.core.history import History
from optiswarm.engine.methods.search.loop import Search
from tests.engine.searches import plan_of


def test_it_keeps_early_detail_and_the_last_point_within_its_bound_and_only_grows():
    search, halfway = Search(plan_of(Zoa, population=2, evaluations=20_000), 0), None
    while search.stop_reason is None:
        count = len(search.ask())
        search.tell(np.full(count, -float(search.evaluations)), np.empty((count, 0)))  # always a gain
        if search.evaluations == 10_000:
            halfway = search.history
    history = search.history
    assert 200 < len(history) <= 64 * (1 + math.log(20_000 / 64))
    assert history.evaluations[:50].tolist() == list(range(2, 102, 2))
    assert history.evaluations[-1] == 20_000
    assert np.array_equal(history.value, 2 - history.evaluations)
    assert np.array_equal(history.rows[: len(halfway)], halfway.rows)


def test_it_survives_storage_and_gives_columns_from_any_row():
    rows = np.array([[30, 0, 1e308, 0.5], [90, 1, 5e-324, 0]])
    history = History.from_bytes(History(rows).to_bytes())
    assert np.array_equal(history.rows, rows)
    assert repr(history.columns(1)) == repr(
        {"evaluations": [90], "iterations": [1], "value": [5e-324], "violation": [0.0]}
    )
    assert len(History.from_bytes(History(rows[:0]).to_bytes())) == 0


def test_an_unknown_format_is_refused():
    with pytest.raises(ValueError, match="format"):
        History.from_bytes(b"OSH9")
