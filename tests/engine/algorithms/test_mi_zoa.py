import math

import numpy as np
import pytest

from optiswarm.inputs.errors import InputError
from tests.engine.algorithms.placing import (
    BEST,
    SEEDS,
    T,
    X,
    assert_close,
    assert_greedy,
    build,
    clock_at,
    feasible,
    in_box,
    orbit,
    place,
)

TAU = (math.sqrt(5) - 1) / 2


def test_the_start_is_a_kent_orbit():
    herd, draws = build("mi-zoa", 0, 3)
    kent = orbit(lambda x: x / 0.4 if x < 0.4 else (1 - x) / (1 - 0.4), draws.uniform(), 9)  # Eq. 5
    assert_close(herd.agents, in_box(kent))


@pytest.mark.parametrize("t", [1, 5, T])
def test_foraging_takes_levy_steps_whose_index_falls(t):
    beta = 1 + 0.9 / (1 + math.exp(10 * (t / T - 0.5)))  # Eq. 7
    ratio = math.gamma(1 + beta) * math.sin(math.pi * beta / 2) / math.gamma((1 + beta) / 2)
    sigma = (ratio / beta / 2 ** ((beta - 1) / 2)) ** (1 / beta)
    herd, draws = place("mi-zoa", t, X[:2], [5, 2])
    above, below = draws.normals(2, 8)[:, :6].reshape(2, 2, 3)
    levy, r = sigma * above / abs(below) ** (1 / beta), draws.uniforms(2, 3)
    expected = [x + r[i] * (BEST - draws.one_or_two() * x) * levy[i] for i, x in enumerate(X[:2])]  # Eq. 8
    assert_close(herd.forage(clock_at(t)), expected)


def test_each_zebra_chooses_its_own_golden_sine_defence():
    c1, c2 = -math.pi + math.pi * (1 - TAU), -math.pi * (1 - TAU) + math.pi * TAU  # Eq. 9
    seen = set()
    for seed in SEEDS:
        herd, draws = place("mi-zoa", seed)
        herd.choose_pioneer()
        attacked, expected = X[draws.below(3)], []
        for x in X:
            seen.add(escapes := draws.uniform() < 0.5)
            distance = abs(c1 * BEST - c2 * x) if escapes else abs(c1 * attacked - c2 * draws.one_or_two() * x)
            r1, r2 = 2 * math.pi * draws.uniform(), math.pi * draws.uniform()
            expected.append(x * abs(math.sin(r1)) - r2 * math.sin(r1) * distance)  # Eq. 10
        assert_close(herd.defend(clock_at(3)), expected)
    assert seen == {True, False}


@pytest.mark.parametrize("t", [1, 5, T])
def test_the_best_is_mutated_by_cauchy_then_gauss(t):
    herd, draws = place("mi-zoa", t)
    rr = t**2 / T**2 * draws.normal() + (1 - t**2 / T**2) * draws.cauchy()  # Eq. 11
    assert_close(herd.mutate_best(clock_at(t)), [BEST * (1 + rr)])  # Eq. 12


@pytest.mark.parametrize(("value", "kept"), [(1.0, True), (2.0, False), (2.5, False)])
def test_every_phase_keeps_only_what_is_better(value, kept):
    herd, _ = place("mi-zoa", 1)
    assert_greedy(herd, clock_at(1), takes_ties=False)
    assert_greedy(herd, clock_at(1), takes_ties=False)
    before = herd.agents.copy()
    (mutant,) = herd.ask(clock_at(1)).copy()
    assert herd.tell(feasible(value))
    assert np.array_equal(herd.agents, [before[0], mutant if kept else BEST, before[2]])
    assert np.array_equal(herd.scores, feasible(3, min(value, 2), 9))


@pytest.mark.parametrize(
    ("parameters", "pointer"), [({"kent_mu": 0.5}, "/kent_mu"), ({"levy_floor": 1.5}, "/levy_drop")]
)
def test_a_periodic_map_and_a_levy_index_of_two_are_refused(parameters, pointer):
    with pytest.raises(InputError) as refusal:
        build("mi-zoa", 0, 3, **parameters)
    assert refusal.value.pointer == pointer
