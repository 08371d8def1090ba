"""Making and evaluating instances of the built-in problems."""

import numpy as np

from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import Options
from optiswarm.engine.problems.registry import PROBLEMS
from tests.engine.draws import Draws


def instance(name, **options):
    return PROBLEMS.find(name).instance(Options(**options))


def bounds_of(problem):
    return [(variable.lower, variable.upper) for variable in problem.space.variables]


def sample(problem, count):
    space = problem.space
    return space.decode(np.random.default_rng(0).uniform(space.lower, space.upper, (count, space.dimension)))


def evaluate(problem, points):
    return problem.evaluator()(np.array(points, dtype=float), new_rng(0))


def noiseless(name, problem, points):
    values, _ = evaluate(problem, points)
    return values - Draws(new_rng(0)).singly(len(values)) if PROBLEMS.find(name).noisy else values
