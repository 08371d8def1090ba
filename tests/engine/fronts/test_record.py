from types import SimpleNamespace

import numpy as np
import pytest

from optiswarm.engine.core import checkpoint
from optiswarm.engine.fronts.indicators import hypervolume
from optiswarm.engine.fronts.record import FrontRecord
from optiswarm.engine.fronts.thinning import thin
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.trade_off import Objective, TradeOff
from tests.engine.fronts.shapes import lattice, rows, sphere, undominated

pytestmark = pytest.mark.filterwarnings("error")
WIDE = 1500  # variables, which leave the archive room for 150 points


def new_record(objectives=2, reference=None, dimension=1, maximize=False):
    goals = tuple(Objective(f"f{k}", maximize) for k in range(objectives))
    trade_off = TradeOff(goals, None if reference is None else tuple(reference))
    return FrontRecord(Problem(SimpleNamespace(dimension=dimension), None, ("g",), trade_off=trade_off), reference)


def tell(record, values, before=0, excess=0.0, is_last=False, dimension=1):
    """Each point's coordinates are its number."""
    values = np.array(values, float)
    points = np.repeat(before + np.arange(len(values), dtype=float)[:, None], dimension, axis=1)
    record.add(points, values, np.broadcast_to(excess, len(values))[:, None], before)
    record.record(before + len(values), 0, is_last)


def converging(objectives, count=1500):
    return sphere(count, objectives) * (1 + np.random.default_rng(1).random((count, 1)) * 0.005)


@pytest.mark.parametrize("objectives", [2, 3, 10])
def test_the_front_is_what_no_feasible_result_dominates(objectives):
    values, excess = lattice(300, objectives, seed=2), np.random.default_rng(0).random(300) - 0.7
    record = new_record(objectives, maximize=True)
    for start in range(0, 300, 30):
        tell(record, -values[start : start + 30], start, excess[start : start + 30])
    front, feasible = record.front, values[excess <= 0]
    assert sorted(map(tuple, -front.values)) == sorted(rows(feasible[undominated(feasible)]))
    numbers = front.points[:, 0].astype(int)
    assert (front.values == -values[numbers]).all()
    assert (front.constraints[:, 0] == excess[numbers]).all()
    assert record.best.values == (-values[int(record.best.x[0])]).tolist()


@pytest.mark.parametrize(("objectives", "batch"), [(2, 50), (3, 50), (5, 750)])
def test_a_full_archive_loses_little_and_holds_no_dominated_point(objectives, batch):
    values, reference = converging(objectives), np.full(objectives, 1.1)
    record = new_record(objectives, reference, WIDE)
    for start in range(0, 1500, batch):
        tell(record, values[start : start + batch], start, is_last=start + batch == 1500, dimension=WIDE)
        assert len(record.front) <= 300
    front = record.front
    assert len(front) == 150
    assert rows(front.values) <= rows(values[undominated(values)])
    assert (front.values == values[front.points[:, -1].astype(int)]).all()
    assert (front.values.min(axis=0) == values.min(axis=0)).all()
    assert record.best.value == record.history.value[-1] == pytest.approx(hypervolume(front.values, reference), 1e-4)
    assert record.best.value > 0.995 * hypervolume(values[thin(values, 150, reference)], reference)
    assert (np.diff(record.history.value) >= 0).all()


@pytest.mark.parametrize("objectives", [2, 3])
def test_neither_reading_nor_checkpoints_change_the_result(objectives):
    values = converging(objectives, 700)
    plain, disturbed = (new_record(objectives, dimension=WIDE) for _ in range(2))
    for start in range(0, 700, 7):
        for record in (plain, disturbed):
            tell(record, values[start : start + 7], start, is_last=start == 693, dimension=WIDE)
        if start < 30 or start % 10 == 0:
            assert disturbed.best.values in disturbed.front.values.tolist()
            saved, disturbed = checkpoint.to_bytes(disturbed.state()), new_record(objectives, dimension=WIDE)
            disturbed.restore(checkpoint.from_bytes(saved))
    assert disturbed.best == plain.best
    assert checkpoint.to_bytes(disturbed.state()) == checkpoint.to_bytes(plain.state())


def test_the_best_is_none_then_the_least_violating_then_the_compromise():
    record = new_record(reference=[4.0, 4.0])
    tell(record, [[np.nan, 0], [0, -np.inf], [0, 0]], excess=[0, 0, np.nan])
    assert (record.best, len(record.history), record.improved_at) == (None, 0, 0)
    tell(record, [[0, 0], [1, 2]], 3, excess=[5, 2])
    assert vars(record.best) == {"value": 0, "violation": 2, "x": [4], "constraints": [2], "values": [1, 2]}
    assert len(record.front) == 0
    tell(record, [[1, 3], [2, 2], [3, 1]], 5)
    assert vars(record.best) == {"value": 6, "violation": 0, "x": [6], "constraints": [0], "values": [2, 2]}
    assert record.history.rows.tolist() == [[5, 0, 0, 2], [8, 0, 6, 0]]


def test_only_more_hypervolume_is_an_improvement_once_there_is_any():
    record = new_record(reference=[4.0, 4.0])
    tell(record, [[9, 9], [8, 8], [9, 9]])
    assert record.improved_at == 2
    tell(record, [[2, 2], [2, 2], [1, 7], [3, 3]], 3)
    assert (record.improved_at, len(record.front)) == (4, 2)


def test_a_reference_point_is_settled_for_good_and_ignores_a_penalty():
    record = new_record()
    tell(record, [[k, 8 - k] for k in range(9)])
    assert record.reference_point is None
    tell(record, [[1e30, 1e30]], 9)
    settled = record.reference_point
    assert ((settled > 8) & (settled < 40)).all()
    tell(record, [[-1, 1000]], 10)
    assert (record.reference_point == settled).all()


@pytest.mark.parametrize("values", [[[0, 0]], [[5, -1e-9], [4, -1e-9]], [[-1.7e308, 1.7e308], [1.7e308, -1.7e308]]])
def test_the_shortest_run_ends_with_a_reference_point_and_a_volume(values):
    record = new_record()
    tell(record, values, is_last=True)
    assert (np.isfinite(record.reference_point) & (record.reference_point > values)).all()
    assert 0 < record.best.value == record.history.value[-1] < np.inf


def test_a_checkpoint_of_another_problem_is_refused():
    tell(record := new_record(3), sphere(20, 3))
    with pytest.raises(checkpoint.CheckpointError):
        new_record(2).restore(record.state())
