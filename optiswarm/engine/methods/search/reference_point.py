"""The hypervolume's reference point, which all runs and jobs of one problem share."""

import weakref

import numpy as np

from optiswarm.engine.algorithms.several.genetic import GeneticParameters
from optiswarm.engine.algorithms.several.nsga2 import Nsga2
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.fronts.indicators import nondominated
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.problems.base import Problem

_MOST_EVALUATIONS, _FEWEST_EVALUATIONS = 4000, 200
_WORK = 200_000_000  # of the whole pilot, in the units of `Problem.work`
_WORK_OF_A_VARIABLE = 100
_MARGIN = 0.2  # of the front's extent: a longer search finds ends that the pilot did not

_known: dict[int, Vector | None] = {}  # by the identity of a problem, for as long as that lives


def reference_point_of(problem: Problem) -> Vector | None:
    """The trade-off's own, or for formulas one a little beyond the front of a short search with a fixed seed.

    None leaves it to each run: the problem is a caller's to evaluate, or that search found nothing feasible.
    """
    assert problem.trade_off is not None
    if problem.trade_off.reference_point is not None:
        return np.array(problem.trade_off.reference_point, float)
    if not problem.work:
        return None
    if id(problem) not in _known:
        _known[id(problem)] = _from_pilot(problem, problem.trade_off.signs)
        weakref.finalize(problem, _known.pop, id(problem), None)
    return _known[id(problem)]


def _from_pilot(problem: Problem, signs: Vector) -> Vector | None:
    affordable = _WORK // (problem.work + _WORK_OF_A_VARIABLE * problem.space.dimension)
    evaluations = min(max(affordable, _FEWEST_EVALUATIONS), _MOST_EVALUATIONS)
    plan = Plan(problem, Nsga2, GeneticParameters(), max(evaluations // 80, 20), Stop(evaluations=evaluations))
    pilot = FrontSearch(plan, seed=0)
    pilot.advance()
    algorithm = pilot.algorithm
    assert isinstance(algorithm, Nsga2)
    feasible = algorithm.values[algorithm.violations == 0]
    if not len(feasible):
        return None
    front = feasible[nondominated(feasible)]
    worst, extent = front.max(axis=0), np.ptp(front, axis=0)
    # Objectives that do not conflict have a front of one point, whose extent says nothing of their scale.
    scale = np.where(worst == 0, 1.0, np.abs(worst))
    return (worst + _MARGIN * np.where(extent > 1e-9 * scale, extent, scale)) * signs
