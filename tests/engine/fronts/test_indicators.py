import moocore
import numpy as np
import pytest

from optiswarm.engine.core.front import Front
from optiswarm.engine.fronts.choice import compromise
from optiswarm.engine.fronts.indicators import LARGEST_VOLUME, hypervolume, igd_plus, is_exact, nondominated
from optiswarm.engine.fronts.merging import merged
from tests.engine.fronts.shapes import lattice, rows, sphere, undominated, volume_by_inclusion_and_exclusion

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("objectives", range(2, 11))
def test_a_few_points_have_their_exact_hypervolume(objectives):
    for seed in range(3):
        values, reference = lattice(7, objectives, seed), np.full(objectives, 2 + 8 / objectives)
        assert hypervolume(values, reference) == pytest.approx(volume_by_inclusion_and_exclusion(values, reference))


def test_an_estimate_is_close_and_does_not_depend_on_units():
    values, reference, units = sphere(200, 6), np.full(6, 1.1), np.array([1e-9, 1e12, 1, 3, 1, 1])
    assert not is_exact(6, len(values))
    assert hypervolume(values, reference) == pytest.approx(moocore.hypervolume(values, ref=reference), rel=0.005)
    assert hypervolume(values * units, reference * units) == pytest.approx(3e3 * hypervolume(values, reference))


def test_an_estimate_is_close_with_ten_objectives():
    values, reference = sphere(21, 10), np.full(10, 1.1)
    assert not is_exact(10, len(values))
    assert hypervolume(values, reference) == pytest.approx(moocore.hypervolume(values, ref=reference), rel=0.02)


def test_a_volume_stays_finite_and_right_when_its_parts_overflow():
    assert hypervolume(np.zeros((1, 4)), [1e200, 1e200, 1e-200, 2e-200]) == pytest.approx(2)
    assert hypervolume(np.array([[-1e308, 0]]), [1e308, 1e-300]) == pytest.approx(2e8)
    assert hypervolume(np.zeros((1, 2)), [1e200, 1e200]) == LARGEST_VOLUME


def test_points_on_or_beyond_the_reference_have_no_volume():
    assert hypervolume(np.array([[1.0, 0], [0, 2]]), [1, 1]) == hypervolume(np.empty((0, 2)), [1, 1]) == 0


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_igd_plus_counts_only_where_a_point_is_worse(unit):
    found, true = np.array([[3.0, 4], [20, -5]]), np.array([[0.0, 0], [19, 1], [2, 9]])
    assert igd_plus(found * unit, true * unit) / unit == pytest.approx((5 + 1 + 1) / 3)


@pytest.mark.parametrize("objectives", [2, 3, 4, 10])
def test_nondominated_keeps_the_first_of_equal_points(objectives):
    values = lattice(200, objectives, seed=1)
    is_first = np.isin(np.arange(200), np.unique(values, axis=0, return_index=True)[1])
    assert (nondominated(values) == (undominated(values) & is_first)).all()


def test_merged_fronts_say_where_each_point_came_from():
    def front(*values):
        values = np.reshape(values, (-1, 2)).astype(float)
        return Front.from_bytes(Front(values + 100, values, values[:, :0], None).to_bytes())

    union, sources = merged([front([1, 1], [3, 3]), front(), front([1, 1], [2, 4], [5, 5])], np.array([1.0, -1]))
    assert rows(np.column_stack([union.values, sources])) == {(1, 1, 0), (2, 4, 2), (5, 5, 2)}
    assert (union.points == union.values + 100).all()


LINE = np.column_stack([np.linspace(0, 1, 13), np.linspace(1, 0, 13)])


@pytest.mark.parametrize(("weights", "expected"), [(None, 6), ([2, 1], 4), ([1, 0], 0), ([0, 1e-300], 12)])
@pytest.mark.parametrize("units", [(1, 1), (1e-9, 1e12), (1e308, 1e-300)])
def test_the_compromise_balances_weighted_shortfalls_in_any_units(weights, expected, units):
    assert compromise((2 * LINE - 1) * units, weights) == expected


def test_the_compromise_passes_over_a_constant_objective_and_an_outlier():
    assert compromise(np.column_stack([LINE, np.full(13, 7.0)])) == 6
    assert compromise(np.vstack([LINE, [-1e-9, 1e6]])) == 6
    assert compromise(LINE[:1]) == 0


def test_far_points_that_gain_much_are_no_outliers():
    crowd = np.linspace(0.999, 1, 100)
    values = np.vstack([[0, 1], [0.5, 0.5], np.column_stack([crowd, 1 - crowd])])
    assert compromise(values) == 1


def test_an_objective_of_no_weight_breaks_ties():
    assert compromise(np.array([[0.0, 0, 9], [0, 1, 1], [0, 9, 0], [1, 0, 0]]), [1, 0, 0]) == 1


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_values_that_have_overflowed_keep_their_order(objectives):
    rng = np.random.default_rng(objectives)
    for _ in range(20):
        values = rng.integers(-4, 5, (20, objectives)).astype(float)
        overflowed = np.where(np.abs(values) == 4, np.copysign(np.inf, values), values)
        assert nondominated(overflowed).tolist() == nondominated(values).tolist()
