import numpy as np

from tests.engine.algorithms.placing import BEST, LOWER, SEEDS, UPPER, X, assert_close, clock_at, feasible, place


def test_a_particle_keeps_its_momentum_up_to_a_limit_and_stops_at_a_bound():
    limit, seen = (UPPER - LOWER) / 2, set()
    for seed in SEEDS:
        pso, draws = place("pso", seed)
        x, v, bests, leader = X, np.zeros((3, 3)), X.copy(), BEST
        for t in (1, 2, 3):
            u = np.array([[draws.uniforms(3), draws.uniforms(3)] for _ in X])
            free = 0.7298 * v + 1.49618 * (u[:, 0] * (bests - x) + u[:, 1] * (leader - x))
            v = np.clip(free, -limit, limit)
            moved = pso.ask(clock_at(t))
            assert_close(moved, x + v)
            outside = (moved < LOWER) | (moved > UPPER)
            seen.update(name for name, where in (("limited", v != free), ("stopped", outside)) if where.any())
            moved[:] = x = np.clip(moved, LOWER, UPPER)
            v[outside] = 0
            pso.tell(feasible(5, 50, -t))  # a tie, a loss and a new best
            bests[2] = leader = x[2]
    assert seen == {"limited", "stopped"}
