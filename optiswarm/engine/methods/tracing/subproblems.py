"""The models of one objective whose answers lie on a front. Values here are all to be minimised."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from optiswarm.engine.core.axes import Axis
from optiswarm.engine.core.space import Group, Space, Variable
from optiswarm.engine.modelling.model import Constraint, Model
from optiswarm.engine.modelling.operations.elementwise import ABS, ADD, MULTIPLY, SUBTRACT
from optiswarm.engine.modelling.operations.reductions import matrix_product
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.engine.modelling.tree.structure import constant, number, take, variables
from optiswarm.engine.numerics.arrays import Indices, Vector
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.from_model import formula_problem

_SUM_WEIGHT = 0.01  # without the sum, an answer could be needlessly poor in an objective that does not bind


def weighted(model: Model, weights: Vector, limits: Sequence[Constraint] = ()) -> Problem:
    """Minimise a weighted sum of the objectives as they are written."""
    terms = [MULTIPLY(node, weight) for node, weight in zip(model.objectives, weights.tolist(), strict=True) if weight]
    constraints = (*model.constraints, *limits)
    return formula_problem(
        replace(model, objectives=(reduce(ADD, terms),), maximize=False, constraints=constraints), ()
    )


def at_most(objective: Node, sign: float, level: float, unit: float) -> Constraint:
    return _limit(_above(objective, sign, level, unit))


def other_than(space: Space, places: Indices, values: Vector) -> Constraint:
    """Some of these discrete variables must have another value. It is linear where they are at their bounds."""
    chosen = [space.variables[j] for j in places]
    steps = np.array([np.diff(each.values).min() if each.values else 1.0 for each in chosen])
    sides = np.array([int(x == each.lower) - int(x == each.upper) for x, each in zip(values, chosen, strict=True)])
    everything, distance = variables(0, (Axis(space.dimension),), False), number(0)
    for is_inside in np.unique(sides == 0).tolist():
        part = (sides == 0) == is_inside
        moves = SUBTRACT(take(everything, places[part], (Axis(int(part.sum())),)), constant(values[part]))
        weights = constant((1 if is_inside else sides[part]) / steps[part])
        distance = ADD(distance, matrix_product(weights, ABS(moves) if is_inside else moves))
    return _limit(SUBTRACT(number(0.5), distance))


def _above(objective: Node, sign: float, level: float, unit: float) -> Node:
    return MULTIPLY(SUBTRACT(objective, float(sign * level)), float(sign / unit))


def _limit(excess: Node) -> Constraint:
    return Constraint("an objective's limit", True, "<=", excess, number(0), excess)


def below(model: Model, signs: Vector, corner: Vector, ranges: Vector, direction: Vector) -> Problem:
    """Go as far below the corner as possible, along the direction (Pascoletti and Serafini 1984).

    A last variable is how far. At 0, every point that is no worse than the corner is feasible.
    """
    space, step = model.space, variables(model.space.dimension, (), False)
    scaled = [_above(*each) for each in zip(model.objectives, signs, corner, ranges, strict=True)]
    excesses = [
        SUBTRACT(each, MULTIPLY(step, float(d))) if d else each for each, d in zip(scaled, direction, strict=True)
    ]
    # The 1 keeps the value away from 0, so that a solver's relative gap is a share of the ranges.
    total = MULTIPLY(reduce(ADD, scaled), _SUM_WEIGHT if direction.any() else 1.0)
    objective = ADD(ADD(total, step), 1.0)
    reach = -2.0 if direction.any() else 0.0
    wider = Space([*space.variables, Variable(reach, 0.0)], [*space.groups, Group("step", space.dimension)])
    constraints = (*model.constraints, *map(_limit, excesses))
    return formula_problem(
        replace(model, space=wider, objectives=(objective,), maximize=False, constraints=constraints), ()
    )
