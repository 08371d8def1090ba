"""Which points survive, and which are chosen."""

from optiswarm.engine.core.scores import Scores, best_index, better
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.random import Rng, below, uniform


@inline
def copy_point(source: Vector, target: Vector) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@inline
def sum_points(points: Matrix, total: Vector) -> None:
    copy_point(points[0], total)
    for i in range(1, len(points)):
        for j in range(len(total)):
            total[j] += points[i, j]


@kernel
def keep_better(agents: Matrix, scores: Scores, trials: Matrix, trial_scores: Scores, or_equal: bool) -> None:
    """Greedy selection: each trial replaces its agent if it is better."""
    for i in range(len(trial_scores)):
        if better(trial_scores[i], scores[i]) or (or_equal and trial_scores[i] == scores[i]):
            copy_point(trials[i], agents[i])
            scores[i] = trial_scores[i]


@kernel
def follow_leader(points: Matrix, scores: Scores, leader: Vector, leader_score: Scores) -> bool:
    best = best_index(scores)
    if len(scores) == 0 or not better(scores[best], leader_score[0]):
        return False
    copy_point(points[best], leader)
    leader_score[0] = scores[best]
    return True


@inline
def other_than(rng: Rng, count: int, first: int, second: int, third: int) -> int:
    """A uniform index below `count` that is none of the three given; -1 excludes nothing."""
    while True:
        index = below(rng, count)
        if index != first and index != second and index != third:
            return index


@inline
def spin_roulette(rng: Rng, cumulative: Vector) -> int:
    """An index drawn in proportion to weights, given their running sums; uniform if all are 0."""
    if not cumulative[-1] > 0:
        return below(rng, len(cumulative))
    mark = uniform(rng) * cumulative[-1]
    low, high = 0, len(cumulative) - 1
    while low < high:
        middle = (low + high) // 2
        if cumulative[middle] > mark:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def one_or_two(rng: Rng) -> float:
    return 1.0 + below(rng, 2)
