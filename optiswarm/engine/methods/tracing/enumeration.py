"""The front of a small discrete model, from trying every point. That is a proof, whatever its formulas hold."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optiswarm.engine.algorithms.auto.sequence import AutoParameters
from optiswarm.engine.core.scores import violations
from optiswarm.engine.fronts.archive import Archive
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.search.pieces import piece_size
from optiswarm.engine.methods.solving.budget import default_evaluations, search_effort
from optiswarm.engine.methods.solving.context import EXACT_WITHIN
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.methods.tuning.unseen import point_count
from optiswarm.engine.numerics.arrays import Flags, Matrix
from optiswarm.engine.numerics.random import new_rng

_MOST_EFFORT = 5.0  # it cannot be saved halfway
_BATCH_NUMBERS = 50_000


class Enumerated(NamedTuple):
    front: Matrix
    is_whole: bool  # it never became so large that points were dropped
    nearest: Matrix  # the point that breaks the constraints least, unless none has values


def is_enumerable(plan: Plan) -> bool:
    problem, stop, parameters = plan.problem, plan.stop, plan.parameters
    may_read = isinstance(parameters, AutoParameters) and parameters.structure and not plan.records_diversity
    if not (may_read and problem.model) or problem.space.unbounded.any():
        return False
    affordable = min(_MOST_EFFORT, (stop.seconds or math.inf) / 2) / search_effort(problem)
    return point_count(problem.space) <= min(stop.evaluations or default_evaluations(problem), affordable)


def enumerate_front(plan: Plan, spend: Callable[[int], None]) -> Enumerated:
    """As with one objective, points that need the tolerance of an equality count only if there are no others."""
    problem, model, variables = plan.problem, plan.problem.model, plan.problem.space.variables
    assert model and problem.trade_off
    functions, signs = Functions(replace(model, objectives=model.objectives[:1])), problem.trade_off.signs
    exact, tolerated = (Archive(len(signs), len(variables), None) for _ in range(2))
    evaluate, total = problem.evaluator(), int(point_count(problem.space))
    nearest, least = np.empty((0, len(variables))), math.inf
    batch = min(max(_BATCH_NUMBERS // (len(variables) + len(problem.constraints)), 1), piece_size(problem))
    for first in range(0, total, batch):
        rest = np.arange(first, min(first + batch, total))
        points = np.empty((len(rest), len(variables)))
        for j, variable in enumerate(variables):
            rest, place = np.divmod(rest, variable.value_count)
            points[:, j] = np.array(variable.values)[place] if variable.values else variable.lower + place
        spend(len(points))
        values, constraints = evaluate(points, new_rng(0))
        violation = np.where(np.isfinite(values).all(axis=1), violations(constraints), np.inf)
        if violation.min() < least:
            nearest, least = points[[violation.argmin()]], violation.min()
        points, values = points[violation == 0], values[violation == 0] * signs
        is_exact: Flags = np.ones(len(points), bool)
        if len(points) and model.is_equality.any():
            excess, terms = functions.excesses(points)
            is_exact &= (np.abs(excess) <= EXACT_WITHIN * terms)[:, model.is_equality].all(axis=1)
        for archive, rows in ((exact, is_exact), (tolerated, ~is_exact)):
            archive.add(points[rows], values[rows], np.empty((rows.sum(), 0)), np.zeros(rows.sum()))
    found = exact if len(exact) else tolerated
    return Enumerated(found.designs.copy(), not found.was_trimmed, nearest)
