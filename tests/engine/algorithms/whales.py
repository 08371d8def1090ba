"""WOA's three moves, which the logistic variant shares."""

import math

import numpy as np

from tests.engine.algorithms.placing import BEST, T, X


def swim(draws, t, coefficients, partner, seen):
    """Move the whales in place, in order, given r1, r2 and l for each; t counts from 0."""
    whales, a = X.copy(), 2 - 2 * t / T
    for x, (r1, r2, turn) in zip(whales, coefficients, strict=True):
        reach, pull = 2 * a * r1 - a, 2 * r2
        if draws.uniform() < 0.5:
            seen.add("spiral")
            x[:] = abs(BEST - x) * math.exp(turn) * math.cos(2 * math.pi * turn) + BEST
        elif abs(reach) < 1:
            seen.add("encircle")
            x[:] = BEST - reach * abs(pull * BEST - x)
        else:
            seen.add("search")
            rows = [draws.below(3)] * 3 if partner == "whale" else [draws.below(3) for _ in x]
            other = whales[rows, np.arange(3)]
            x[:] = other - reach * abs(pull * other - x)
    return whales
