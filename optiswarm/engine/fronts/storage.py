"""How much of a run's front is stored."""

from optiswarm.engine.core.front import Front
from optiswarm.engine.fronts.thinning import thin
from optiswarm.engine.problems.base import Problem

MOST_POINTS, _FEWEST_POINTS = 1000, 100  # of a run
_SHARED_POINTS = 5000  # among a job's runs


def stored_size(runs: int) -> int:
    return min(max(_SHARED_POINTS // runs, _FEWEST_POINTS), MOST_POINTS)


def stored_coordinates(problem: Problem, runs: int) -> int:
    """The most numbers that a job's fronts can take."""
    width = problem.space.dimension + problem.objective_count + len(problem.constraints)
    return runs * stored_size(runs) * width if problem.trade_off else 0


def stored_part(front: Front, problem: Problem, runs: int, compromise: list[float]) -> Front:
    """It holds the run's compromise, which has these values."""
    assert problem.trade_off
    if len(front) <= (size := stored_size(runs)):
        return front
    signs, reference = problem.trade_off.signs, front.reference_point
    kept = (front.values == compromise).all(axis=1)
    kept[thin(front.values * signs, size - 1, None if reference is None else reference * signs)] = True
    return front.take(kept)
