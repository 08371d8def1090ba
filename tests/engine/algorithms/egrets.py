"""Three hand-placed squads that have strayed from their bests, and what ESOA and IESOA share."""

import numpy as np

from tests.engine.algorithms.placing import LOWER, UPPER, VALUES, T, X, clock_at, feasible, place
from tests.engine.draws import Draws

EPSILON = 2.0**-52
BESTS = np.array([[0.5, -1.0, 1.5], [2.0, 4.0, -2.5], [-1.0, 1.0, 2.5]])
BEST_VALUES = np.array([4.0, 1.5, 6.0])
LEADER, LEADER_VALUE = BESTS[1], BEST_VALUES[1]


def squads(name, seed, agents=X, values=VALUES, bests=BESTS, best_values=BEST_VALUES, **parameters):
    egrets, draws = place(name, seed, agents, values, **parameters)
    egrets.bests[:], egrets.best_scores[:] = bests, feasible(*best_values)
    egrets.follow(egrets.bests, egrets.best_scores)
    return egrets, draws


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def model_gradients(weights):
    return ((weights * X).sum(axis=1) - VALUES)[:, None] * X  # Eqs. 1 and 2


def waited(step, t, gradients):
    return X + step * np.exp(-t / (0.1 * T)) * (UPPER - LOWER) * gradients  # Eq. 6


def wandered(draws, t, agents=X):
    angles = np.pi * (draws.uniforms(*agents.shape) - 0.5)
    return agents + 0.5 * np.tan(angles) * (UPPER - LOWER) / (1 + t)  # Eq. 8


def encircled(draws, goals, agents=X, bests=BESTS):
    own, social = draws.uniforms(*agents.shape) / 2, draws.uniforms(*agents.shape) / 2
    return (1 - own - social) * agents + own * (bests - agents) + social * (goals - agents)  # Eq. 9


def judge(egrets, scores):
    """Score one hunt, a row for each egret. Returns its candidates, likewise, and the selection's draws."""
    candidates = egrets.ask(clock_at(1)).copy().reshape(-1, 3, 3)
    draws = Draws(egrets.rng)
    egrets.tell(feasible(*np.ravel(scores)))
    return candidates, draws
