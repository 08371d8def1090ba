"""What a run on a model may spend: evaluations, and the solvers' effort that counts against them."""

from optiswarm.engine.core.stops import EVALUATIONS_PER_DIMENSION
from optiswarm.engine.modelling.fits.squares import squares_of
from optiswarm.engine.problems.base import Problem

# Effort is worked out from counts of nodes and iterations, so that it repeats. A unit takes about a second.
_EFFORT_FOR_A_VARIABLE, _LEAST_EFFORT, _MOST_EFFORT = 0.4, 2.0, 20.0
_SEARCH_EFFORT, _FIT_EFFORT = 15.0, 2.0
_FEWEST_EVALUATIONS = 500


def search_effort(problem: Problem) -> float:
    """Of one evaluation within a batch, with the algorithm's own work."""
    return 1e-9 * (200 + 15 * problem.space.dimension + problem.work)


def default_evaluations(problem: Problem) -> int:
    """The usual budget, or less where that would take too long. A fit to data has little need of search."""
    squares = squares_of(problem.model) if problem.model and not problem.trade_off else None
    effort = _FIT_EFFORT if squares and squares.observed else _SEARCH_EFFORT
    affordable = max(float(f"{effort / search_effort(problem):.1e}"), _FEWEST_EVALUATIONS)
    return int(min(EVALUATIONS_PER_DIMENSION * problem.space.dimension, affordable))


def total_effort(problem: Problem, evaluations: int) -> float:
    """What the solvers could do with the whole of this budget."""
    usual = min(max(_EFFORT_FOR_A_VARIABLE * problem.space.dimension, _LEAST_EFFORT), _MOST_EFFORT)
    return max(usual * evaluations / default_evaluations(problem), _LEAST_EFFORT)
