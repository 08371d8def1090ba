"""Chaotic maps. Each fills an array, row by row, with one orbit and returns the orbit's last state."""

import math

from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.random import Rng, uniform


@inline
def _alive(rng: Rng, state: float, previous: float) -> float:
    """Rounding can drop an orbit onto 0, 1 or a fixed point, where it would stay: start it anew."""
    while not 0 < state < 1 or state == previous:
        state = uniform(rng)
    return state


@kernel
def fill_logistic(rng: Rng, out: Matrix, state: float, rate: float) -> float:
    for k in range(out.size):
        state = _alive(rng, rate * state * (1 - state), state)
        out.flat[k] = state
    return state


@kernel
def fill_kent(rng: Rng, out: Matrix, state: float, mu: float) -> float:
    for k in range(out.size):
        state = _alive(rng, state / mu if state < mu else (1 - state) / (1 - mu), state)
        out.flat[k] = state
    return state


@kernel
def fill_spm(rng: Rng, out: Matrix, state: float, eta: float, mu: float) -> float:
    """The sine and piecewise linear map. Its upper half mirrors the lower, and each step adds a new draw."""
    for k in range(out.size):
        near = state if state < 0.5 else 1 - state
        slope = near / eta if near < eta else near / eta / (0.5 - eta)
        state = (slope + mu * math.sin(math.pi * near) + uniform(rng)) % 1.0
        out.flat[k] = state
    return state


@kernel
def fill_sinusoidal(out: Matrix, state: float) -> float:
    for k in range(out.size):
        state = 2.3 * state * state * math.sin(math.pi * state)
        out.flat[k] = state
    return state
