import numpy as np
import pytest

from tests.engine.algorithms.placing import BEST, SEEDS, VALUES, T, X, assert_close, clock_at, feasible, in_box, place


def attack(draws, t):
    """Each hawk's move and its name. A hawk sees the moves before its own, but for dives."""
    hawks, trials, moves = X.copy(), [], []
    for i, x in enumerate(X):
        e, j, heads = 2 * (1 - t / T) * (2 * draws.uniform() - 1), 2 * (1 - draws.uniform()), draws.uniform() < 0.5
        mean = hawks.mean(axis=0)
        if abs(e) >= 1 and heads:
            other = hawks[draws.below(3)]
            move, y = "perch", other - draws.uniform() * abs(other - 2 * draws.uniform() * x)
        elif abs(e) >= 1:
            move, y = "tree", BEST - mean - draws.uniform() * in_box(draws.singly(1).repeat(3))[0]
        elif abs(e) >= 0.5:
            reach = e * abs(j * BEST - x)
            move, y = ("soft", BEST - x - reach) if heads else ("soft dive", BEST - reach)
        else:
            move, y = ("hard", BEST - e * abs(BEST - x)) if heads else ("hard dive", BEST - e * abs(j * BEST - mean))
        if "dive" not in move:
            hawks[i] = y
        trials.append(y)
        moves.append(move)
    return np.array(trials), moves


def test_a_hawk_perches_besieges_or_dives():
    seen = set()
    for seed in SEEDS:
        hho, draws = place("hho", seed)
        trials, moves = attack(draws, t=1)
        assert_close(hho.ask(clock_at(2)), trials)
        seen.update(moves)
    assert seen == {"perch", "tree", "soft", "soft dive", "hard", "hard dive"}


@pytest.mark.parametrize(("first_gain", "second_gain"), [(1, 0), (0, 1), (0, 0), (-1, -1)])
def test_only_dives_must_gain_and_a_failed_one_is_followed_by_a_levy_step(first_gain, second_gain):
    hho, draws = place("hho", 0)
    while True:  # until the first and last hawks dive, and the middle one does not
        hho.rng[0] = draws.state
        y, moves = attack(draws, t=7)
        if ["dive" in move for move in moves] == [True, False, True]:
            break
    hho.ask(clock_at(8))
    hho.tell(feasible(5 - first_gain, 50, 9))
    missed = [2] if first_gain > 0 else [0, 2]
    z, z2 = draws.normals(2, 8)
    steps = (draws.uniforms(8) * 0.6965745 * z / abs(z2) ** (1 / 1.5))[: 3 * len(missed)].reshape(-1, 3)
    dives = hho.ask(clock_at(8)).copy()
    np.testing.assert_allclose(dives - y[missed], steps, rtol=1e-6)
    hho.tell(feasible(*VALUES[missed] - second_gain))
    expected = np.array([y[0] if first_gain > 0 else X[0], y[1], X[2]])
    if second_gain > 0:
        expected[missed] = dives
    assert_close(hho.agents, expected)
    assert np.array_equal(hho.scores, feasible(5 - max(first_gain, second_gain, 0), 50, 9 - max(second_gain, 0)))
    assert np.array_equal(hho.leader, BEST)
