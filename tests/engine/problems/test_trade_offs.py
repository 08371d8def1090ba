import json
import math
from pathlib import Path

import moocore
import numpy as np
import pytest

from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.inputs.errors import InputError
from tests.engine.problems.instances import bounds_of, evaluate, instance, sample

RECORDED = json.loads(Path(__file__).with_name("trade_off_values.json").read_text())
NAMES = [each.name for each in PROBLEMS if each.default_objectives > 1]
KNOWN = [(name, {}) for name in NAMES if instance(name).trade_off.true_front]
KNOWN += [(f"dtlz{k}", {"objectives": 2}) for k in range(1, 8)] + [(f"dtlz{k}", {"objectives": 10}) for k in (1, 2, 7)]


@pytest.mark.parametrize("record", RECORDED, ids=lambda record: record["name"])
def test_values_equal_those_of_pymoo_and_pygmo(record):
    problem = instance(record["name"], **record["options"])
    values, constraints = evaluate(problem, record["x"])
    assert bounds_of(problem) == list(map(tuple, record["bounds"]))
    np.testing.assert_allclose(values, record["values"], rtol=1e-11)
    np.testing.assert_allclose(constraints, record["constraints"], rtol=1e-11)


def test_the_disc_brake_at_a_point_worked_by_hand():
    problem = instance("disc-brake")
    values, constraints = evaluate(problem, [[60, 90, 2000, 5]])  # the radii's squares differ by 4500, cubes by 513000
    assert values[0] == pytest.approx([0.882, 8.614035])
    assert constraints[0] == pytest.approx([-10, -15, -0.2584572, -0.88752, -29424])
    assert [each.integer for each in problem.space.variables] == [False, False, False, True]


@pytest.mark.parametrize(("name", "options"), KNOWN)
def test_a_true_front_is_inside_the_reference_point_and_nothing_beats_it(name, options):
    problem = instance(name, **options)
    front = problem.trade_off.true_front()
    assert 500 <= len(front) <= 2000
    assert (front < problem.trade_off.reference_point).all()
    assert moocore.is_nondominated(front, keep_weakly=True).all()
    values, constraints = evaluate(problem, _optimal(name, problem, 300))
    values = values[(constraints <= 0).all(axis=1)]
    assert not (values[:, None] < front - 1e-6).all(axis=2).any()
    if problem.objective_count == 2:  # and the problem does reach it
        values, constraints = evaluate(problem, _optimal(name, problem, 20_000))
        values = moocore.filter_dominated(values[(constraints <= 0).all(axis=1)])
        assert moocore.igd_plus(values / np.ptp(front, axis=0), front / np.ptp(front, axis=0)) < 0.005


def _optimal(name, problem, count):
    points = sample(problem, count)
    if name != "two-bar-truss":
        points[:, problem.objective_count - 1 :] = 0.5 if "dtlz1" <= name <= "dtlz5" else 0
    return points


@pytest.mark.parametrize(
    ("name", "exact"),
    [("zdt1", 0.21 + 2 / 3), ("zdt2", 0.21 + 1 / 3), ("dtlz1", 0.55**3 - 0.5**3 / 6), ("dtlz2", 1.331 - math.pi / 6)],
)
def test_a_true_front_has_nearly_the_exact_hypervolume(name, exact):
    trade_off = instance(name).trade_off
    assert 0.98 * exact < moocore.hypervolume(trade_off.true_front(), ref=trade_off.reference_point) < exact


def test_a_front_is_unknown_in_another_box_and_where_the_arc_is_not_all_of_it():
    assert instance("zdt1", bounds=[(0, 1)]).trade_off.true_front
    assert instance("zdt1", bounds=[(0.1, 1)]).trade_off.true_front is None
    assert instance("two-bar-truss", bounds=[(0, 0.02), (0, 0.02), (1, 3)]).trade_off.true_front is None
    assert instance("dtlz5", objectives=4).trade_off.true_front is None


def test_the_default_dimension_follows_the_objectives():
    assert [instance(f"dtlz{k}").space.dimension for k in (1, 2, 7)] == [7, 12, 22]
    assert [instance(f"dtlz{k}", objectives=5).space.dimension for k in (1, 2, 7)] == [9, 14, 24]


@pytest.mark.parametrize(
    ("name", "options", "pointer", "hint"),
    [
        ("sphere", {"objectives": 2}, "/objectives", "always has 1 objective"),
        ("zdt1", {"objectives": 3}, "/objectives", "always has 2 objectives"),
        ("dtlz2", {"objectives": 1}, "/objectives", "2 to 10"),
        ("dtlz2", {"objectives": 11}, "/objectives", "2 to 10"),
        ("dtlz2", {"objectives": 5, "dimension": 4}, "/dimension", "at least 5 for 5 objectives"),
        ("zdt1", {"dimension": 1}, "/dimension", "at least 2"),
        ("zdt1", {"shift": 1}, "/shift", "leave it out"),
    ],
)
def test_an_unsuitable_option_is_refused(name, options, pointer, hint):
    with pytest.raises(InputError, match=hint) as refusal:
        instance(name, **options)
    assert refusal.value.pointer == pointer
