import math

import numpy as np
import pytest

from tests.engine.algorithms.egrets import (
    BEST_VALUES,
    BESTS,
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
from tests.engine.algorithms.placing import SEEDS, VALUES, T, X, assert_close, build, clock_at, feasible, in_box, orbit

# Egret D's elite is half of the squads, and needs two to have a spread.
FOUR, FOUR_BESTS = np.vstack([X, [6.0, -3.0, 1.0]]), np.vstack([BESTS, [5.0, -2.0, 0.0]])


def test_the_start_is_a_logistic_orbit():
    iesoa, draws = build("iesoa", 0, 3)
    assert_close(iesoa.agents, in_box(orbit(lambda x: 3.9 * x * (1 - x), draws.uniform(), 9)))  # Eq. 11


@pytest.mark.parametrize(("t", "perception"), [(0, 1), (2, 0.8**2), (5, 0.5**2), (6, 1 - 0.6**2)])  # Eq. 12
def test_egret_a_steps_along_a_unit_gradient_by_the_perception_factor(t, perception):
    def slope(to, gain):
        return unit(to) * (gain / np.linalg.norm(to, axis=1))[:, None]

    iesoa, draws = squads("iesoa", t)
    own = unit(model_gradients(iesoa.model[0]))
    by_best = slope(BESTS - X, BEST_VALUES - VALUES) + own
    by_leader = slope(LEADER - X, LEADER_VALUE - VALUES) + own[1]
    r_h, r_g = draws.singly(6).reshape(3, 2, 1).swapaxes(0, 1) / 2
    g = unit((1 - r_h - r_g) * own + r_h * by_best + r_g * by_leader)  # Eq. 5
    assert_close(iesoa.hunt(clock_at(t + 1))[:3], waited(0.1 * perception, t, g))


def egret_b(draws, t, values, foods, food_values, seen):
    moves = wandered(draws, t, FOUR)
    temperature = 20 + 15 * draws.uniform()
    intake = 0.2 / (3 * math.sqrt(2 * math.pi)) * math.exp(-((temperature - 25) ** 2) / 18)  # Eq. 14
    for i, x in enumerate(FOUR):
        if draws.uniform() >= 0.5:
            seen.add("wander")
        elif (q := 3 * draws.uniform() * values[i] / food_values[i]) > 2:  # Eq. 13
            seen.add("large food")
            waves = np.cos(2 * np.pi * draws.uniforms(3)) - np.sin(2 * np.pi * draws.uniforms(3))
            moves[i] = x + math.exp(-1 / q) * foods[i] * intake * waves  # Eq. 15
        else:
            seen.add("small food")
            moves[i] = (x - foods[i]) * intake + intake * draws.singly(3) * x  # Eq. 16
    return moves


def egret_c(draws, values, seen):
    goodness = values.max() - values
    goals = np.tile(LEADER, (4, 1))
    for goal in goals:
        seen.add("roulette" if (spins := draws.uniform() < 0.5) else "leader")
        if spins:
            goal[:] = FOUR[np.searchsorted(np.cumsum(goodness / goodness.sum()), draws.uniform())]  # Eq. 18
    return encircled(draws, goals, FOUR, FOUR_BESTS)


def egret_d(draws, values, seen):
    elite = FOUR[np.argsort(values)[:2]]
    weights = np.log(2.5) - np.log([1, 2])
    centre = weights / weights.sum() @ elite  # Eqs. 19 and 20
    for x, best in zip(FOUR, FOUR_BESTS, strict=True):
        if draws.uniform() >= 0.5:
            seen.add("spiral")
            turn = 2 * draws.uniform() - 1
            yield abs(LEADER - x) * math.exp(turn) * math.cos(2 * math.pi * turn) + LEADER  # Eq. 23
        elif draws.uniform() < 0.5:
            seen.add("sample")
            root = (elite - centre).T / math.sqrt(2)  # root @ root.T is Eq. 21's covariance
            yield (best + centre + x) / 3 + root @ draws.normals(2)  # Eq. 22
        else:
            seen.add("reflect")
            yield centre + draws.singly(3) * (centre - x)  # Eq. 22


@pytest.mark.parametrize("offset", [0, -30])
@pytest.mark.parametrize("food", ["squad", "swarm"])
def test_egrets_b_c_and_d_for_values_of_either_sign(offset, food):
    values, best_values = np.array([*VALUES, 3]) + offset, np.array([*BEST_VALUES, 2.5]) + offset
    foods = (FOUR_BESTS, best_values) if food == "squad" else ([LEADER] * 4, [best_values.min()] * 4)
    seen = set()
    for seed in SEEDS:
        iesoa, draws = squads("iesoa", seed, FOUR, values, FOUR_BESTS, best_values, food=food)
        draws.singly(8)  # egret A's
        _, b, c, d = iesoa.hunt(clock_at(T // 2)).reshape(4, 4, 3)
        assert_close(b, egret_b(draws, T // 2 - 1, values, *foods, seen))
        assert_close(c, egret_c(draws, values, seen))
        assert_close(d, list(egret_d(draws, values, seen)))
    assert seen == {"wander", "large food", "small food", "roulette", "leader", "spiral", "sample", "reflect"}


def test_a_squad_takes_a_worse_candidate_three_times_in_ten_even_beside_a_new_leader():
    seen = set()
    for seed in SEEDS:
        iesoa, _ = squads("iesoa", seed)
        candidates, draws = judge(iesoa, [[20, 30, 8], [20, 40, 20], [20, 25, 7], [1, 26, 20]])
        seen.add(worsens := draws.uniform() < 0.3)  # Eq. 10
        assert np.array_equal(iesoa.agents, [candidates[3, 0], candidates[2, 1] if worsens else X[1], candidates[2, 2]])
        assert np.array_equal(iesoa.scores, feasible(1, 25 if worsens else 2, 7))
        assert np.array_equal(iesoa.leader, candidates[3, 0])
    assert seen == {True, False}
