"""The parameters that vary a paper's algorithm: its chaotic map, and how often it draws."""

import math

import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.space import Variable
from optiswarm.engine.methods.search.loop import Search
from tests.engine.algorithms.egrets import BESTS, LEADER, squads
from tests.engine.algorithms.placing import LOWER, UPPER, T, X, assert_close, build, clock_at, in_box, orbit, place
from tests.engine.algorithms.whales import swim
from tests.engine.searches import finish, plan_of, problem_of


def sine(x):
    return math.sin(math.pi * x)


@pytest.mark.parametrize("name", ["mi-zoa", "edbo", "iesoa"])
def test_the_chosen_map_places_the_agents(name):
    algorithm, draws = build(name, 0, 4, map="sine")
    assert_close(algorithm.agents, in_box(orbit(sine, draws.uniform(), 12)))


def test_the_chosen_map_places_the_beetles_of_several_objectives():
    algorithm, _ = build("mo-edbo", 0, 4, map="sine")
    algorithm.scatter(unit := np.empty((4, 3)))
    assert_close(unit.ravel()[1:], np.sin(np.pi * unit.ravel()[:-1]))


@pytest.mark.parametrize("name", ["msczoa", "lzoa", "czoa", "logistic-woa"])
def test_the_chosen_map_gives_the_steps(name):
    algorithm, _ = place(name, 0, map="sine")
    start = algorithm.chaos
    algorithm.ask(clock_at(1))
    assert_close(algorithm.chaos, orbit(sine, start, 9)[-1])


def test_one_initial_draw_for_a_zebra_starts_the_herd_on_the_diagonal():
    msczoa, draws = build("msczoa", 0, 3, draws_per="agent-at-start")
    assert_close(msczoa.agents, LOWER + draws.uniforms(3, 3)[:, :1] * (UPPER - LOWER))


@pytest.mark.parametrize("name", ["msczoa", "lzoa", "szoa", "pzoa"])
@pytest.mark.parametrize(("draws_per", "stays"), [("agent", True), ("agent-at-start", False)])
def test_one_draw_for_a_zebra_in_every_move_keeps_the_herd_on_the_diagonal(name, draws_per, stays):
    problem, parameters = problem_of(variables=(Variable(-5.0, 5.0),) * 3), {"draws_per": draws_per}
    points = finish(Search(plan_of(ALGORITHMS.find(name), problem, parameters=parameters, iterations=20), 0))
    assert np.all(points == points[:, :1]) == stays


def test_one_draw_for_a_squad_serves_all_its_coordinates():
    iesoa, draws = squads("iesoa", 0, draws_per="agent")
    iesoa.wander(clock_at(3))
    iesoa.encircle(LEADER[None])
    angle, own, social = (draws.uniforms(3, 3)[:, :1] for _ in range(3))
    assert_close(iesoa.candidates(1), X + 0.5 * np.tan(np.pi * (angle - 0.5)) * (UPPER - LOWER) / 3)  # Eq. 8
    own, social = own / 2, social / 2
    assert_close(iesoa.candidates(2), (1 - own - social) * X + own * (BESTS - X) + social * (LEADER - X))  # Eq. 9


def test_either_whale_takes_the_others_range_of_l():
    t, seen = 7, set()
    for seed in range(5):
        woa, draws = place("woa", seed, l_range="fixed")
        coefficients = draws.uniforms(3, 3)
        coefficients[:, 2] = 1 - 2 * coefficients[:, 2]
        assert_close(woa.ask(clock_at(t + 1)), swim(draws, t, coefficients, "coordinate", seen))

        woa, draws = place("logistic-woa", seed, l_range="widening")
        coefficients = orbit(lambda z: 4 * z * (1 - z), 0.11, 9).reshape(3, 3)
        coefficients[:, 2] = -1 - t / T + (2 + t / T) * coefficients[:, 2]
        assert_close(woa.ask(clock_at(t + 1)), swim(draws, t, coefficients, "whale", seen))
    assert "spiral" in seen
