"""Algorithms with hand-placed agents, stopped at a chosen iteration."""

import numpy as np

from optiswarm.engine.algorithms.base import Setup
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.random import new_rng
from optiswarm.inputs.base import parse
from tests.engine.draws import Draws

LOWER, UPPER = np.array([-10.0, -4.0, -6.0]), np.array([10.0, 8.0, 3.0])
X = np.array([[1.0, -2.0, 0.5], [3.0, 5.0, -1.5], [-4.0, 0.25, 2.0]])
VALUES = np.array([5.0, 2.0, 9.0])
BEST = X[1]
T = 10
SEEDS = range(30)


def clock_at(t):
    """Iteration t of T, counted from 1."""
    return Clock(iteration=t - 1, elapsed=(t - 1) / T, reached=t / T)


def feasible(*values):
    return 1j * np.array(values, dtype=float)


def build(name, seed, population, start=(), **parameters):
    """A new algorithm, and the draws from before it was made."""
    algorithm, rng = ALGORITHMS.find(name), new_rng(seed)
    draws = Draws(rng)
    setup = Setup(LOWER, UPPER, np.zeros(3, dtype=bool), population, rng, np.reshape(start, (-1, 3)))
    return algorithm(setup, parse(algorithm.about.parameters, parameters)), draws


def place(name, seed, agents=X, values=VALUES, **parameters):
    """An algorithm that has scored these agents, and the draws that it will make next."""
    algorithm, _ = build(name, seed, len(agents), agents, **parameters)
    algorithm.tell(feasible(*values))
    return algorithm, Draws(algorithm.rng)


def in_box(unit):
    return LOWER + np.reshape(unit, (-1, 3)) * (UPPER - LOWER)


def orbit(step, state, count):
    return np.array([state := step(state) for _ in range(count)])


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-10, atol=1e-12)


def assert_greedy(algorithm, clock, takes_ties):
    """Of a better, an equal and a worse trial for three agents, which are kept."""
    agents, values = algorithm.agents.copy(), algorithm.scores.imag.copy()
    algorithm.ask(clock)[:] = trials = agents + 0.125
    algorithm.tell(feasible(values[0] - 1, values[1], values[2] + 1))
    assert np.array_equal(algorithm.agents, [trials[0], trials[1] if takes_ties else agents[1], agents[2]])
    assert np.array_equal(algorithm.scores, feasible(values[0] - 1, *values[1:]))


def assert_keeps_all(algorithm):
    """Every move is kept, and only a strictly better one takes the lead."""
    for values, leads in (((2, 50, 60), False), ((7, 50, 1), True)):
        moved = algorithm.ask(clock_at(1)).copy()
        algorithm.tell(feasible(*values))
        assert np.array_equal(algorithm.agents, moved)
        assert np.array_equal(algorithm.leader, moved[2] if leads else BEST)
