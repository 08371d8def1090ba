"""Four hand-placed beetles, one in each role, and the moves that DBO and EDBO share."""

import numpy as np

from tests.engine.algorithms.placing import LOWER, UPPER, T, clock_at, feasible, place
from tests.engine.draws import Draws

FIRST = np.array([[1.0, -2.0, 0.5], [3.0, 5.0, -1.5], [-4.0, 0.25, 2.0], [2.0, 1.0, -3.0]])
LATEST = np.array([[2.0, -1.0, 2.5], [7.0, 6.0, -2.0], [-3.0, 2.0, 1.0], [-8.0, 3.0, 1.5]])

# After the iteration that `after_one_iteration` stages:
OWN_BESTS = np.array([LATEST[0], *FIRST[1:]])
EARLIER = FIRST[0]
BEST = FIRST[1]
WORST = LATEST[3]
LOCAL = np.array([6.0, 2.0, -1.0])  # the roller's next trial, once `score_roller` has made it the best


def after_one_iteration(name, seed, **parameters):
    """The roller has improved, the brood has tied, and the forager and the thief have got worse."""
    beetles, _ = place(name, seed, FIRST, [5, 1, 9, 7], **parameters)
    beetles.ask(clock_at(1))[:] = LATEST[:1]
    beetles.tell(feasible(4))
    beetles.ask(clock_at(1))[:] = LATEST[1:]
    beetles.tell(feasible(1, 10, 12))
    return beetles, Draws(beetles.rng)


def score_roller(beetles, value):
    beetles.ask(clock_at(2))[:] = LOCAL
    beetles.tell(feasible(value))
    return Draws(beetles.rng)


def region(centre, t):
    """Eqs. 3 and 5."""
    r = 1 - t / T
    return np.clip(centre * (1 - r), LOWER, UPPER), np.clip(centre * (1 + r), LOWER, UPPER)


def brood(local, t, b1, b2):
    """Eq. 4."""
    x, (low, high) = OWN_BESTS[1], region(local, t)
    return np.minimum(np.maximum(local + b1 * (x - low) + b2 * (x - high), low), high)


def forager(t, c1, c2):
    """Eq. 6."""
    x, (low, high) = OWN_BESTS[2], region(BEST, t)
    return x + c1 * (x - low) + c2 * (x - high)


def theft(local, normals):
    """The step of Eq. 7."""
    x = OWN_BESTS[3]
    return 0.5 * normals * (abs(x - local) + abs(x - BEST))


def state_that_dances_at(degrees):
    """A generator state whose first draw chooses the dance, and whose second chooses this angle."""
    for state in range(100_000):
        draws = Draws([state])
        if draws.uniform() >= 0.9 and 1 + draws.below(180) == degrees:
            return state
    raise LookupError(degrees)
