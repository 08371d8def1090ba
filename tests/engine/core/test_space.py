import numpy as np
import pytest

from optiswarm.engine.core.space import Space, Variable, confine
from optiswarm.engine.numerics.random import new_rng
from tests.engine.draws import Draws

WIDTH = Variable(-1.0, 1.0, "width")
COUNT = Variable(-1.0, 2.0, "count", integer=True)
GAUGE = Variable(0.5, 9.0, "gauge", values=(0.5, 2.0, 9.0))
GRADE = Variable(-7.0, 7.0, "grade", values=(-7.0, 7.0))
SPACE = Space([GAUGE, WIDTH, COUNT, GRADE])


def test_every_whole_or_discrete_value_owns_an_equal_share_of_the_box():
    shares = (np.arange(120)[:, None] + 0.5) / 120
    points = SPACE.decode(SPACE.lower + shares * (SPACE.upper - SPACE.lower))
    for j, allowed in ((0, GAUGE.values), (2, (-1, 0, 1, 2)), (3, GRADE.values)):
        assert points[:, j].tolist() == np.repeat(allowed, 120 // len(allowed)).tolist()


def test_the_corners_of_the_box_are_the_ends_of_the_variables():
    assert SPACE.decode(np.array([SPACE.lower, SPACE.upper])).tolist() == [[0.5, -1, -1, -7], [9, 1, 2, 7]]


def test_decoding_undoes_encoding():
    points = np.array([[2.0, 0.3, -1.0, 7.0], [9.0, -1.0, 2.0, -7.0]])
    assert np.array_equal(SPACE.decode(SPACE.encode(points)), points)


def test_a_named_point_has_whole_numbers_as_integers():
    assert repr(Space([WIDTH, COUNT]).named([1.0, 2.0])) == "{'width': 1.0, 'count': 2}"
    assert Space([Variable(0, 1)]).named([0.5]) is None


@pytest.mark.parametrize(
    ("variable", "value", "hint"),
    [
        (WIDTH, 1.5, "from -1.0 to 1.0"),
        (WIDTH, np.nan, "outside"),
        (COUNT, 0.5, "0 or 1"),
        (GAUGE, 3.0, "nearest is 2.0"),
    ],
)
def test_an_objection_says_what_to_give(variable, value, hint):
    assert hint in variable.objection(value)
    assert variable.objection(variable.upper) is None


def test_confining_clips_and_draws_an_undefined_coordinate_anew():
    rng, positions = new_rng(0), np.array([[-np.inf, 9.0], [0.25, np.nan]])
    drawn = 2 + 3 * Draws(rng).uniform()
    confine(rng, positions, np.array([0.0, 2.0]), np.array([1.0, 5.0]))
    assert positions.tolist() == [[0, 5], [0.25, drawn]]
