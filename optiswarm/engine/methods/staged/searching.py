"""The search that `auto` uses on black boxes, as one method among the others."""

from dataclasses import asdict, replace

import numpy as np

from optiswarm.engine.core.checkpoint import State, nest, unnest
from optiswarm.engine.core.space import WIDE, Space, Variable
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.methods.solving.budget import search_effort
from optiswarm.engine.methods.solving.context import Candidate, Ledger, RunEndedError
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.random import new_rng

_OPENING_SHARE, _OPENING_EFFORT = 0.05, 0.06
_PROJECTED_EVERY = 1.5  # times the evaluations so far


def opening_search(ledger: Ledger) -> None:
    """Short. It gives the solvers a point to beat, and gives us a way to catch them out."""
    most = min(_OPENING_SHARE * min(ledger.left, ledger.nominal), _OPENING_EFFORT / search_effort(ledger.plan.problem))
    if most >= 2 * ledger.plan.population:
        _search(ledger, _warped(ledger), Stop(evaluations=int(most)), ledger.plan.start, counts_iterations=False)


def search_near_zero(ledger: Ledger, share: float) -> None:
    """A huge bound often stands for none, and then the answer lies in a tiny part of the box."""
    functions = ledger.functions
    if (np.isfinite(functions.upper - functions.lower) & (functions.upper - functions.lower > WIDE)).any():
        _search(ledger, _warped(ledger), ledger.share(share), ledger.plan.start)


def search_everywhere(ledger: Ledger, share: float) -> None:
    _search(ledger, ledger.model.space, ledger.share(share), ledger.plan.start)


def search_near_best(ledger: Ledger, share: float, reach: float) -> None:
    """In a box about the best point, whose size follows that point and not the bounds."""
    # The box must be the same when the stage is resumed, after the best point has moved.
    centre = ledger.resumed["start"] if ledger.resumed else ledger.best.x[None] if ledger.best else np.empty(0)
    if not centre.size:
        _search(ledger, ledger.model.space, ledger.share(share), centre)
        return
    radii = reach * ledger.functions.sizes(centre[0])
    variables = list(map(_about, ledger.model.space.variables, centre[0].tolist(), radii.tolist()))
    _search(ledger, Space(variables, ledger.model.space.groups), ledger.share(share), centre)


def _about(variable: Variable, centre: float, radius: float) -> Variable:
    if variable.values:
        return variable
    radius = float(max(round(radius), 2)) if variable.integer else radius
    return replace(variable, lower=max(variable.lower, centre - radius), upper=min(variable.upper, centre + radius))


def _warped(ledger: Ledger) -> Space:
    return Space(ledger.model.space.variables, ledger.model.space.groups, warps_wide=True)


def _search(ledger: Ledger, space: Space, stop: Stop, start: Matrix, counts_iterations: bool = True) -> None:
    plan, seed, resumed = ledger.plan, int(ledger.rng.integers(2**53)), ledger.resumed
    offered = 0  # the search's count when its best point was last offered
    if resumed:
        stop, offered = Stop(**unnest("stop", resumed)), resumed["offered"]
    elif counts_iterations and ledger.iterations == plan.stop.iterations:
        return
    ledger.check_stops()
    inner = replace(plan, problem=replace(plan.problem, space=space), stop=stop, start=start)
    search = Search.load(inner, seed, resumed["search"].tobytes()) if resumed else Search(inner, seed)

    def state() -> State:
        saved = np.frombuffer(search.save(), np.uint8)
        return {"search": saved, "offered": offered, "start": start, **nest("stop", asdict(stop))}

    evaluate, no_noise, has_equalities = plan.problem.evaluator(), new_rng(0), bool(ledger.functions.is_equality.any())
    origin = ledger.pacer.now() - search.seconds
    while search.stop_reason is None:
        ledger.check_stops()
        iterations, points = search.iterations, search.ask()[: ledger.left]
        ledger.iterations += search.iterations - iterations if counts_iterations else 0
        is_whole = search.pieces.advance(evaluate, points, no_noise)
        search.seconds = ledger.pacer.now() - origin
        if not is_whole:
            ledger.pacer.rest(state)
            continue
        is_last = len(points) == ledger.left
        (search.observe if is_last else search.tell)(*search.pieces.take())
        ledger.count(len(points))
        is_due = is_last or search.stop_reason or search.evaluations > _PROJECTED_EVERY * offered
        if search.improved_at > offered and (is_due or not has_equalities):
            offered = search.evaluations
            _offer_best(ledger, search, has_equalities)
        ledger.record()
        if is_last:
            raise RunEndedError("evaluations")
        if search.stop_reason is None:
            ledger.pacer.rest(state)


def _offer_best(ledger: Ledger, search: Search, has_equalities: bool) -> None:
    score, x, constraints = search.leader
    if not has_equalities:
        ledger.keep(Candidate(x, score.imag, score.real, constraints.copy(), score.real == 0))
    elif ledger.left > 1:  # the search spends the tolerance on the objective, and this takes it back
        offer(ledger, x)
    elif found := ledger.judge(x):
        ledger.keep(replace(found, exact=False))
