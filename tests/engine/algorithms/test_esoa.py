import numpy as np

from tests.engine.algorithms.egrets import (
    BEST_VALUES,
    BESTS,
    EPSILON,
    LEADER,
    LEADER_VALUE,
    encircled,
    judge,
    model_gradients,
    squads,
    unit,
    waited,
    wandered,
)
from tests.engine.algorithms.placing import SEEDS, VALUES, X, assert_close, build, clock_at, feasible


def total(vectors):
    return vectors.sum(axis=1, keepdims=True) + EPSILON


def test_the_weights_start_uniform_in_minus_one_to_one():
    esoa, draws = build("esoa", 0, 3)
    draws.uniforms(3, 3)
    assert_close(esoa.model[0], 2 * draws.uniforms(3, 3) - 1)


def test_the_three_egrets_wait_wander_and_encircle_while_the_model_learns():
    esoa, draws = squads("esoa", 0)
    w, m, v = esoa.model[0].copy(), 0, 0
    first = unit(model_gradients(w))
    to_best, to_leader = BESTS - X, LEADER - X
    by_best = to_best * (BEST_VALUES - VALUES)[:, None] / total(to_best) ** 2 + first
    by_leader = to_leader * (LEADER_VALUE - VALUES)[:, None] / (total(to_leader) * total(to_best)) + first[1]
    for t in range(3):
        r = draws.singly(9).reshape(3, 3, 1)
        g = r[:, 0] * model_gradients(w) + r[:, 1] * by_best + r[:, 2] * by_leader
        g /= total(g)
        m, v = 0.9 * m + 0.1 * g, 0.99 * v + 0.01 * g**2
        w = w - m / (np.sqrt(v) + EPSILON)
        expected = np.vstack([waited(0.1, t, g), wandered(draws, t), encircled(draws, LEADER)])
        assert_close(esoa.hunt(clock_at(t + 1)), expected)
        assert_close(esoa.model[0], w)


def test_no_squad_worsens_in_an_iteration_that_finds_a_new_leader():
    esoa, _ = squads("esoa", 0, accept_worse_probability=1)
    candidates, _ = judge(esoa, [[20, 30, 8], [1, 40, 20], [20, 25, 7]])
    assert np.array_equal(esoa.agents, [candidates[1, 0], X[1], candidates[2, 2]])
    assert np.array_equal(esoa.scores, feasible(1, 2, 7))
    assert np.array_equal(esoa.bests, [candidates[1, 0], *BESTS[1:]])
    assert np.array_equal(esoa.leader, candidates[1, 0])


def test_otherwise_a_squad_takes_its_best_candidate_three_times_in_ten():
    seen = set()
    for seed in SEEDS:
        esoa, _ = squads("esoa", seed)
        candidates, draws = judge(esoa, [[3, 30, 8], [20, 40, 20], [20, 25, 7]])
        seen.add(worsens := draws.uniform() < 0.3)
        assert np.array_equal(esoa.agents, [candidates[0, 0], candidates[2, 1] if worsens else X[1], candidates[2, 2]])
        assert np.array_equal(esoa.scores, feasible(3, 25 if worsens else 2, 7))
        assert np.array_equal(esoa.leader, LEADER)
    assert seen == {True, False}


def test_a_gradient_that_overflows_leaves_the_weights_finite():
    esoa, _ = squads("esoa", 0, X * 1e99, [1e300, -1e300, 1e300], X * 1e99, [1e300, -1e300, 1e300])
    assert np.isfinite(esoa.hunt(clock_at(1))).all()
    assert np.isfinite(esoa.model).all()
