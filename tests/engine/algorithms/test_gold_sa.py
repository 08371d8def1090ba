import math

import numpy as np

from tests.engine.algorithms.placing import (
    BEST,
    X,
    assert_close,
    assert_keeps_all,
    clock_at,
    feasible,
    place,
)

TAU = (math.sqrt(5) - 1) / 2


def sections(a, b):
    return a + (1 - TAU) * (b - a), a + TAU * (b - a)


def test_agents_share_a_bracket_that_narrows_after_each_value_and_is_redrawn_when_it_closes():
    gold, draws = place("gold-sa", 0)
    a, b, best, record, seen = -math.pi, math.pi, BEST, 2, set()
    c1, c2 = sections(a, b)
    for t in range(60):
        gold.agents[:] = X
        r = draws.singly(3)[:, None]
        moved = X * abs(np.sin(2 * np.pi * r)) - np.pi * r * np.sin(2 * np.pi * r) * abs(c1 * best - c2 * X)
        assert_close(gold.ask(clock_at(1)), moved)
        values = (record - 2, record - 1, record - 2) if t % 3 == 0 else (50, 60, 70)
        gold.tell(feasible(*values))
        for x, value in zip(moved, values, strict=True):
            if value < record:
                best, record, b, c2 = x, value, c2, c1
                c1 = sections(a, b)[0]
            else:
                a, c1 = c1, c2
                c2 = sections(a, b)[1]
            seen.add(closed := c1 == c2)
            if closed:
                a, b = -math.pi * draws.uniform(), math.pi * draws.uniform()
                c1, c2 = sections(a, b)
    assert seen == {True, False}


def test_every_move_is_kept():
    assert_keeps_all(place("gold-sa", 0)[0])
