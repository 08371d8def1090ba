"""The search that `auto` uses on black boxes, as one method among the others."""

from dataclasses import asdict, replace

import numpy as np

from optiswarm.engine.core.checkpoint import State, nest, unnest
from optiswarm.engine.core.space import WIDE, Space, Variable
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.methods.solving.budget import search_effort
from optiswarm.engine.methods.solving.context import Candidate, RunEndedError, SolveContext
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.random import new_rng

_OPENING_SHARE, _OPENING_EFFORT = 0.05, 0.06
_PROJECTED_EVERY = 1.5  # times the evaluations so far


def opening_search(context: SolveContext) -> None:
    """Short. It gives the solvers a point to beat, and gives us a way to catch them out."""
    most = min(
        _OPENING_SHARE * min(context.left, context.nominal), _OPENING_EFFORT / search_effort(context.plan.problem)
    )
    if most >= 2 * context.plan.population:
        _search(context, _warped(context), Stop(evaluations=int(most)), context.plan.start, counts_iterations=False)


def search_near_zero(context: SolveContext, share: float) -> None:
    """A huge bound often stands for none, and then the answer lies in a tiny part of the box."""
    functions = context.functions
    if (np.isfinite(functions.upper - functions.lower) & (functions.upper - functions.lower > WIDE)).any():
        _search(context, _warped(context), context.share(share), context.plan.start)


def search_everywhere(context: SolveContext, share: float) -> None:
    _search(context, context.model.space, context.share(share), context.plan.start)


def search_near_best(context: SolveContext, share: float, reach: float) -> None:
    """In a box about the best point, whose size follows that point and not the bounds."""
    # The box must be the same when the stage is resumed, after the best point has moved.
    centre = context.resumed["start"] if context.resumed else context.best.x[None] if context.best else np.empty(0)
    if not centre.size:
        _search(context, context.model.space, context.share(share), centre)
        return
    radii = reach * context.functions.sizes(centre[0])
    variables = list(map(_about, context.model.space.variables, centre[0].tolist(), radii.tolist()))
    _search(context, Space(variables, context.model.space.groups), context.share(share), centre)


def _about(variable: Variable, centre: float, radius: float) -> Variable:
    if variable.values:
        return variable
    radius = float(max(round(radius), 2)) if variable.integer else radius
    return replace(variable, lower=max(variable.lower, centre - radius), upper=min(variable.upper, centre + radius))


def _warped(context: SolveContext) -> Space:
    return Space(context.model.space.variables, context.model.space.groups, warps_wide=True)


def _search(context: SolveContext, space: Space, stop: Stop, start: Matrix, counts_iterations: bool = True) -> None:
    plan, seed, resumed = context.plan, int(context.rng.integers(2**53)), context.resumed
    offered = 0  # the search's count when its best point was last offered
    if resumed:
        stop, offered = Stop(**unnest("stop", resumed)), resumed["offered"]
    elif counts_iterations and context.iterations == plan.stop.iterations:
        return
    context.check_stops()
    inner = replace(plan, problem=replace(plan.problem, space=space), stop=stop, start=start)
    search = Search(inner, seed).resume(resumed["search"].tobytes()) if resumed else Search(inner, seed)

    def state() -> State:
        saved = np.frombuffer(search.save(), np.uint8)
        return {"search": saved, "offered": offered, "start": start, **nest("stop", asdict(stop))}

    evaluate, no_noise, has_equalities = plan.problem.evaluator(), new_rng(0), bool(context.functions.is_equality.any())
    origin = context.pacer.now() - search.seconds
    while search.stop_reason is None:
        context.check_stops()
        iterations, points = search.iterations, search.ask()[: context.left]
        context.iterations += search.iterations - iterations if counts_iterations else 0
        is_whole = search.pieces.advance(evaluate, points, no_noise)
        search.seconds = context.pacer.now() - origin
        if not is_whole:
            context.pacer.rest(state)
            continue
        is_last = len(points) == context.left
        (search.observe if is_last else search.tell)(*search.pieces.take())
        context.count(len(points))
        is_due = is_last or search.stop_reason or search.evaluations > _PROJECTED_EVERY * offered
        if search.improved_at > offered and (is_due or not has_equalities):
            offered = search.evaluations
            _offer_best(context, search, has_equalities)
        context.record()
        if is_last:
            raise RunEndedError("evaluations")
        if search.stop_reason is None:
            context.pacer.rest(state)


def _offer_best(context: SolveContext, search: Search, has_equalities: bool) -> None:
    score, x, constraints = search.leader
    if not has_equalities:
        context.keep(Candidate(x, score.imag, score.real, constraints.copy(), score.real == 0))
    elif context.left > 1:  # the search spends the tolerance on the objective, and this takes it back
        offer(context, x)
    elif found := context.judge(x):
        context.keep(replace(found, exact=False))
