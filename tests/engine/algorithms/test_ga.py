import numpy as np
import pytest

from tests.engine.algorithms.placing import LOWER, SEEDS, UPPER, VALUES, X, assert_close, clock_at, feasible, place


def test_winners_of_tournaments_are_crossed_or_copied_and_then_mutate():
    seen = set()
    for seed in SEEDS:
        ga, draws = place("ga", seed)
        children = []
        for _ in range(2):
            one, other = (X[min(draws.below(3), draws.below(3), key=VALUES.item)] for _ in range(2))
            seen.add(crossed := draws.uniform() < 0.9)
            u, fate = draws.uniforms(3), draws.uniforms(3)
            beta = np.where(u <= 0.5, 2 * u, 1 / (2 * (1 - u))) ** (1 / 16)
            pair = np.array([(1 + beta) * one + (1 - beta) * other, (1 - beta) * one + (1 + beta) * other]) / 2
            children += list(np.where(crossed & (fate < 0.5), np.where(fate < 0.25, pair[::-1], pair), [one, other]))
        children = np.array(children[:3])
        for i, j in np.argwhere(draws.uniforms(3, 3) < 1 / 3):
            u = draws.uniform()
            seen.add("down" if u < 0.5 else "up")
            delta = (2 * u) ** (1 / 21) - 1 if u < 0.5 else 1 - (2 * (1 - u)) ** (1 / 21)
            children[i, j] += delta * (UPPER[j] - LOWER[j])
        assert_close(ga.ask(clock_at(1)), children)
    assert seen == {True, False, "down", "up"}


@pytest.mark.parametrize(("parameters", "survivors"), [({"elites": 0}, []), ({}, [1]), ({"elites": 9}, [1, 0])])
def test_the_best_parents_replace_the_worst_children(parameters, survivors):
    ga, _ = place("ga", 0, **parameters)
    ga.ask(clock_at(1))[:] = children = X + 0.125
    ga.tell(feasible(30, 10, 20))
    kept = [(10, *children[1]), (20, *children[2]), (30, *children[0])][: 3 - len(survivors)]
    expected = kept + [(VALUES[k], *X[k]) for k in survivors]
    assert sorted(map(tuple, np.column_stack((ga.scores.imag, ga.agents)))) == sorted(expected)
