"""Tries every point of a small discrete model. That is a proof, whatever its formulas hold."""

import math

import numpy as np

from optiswarm.engine.core.scores import violations
from optiswarm.engine.methods.exact.infeasibility import conclude_infeasible
from optiswarm.engine.methods.search.pieces import piece_size
from optiswarm.engine.methods.solving.budget import search_effort
from optiswarm.engine.methods.solving.context import EXACT_WITHIN, Candidate, SolveContext
from optiswarm.engine.numerics.random import new_rng

_MOST_EFFORT = 0.5
_BATCH_NUMBERS = 200_000
_MOST_MARKS = 50_000_000  # points times constraints
_MOST_CHECKS = 200  # of points that may owe their rank to round-off


def enumerate_points(context: SolveContext) -> None:
    functions, problem, variables = context.functions, context.plan.problem, context.model.space.variables
    if functions.is_real.any() or functions.is_discrete.sum() > 40 or problem.space.unbounded.any():
        return
    counts = [each.value_count for each in variables]
    total = math.prod(counts)
    most = min(context.left, context.effort(_MOST_EFFORT) / search_effort(problem))
    if total > max(most, 1) or total * len(problem.constraints) > _MOST_MARKS:
        return
    evaluate, broken, is_exact = problem.evaluator(), [], functions.is_equality
    batch = min(max(_BATCH_NUMBERS // (len(variables) + len(problem.constraints)), 1), piece_size(problem))
    checks = _MOST_CHECKS + total // batch
    for first in range(0, total, batch):
        rest = np.arange(first, min(first + batch, total))
        points = np.empty((len(rest), len(variables)))
        for j, variable in enumerate(variables):
            rest, place = np.divmod(rest, counts[j])
            points[:, j] = np.array(variable.values)[place] if variable.values else variable.lower + place
        context.spend(len(points))
        values, constraints = evaluate(points, new_rng(0))
        violation = np.where(np.isfinite(values), violations(constraints), np.inf)
        exact = violation == 0
        if is_exact.any() and exact.any():
            excess, terms = functions.excesses(points[exact])
            exact[exact] = (np.abs(excess) <= EXACT_WITHIN * terms)[:, is_exact].all(axis=1)
        order = np.lexsort((functions.sign * values, ~exact, violation))
        for k in order[violation[order] < np.inf]:  # the first is the best, unless round-off has made it so
            value = functions.sign * float(values[k])
            found = Candidate(points[k].copy(), value, float(violation[k]), constraints[k].copy(), bool(exact[k]))
            if not context.is_better(found):
                break
            if (checks := checks - 1) < 0:
                return
            context.keep(found)
        if not (context.best and context.best.is_feasible):
            broken.append(~(problem.reported(constraints[np.isfinite(values)]) <= 0))
    if context.best and context.best.is_feasible:
        context.findings.bound = context.best.value
        context.conclude("proven")
    if context.best:
        marks = np.concatenate(broken)
        if marks.any(axis=1).all():
            conclude_infeasible(context, lambda rows: bool(marks[:, rows].any(axis=1).all()))
