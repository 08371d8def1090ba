"""Differential evolution's crossover."""

from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.numerics.compiling import inline
from optiswarm.engine.numerics.random import Rng, below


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
