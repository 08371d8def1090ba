import numpy as np
import pytest

from tests.engine.algorithms.placing import (
    BEST,
    LOWER,
    UPPER,
    T,
    assert_close,
    assert_keeps_all,
    clock_at,
    feasible,
    place,
)


@pytest.mark.parametrize(("parameters", "groups"), [({}, ([0, 1], [2])), ({"distance": "whole"}, ([0, 1, 2],))])
def test_grasshoppers_move_by_the_social_forces_of_the_old_swarm(parameters, groups):
    goa, _ = place("goa", 0, **parameters)
    for t in (3, 4):
        old, force, c = goa.agents.copy(), np.zeros((3, 3)), 1 - t * (1 - 0.00004) / T
        for i, k in np.argwhere(~np.eye(3, dtype=bool)):
            for group in groups:
                gap = old[k, group] - old[i, group]
                d = np.linalg.norm(gap)
                force[i, group] += (0.5 * np.exp(-(2 + d % 2) / 1.5) - np.exp(-(2 + d % 2))) * gap / (d + 2**-52)
        assert_close(goa.ask(clock_at(t)), BEST + c * c * (UPPER - LOWER) / 2 * force)
        goa.tell(feasible(7, 8, 9))


def test_every_move_is_kept():
    assert_keeps_all(place("goa", 0)[0])
