import math

import numpy as np
import pytest

from optiswarm.engine.core.scores import INVALID, best_index, merits, ranking, score_batch, worst_index

INF, NAN = math.inf, math.nan


def scores_of(*pairs):
    return np.array([complex(*pair) for pair in pairs])


def test_feasible_comes_first_then_the_lower_violation_then_the_value():
    scores = scores_of((2, -9), (INF, INF), (0, 7), (1, 5), (0, 3), (1, 4), (0, 3))
    assert ranking(scores).tolist() == [4, 6, 2, 5, 3, 0, 1]
    assert (best_index(scores), worst_index(scores)) == (4, 1)


def test_a_violation_sums_the_constraints_above_zero_and_anything_not_finite_is_invalid():
    values = np.array([1, 2, NAN, INF, -INF, 0, 0, 0])
    limits = np.array([[0.5, 2], [-3, 0], [0, 0], [0, 0], [0, 0], [NAN, 0], [0, INF], [-INF, 0]])
    out = np.empty(8, complex)
    assert score_batch(values, limits, -1.0, INVALID, out) == 1
    assert out.tolist() == [2.5 - 1j, -2j, *[INVALID] * 6]
    assert score_batch(values, limits, -1.0, -2j, out) == -1


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        ([(0, -5), (0, 3)], [-5, 3]),
        ([(0, -5), (2, -100), (0, -3), (0.5, 100)], [-5, -1, -3, -2.5]),
        ([(2, -100), (0.5, 100)], [2, 0.5]),
    ],
)
def test_a_merit_is_the_value_or_the_worst_feasible_value_plus_the_violation(pairs, expected):
    assert merits(scores_of(*pairs)).tolist() == expected


@pytest.mark.parametrize("valid", [[(0, -5)], [(0, 0)], [(0, 1e20), (3, 0)], [(4, 1)]])
def test_an_invalid_point_has_the_worst_merit(valid):
    merit = merits(scores_of((INF, INF), *valid))
    assert merit[1:].max() < merit[0] < INF


@pytest.mark.parametrize("pairs", [[(INF, INF)] * 2, [(0, 1.7e308), (0, -1.7e308), (1.7e308, 0), (INF, INF)]])
def test_merits_and_their_differences_are_finite(pairs):
    assert np.isfinite(np.ptp(merits(scores_of(*pairs))))
