"""Large neighbourhood search: most variables keep their best values, and the solver is given the rest."""

import numpy as np

from optiswarm.backends.messages import Task
from optiswarm.engine.methods.exact.branching import Brancher
from optiswarm.engine.methods.exact.calls import call_solver
from optiswarm.engine.methods.exact.proving import translated
from optiswarm.engine.methods.exact.scaling import means
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.numerics.arrays import Flags

_EFFORT_FOR_ONE = 0.2


def search_neighbourhoods(context: SolveContext, share: float, patience: float = np.inf) -> None:
    functions, effort = context.functions, context.effort(share)
    if not (context.best and context.best.is_feasible) or (translation := translated(context)) is None:
        return
    context.method = "neighbourhoods"
    f, brancher, n = translation.formulation, Brancher(context, translation, effort), len(functions.lower)
    movable = functions.is_discrete if functions.is_discrete.sum() >= 8 else functions.is_discrete | functions.is_real
    freed = 0.4  # it grows while the solver finishes, and shrinks when it does not
    failures = 0  # in a row; each lets the solver work longer, and so on more variables
    while effort > 0 and failures < patience:
        best = context.best
        is_held = np.append(movable & ~_neighbourhood(context, movable, freed), np.zeros(len(f.cost) - n, bool))
        part, cost = f.holding(is_held, translation.columns(best)), translation.cost(best.value)
        cutoff, seed = cost - 1e-4 * max(abs(cost), 1e-2), int(context.rng.integers(2**30))
        task = Task(part, min(_EFFORT_FOR_ONE * (1 + failures / 4), effort), seed, cutoff=cutoff, aim="points")
        report = call_solver(context, task, translation.point)
        if report.status == "failed":
            return
        if report.point is not None and part.cost @ report.point < cutoff:
            brancher.take(part, report.point)
        effort -= report.effort
        failures = 0 if context.best.value < best.value else failures + 1
        freed = max(0.8 * freed, 0.05) if report.status == "stopped" else min(1.12 * freed, 0.9)


def _neighbourhood(context: SolveContext, movable: Flags, share: float) -> Flags:
    """Variables that share constraints, since one of them can seldom move without the others."""
    derivatives, rng = context.functions.compact.derivatives, context.rng
    rows, columns = (each[derivatives.rows > 0] for each in (derivatives.rows, derivatives.columns))
    (m, n), kind = derivatives.shape, rng.integers(3)
    nearness = rng.random(n)
    if kind and len(rows):
        nearness = np.zeros(n)
        nearness[rng.choice(n, 2 if kind == 1 else 4)] = 1
        for _ in range(3):  # it spreads along the constraints, and thins out in long ones
            nearness = nearness + means(columns, means(rows, nearness[columns], m)[rows], n)
        nearness = (nearness + 1e-9) * rng.uniform(0.5, 1, n)
    places = np.flatnonzero(movable)
    chosen = np.zeros(len(movable), bool)
    chosen[places[np.argsort(-nearness[places])[: max(round(share * len(places)), 2)]]] = True
    return chosen
