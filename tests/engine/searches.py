"""Problems written in NumPy, and searches that show every point they evaluate."""

import numpy as np

from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.problems.base import Problem
from optiswarm.inputs.base import parse

BOX = (Variable(-3.0, 5.0), Variable(1.0, 4.0), Variable(-20.0, -0.5))


def bowl(points):
    return ((points - 1.25) ** 2).sum(axis=1)


def problem_of(objective=bowl, variables=BOX, constraints=(), maximize=False):
    def evaluate(points, rng):
        limits = np.empty((len(points), len(constraints)))
        for k, constraint in enumerate(constraints):
            limits[:, k] = constraint(points)
        return np.array(objective(points), dtype=float), limits

    names = tuple(f"g{k}" for k in range(len(constraints)))
    return Problem(Space(variables), lambda: evaluate, names, maximize)


def plan_of(algorithm, problem=None, *, population=None, parameters=None, start=(), **limits):
    problem = problem or problem_of()
    return Plan(
        problem,
        algorithm,
        parse(algorithm.about.parameters, parameters or {}),
        population or max(algorithm.about.least_population, 10),
        Stop(**limits),
        np.array(start, dtype=float).reshape(-1, problem.space.dimension),
    )


def step(search):
    """Evaluate one batch, and return its points."""
    points = search.ask().copy()
    search.tell(*search.plan.problem.evaluator()(points, None))
    return points


def finish(search):
    """Search to the end, and return every point in order."""
    batches = []
    while search.stop_reason is None:
        batches.append(step(search))
        assert len(batches[-1]) > 0
        assert len(batches) < 50_000, "the search does not stop"
    return np.vstack(batches)


def outcome(search):
    return search.best, search.history.to_bytes(), search.evaluations, search.iterations, search.stop_reason
