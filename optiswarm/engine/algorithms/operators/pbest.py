"""What JADE and L-SHADE share: a mutation towards the best few agents, and an archive of replaced ones."""

from optiswarm.engine.algorithms.operators.crossover import cross_binomially
from optiswarm.engine.algorithms.operators.selection import copy_point, other_than
from optiswarm.engine.core.scores import Scores, better
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.random import Rng, below, cauchy, fill_uniform, normal

TERMINAL = -1.0  # a CR memory that has seen only zeros stays at 0


@inline
def _draw_controls(rng: Rng, memory: Matrix, controls: Matrix) -> None:
    for i in range(len(controls)):
        slot = below(rng, len(memory))
        scale = 0.0
        while scale <= 0:
            scale = memory[slot, 0] + 0.1 * cauchy(rng)
        controls[i, 0] = min(scale, 1.0)
        rate = memory[slot, 1]
        controls[i, 1] = 0.0 if rate == TERMINAL else min(max(rate + 0.1 * normal(rng), 0.0), 1.0)


@kernel
def mutate_towards_elite(
    rng: Rng,
    agents: Matrix,
    order: Indices,
    elite: int,
    archive: Matrix,
    archived: int,
    memory: Matrix,
    lower: Vector,
    upper: Vector,
    controls: Matrix,
    draws: Matrix,
    trials: Matrix,
) -> None:
    """current-to-pbest/1/bin. A coordinate that leaves the box stops halfway to the bound."""
    count = len(agents)
    _draw_controls(rng, memory, controls[:count])
    fill_uniform(rng, draws[:count])
    for i in range(count):
        x, scale, best = agents[i], controls[i, 0], agents[order[below(rng, elite)]]
        first = other_than(rng, count, i, -1, -1)
        second = other_than(rng, count + archived, i, first, -1)
        one, other = agents[first], agents[second] if second < count else archive[second - count]
        for j in range(len(x)):
            mutant = x[j] + scale * (best[j] - x[j]) + scale * (one[j] - other[j])
            inside = min(max(mutant, lower[j]), upper[j])
            trials[i, j] = mutant if mutant == inside else (x[j] + inside) / 2
        cross_binomially(rng, x, controls[i, 1], draws[i], trials[i])


@inline
def archive_losers(
    rng: Rng, agents: Matrix, scores: Scores, trial_scores: Scores, archive: Matrix, archived: int
) -> int:
    for i in range(len(agents)):
        if len(archive) and better(trial_scores[i], scores[i]):
            copy_point(agents[i], archive[archived if archived < len(archive) else below(rng, archived)])
            archived = min(archived + 1, len(archive))
    return archived


@kernel
def thin_archive(rng: Rng, archive: Matrix, archived: int, capacity: int) -> int:
    while archived > capacity:
        copy_point(archive[archived - 1], archive[below(rng, archived)])
        archived -= 1
    return archived
