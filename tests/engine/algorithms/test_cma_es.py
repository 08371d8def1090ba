import numpy as np
import pytest

from optiswarm.engine.algorithms.cma_es import CmaEs
from optiswarm.engine.algorithms.operators.unit_box import fold, unfold
from optiswarm.engine.core.space import Variable
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.problems.transforms import rotation
from tests.engine.searches import plan_of, problem_of

BOX = (Variable(-5.0, 5.0),) * 8
SCALES = np.logspace(0, 6, 8)


def solve(objective, variables=BOX, evaluations=8000, target=1e-9, **parameters):
    plan = plan_of(
        CmaEs, problem_of(objective, variables), parameters=parameters, evaluations=evaluations, target=target
    )
    search = Search(plan, 1)
    search.advance()
    return search


def test_it_learns_the_axes_of_a_rotated_ellipsoid():
    turn = rotation(1, 8)
    search = solve(lambda x: ((x - 1) @ turn) ** 2 @ SCALES)
    assert search.stop_reason == "target"
    spectrum = np.linalg.eigvalsh(search.algorithm.covariance) * SCALES[::-1]
    assert spectrum.max() / spectrum.min() < 20  # from 1e6


def test_the_diagonal_form_learns_scales_and_stores_no_matrix():
    search = solve(lambda x: (x - 1) ** 2 @ SCALES, evaluations=3500, covariance="diagonal")
    assert (search.stop_reason, search.algorithm.covariance.shape) == ("target", (8,))


def test_an_optimum_in_a_corner_is_reached():
    assert solve(lambda x: (x + 5).sum(axis=1), evaluations=2500).stop_reason == "target"


def test_integers_keep_moving_after_the_reals_have_settled():
    variables = (Variable(-5.0, 5.0),) * 4 + (Variable(-50.0, 50.0, integer=True),) * 4
    search = solve(lambda x: (x - 3) ** 2 @ SCALES[::-1], variables)
    assert (search.stop_reason, search.algorithm.restarts) == ("target", 0)
    assert (search.algorithm.stretch[4:] > 1).any()


def test_each_restart_doubles_the_population():
    algorithm = solve(lambda x: np.ones(len(x)), target=None, evaluations=3000).algorithm
    assert algorithm.restarts >= 2
    assert algorithm.population == 10 * 2**algorithm.restarts


def test_the_fold_is_smooth_onto_the_box_and_leaves_its_middle_alone():
    free = np.linspace(-3, 3, 60_001)
    unit = free.copy()
    fold(unit.reshape(1, -1))
    assert (unit.min(), unit.max()) == pytest.approx((0, 1), abs=1e-12)
    assert np.abs(np.diff(unit, 2)).max() < 2e-7
    assert np.array_equal(unit[(free > 0.05) & (free < 0.95)], free[(free > 0.05) & (free < 0.95)])
    fold(back := unfold(np.array([[0, 0.01, 0.5, 0.99, 1]])))
    assert back[0] == pytest.approx([0, 0.01, 0.5, 0.99, 1])
