import numpy as np
import pytest

from optiswarm.engine.algorithms.operators.chaos import fill_kent, fill_logistic
from optiswarm.engine.numerics.random import new_rng
from tests.engine.draws import Draws


@pytest.mark.parametrize(
    ("fill", "parameter", "start"),
    [
        (fill_logistic, 4.0, 0.5),  # to 1, then 0
        (fill_logistic, 4.0, 0.75),  # a fixed point
        (fill_logistic, 4.0, 0.0),
        (fill_kent, 0.4, 0.4),  # to 1, then 0
        (fill_kent, 0.4, 0.625),  # a fixed point
        (fill_kent, 0.4, 0.0),
    ],
)
def test_an_orbit_that_collapses_starts_anew_from_a_draw(fill, parameter, start):
    rng, orbit = new_rng(0), np.empty((10, 10))
    restart = Draws(rng).uniform()
    assert fill(rng, orbit, start, parameter) == orbit[-1, -1]
    assert orbit[0, 0] == restart
    assert len(np.unique(orbit)) == orbit.size
    assert np.all((orbit > 0) & (orbit < 1))


@pytest.mark.parametrize(("fill", "parameter"), [(fill_logistic, 4.0), (fill_kent, 0.4)])
def test_a_living_orbit_draws_nothing(fill, parameter):
    rng = new_rng(0)
    fill(rng, np.empty((100, 10)), 0.11, parameter)
    assert rng == new_rng(0)
