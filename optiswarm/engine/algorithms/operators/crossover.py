"""Differential evolution's crossover, and its repair at the bounds."""

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.numerics.compiling import inline
from optiswarm.engine.numerics.random import Rng, below, uniform


@inline
def cross_binomially(rng: Rng, parent: Vector, rate: float, draws: Vector, mutant: Vector) -> float:
    """Keep the mutant's coordinates whose draw is below `rate`, and one more. Returns the share kept."""
    draws[below(rng, len(parent))] = -1.0
    kept = 0
    for j in range(len(parent)):
        own, mutated = parent[j], mutant[j]
        mutant[j] = mutated if draws[j] < rate else own
        kept += draws[j] < rate
    return kept / len(parent)


@inline
def resample_outside(rng: Rng, lower: Vector, upper: Vector, trial: Vector) -> None:
    outside = False
    for j in range(len(trial)):  # this pass is vectorised, and usually the only one
        outside |= (trial[j] < lower[j]) | (trial[j] > upper[j])
    for j in range(len(trial) if outside else 0):
        if trial[j] < lower[j] or trial[j] > upper[j]:
            trial[j] = lower[j] + uniform(rng) * (upper[j] - lower[j])
