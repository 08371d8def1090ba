import numpy as np
import pytest
from scipy import stats

from optiswarm.engine.problems.transforms import rotation
from tests.engine.problems.instances import instance


def test_a_shift_instance_never_changes():
    """Stored results name their instance by number alone."""
    assert instance("sphere", dimension=3, shift=1).optimum == (
        -39.47950754395764,
        -14.848449394880816,
        -25.381186873740205,
    )


def test_a_rotation_instance_never_changes():
    stored = [
        [-0.0003789368128324089, 0.9572970912137249, -0.2891057515177323],
        [0.6395403443969269, -0.2220202332947394, -0.7359994319946244],
        [-0.7687574417822256, -0.18517368917178956, -0.6121459797654131],
    ]
    np.testing.assert_allclose(rotation(1, 3), stored, rtol=0, atol=1e-14)


@pytest.mark.parametrize("dimension", [1, 2, 30])
def test_a_rotation_is_orthogonal(dimension):
    matrix = rotation(0, dimension)
    np.testing.assert_allclose(matrix @ matrix.T, np.eye(dimension), atol=1e-14)


def test_rotations_favour_no_direction():
    """A coordinate of a uniform point on the sphere in three dimensions is uniform."""
    corners = [rotation(number, 3)[0, 0] for number in range(500)]
    assert stats.kstest(corners, stats.uniform(-1, 2).cdf).pvalue > 0.001
