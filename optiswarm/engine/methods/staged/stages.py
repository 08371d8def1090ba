"""The order of the methods. Each stage passes over a model that it cannot take, and any may end the run."""

import logging
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from optiswarm.backends.registry import SOLVERS
from optiswarm.engine.core.space import WIDE
from optiswarm.engine.methods.exact.assembly import UntranslatableError
from optiswarm.engine.methods.exact.convexity import prove_if_convex
from optiswarm.engine.methods.exact.enumeration import enumerate_points
from optiswarm.engine.methods.exact.neighbourhoods import search_neighbourhoods
from optiswarm.engine.methods.exact.proving import prove
from optiswarm.engine.methods.fitting.least_squares import fit
from optiswarm.engine.methods.local.starts import first_points, many_starts, open_everything, polish, polish_starts
from optiswarm.engine.methods.solving.context import RunEndedError, SolveContext
from optiswarm.engine.methods.solving.far_points import follow_outwards
from optiswarm.engine.methods.solving.passing_over import TOO_LARGE, is_of_passing_over, passed_over
from optiswarm.engine.methods.staged.searching import (
    opening_search,
    search_everywhere,
    search_near_best,
    search_near_zero,
)
from optiswarm.engine.modelling.evaluating.derivatives import TooLargeError

log = logging.getLogger(__name__)

_FEW_VARIABLES = 10
_FEW_EVALUATIONS = 20  # a job with no more only wants the values at its start points
_LANDSCAPE_BUDGET = 2000  # evaluations for each variable, at most
_METHODS = {"solver": "The exact solver", "descent": "A local solve", "least-squares": "The least-squares method"}
_REASONS = {
    TooLargeError: TOO_LARGE,
    MemoryError: "It ran out of memory.",
    np.linalg.LinAlgError: "Its linear algebra broke down on the model's numbers.",
}


class Stage(NamedTuple):
    """A checkpoint names its stage, so a name must keep its meaning. A share is of the budget that is left."""

    name: str
    method: str  # what `used` calls it
    run: Callable[[SolveContext], None]
    applies: Callable[[SolveContext], bool] = lambda _: True

    def attempt(self, context: SolveContext, seed: int) -> None:
        context.method, context.rng = self.method, np.random.default_rng([seed, *self.name.encode()])
        try:
            if context.resumed or self.applies(context):
                self.run(context)
        except UntranslatableError as error:
            context.warn(str(error))
        except tuple(_REASONS) as error:
            log.info("The stage %s was given up: %r", self.name, error)
            reason = next(text for kind, text in _REASONS.items() if isinstance(error, kind))
            context.warn(passed_over(f"{_METHODS.get(self.method, 'A search')} was given up", reason))
            context.findings.solvers_are_done |= self.method == "solver"
        except RunEndedError as ended:
            if ended.reason in ("evaluations", "seconds") and self in STAGES and _has_missed_the_solvers(context):
                context.warn(passed_over("The run ended before an exact solver's turn", f"Raise stop.{ended.reason}."))
            raise
        finally:
            if context.findings.verdict:  # then nothing was lost
                context.findings.warnings = [each for each in context.findings.warnings if not is_of_passing_over(each)]


def _has_missed_the_solvers(context: SolveContext) -> bool:
    squares, at_work = context.functions.squares, [context.method] if context.left else []
    has_had_turn = context.findings.solvers_are_done or any(each.name in (*context.used, *at_work) for each in SOLVERS)
    return context.nominal > _FEW_EVALUATIONS and not (has_had_turn or (squares and squares.observed))


def _is_curved(context: SolveContext) -> bool:
    return not context.model.is_linear


def _is_curved_and_hard(context: SolveContext) -> bool:
    return _is_curved(context) and not context.findings.solvers_are_done


def _has_much_to_search(context: SolveContext) -> bool:
    return context.left > 0.1 * context.nominal


def _is_a_landscape(context: SolveContext) -> bool:
    """A few real variables in a box, with no constraints and no data to fit, which is where a search is at its best."""
    functions = context.functions
    is_boxed = functions.is_real.all() and (functions.upper - functions.lower <= WIDE).all()
    is_fit = functions.squares and functions.squares.observed
    return bool(is_boxed and len(functions.lower) <= _FEW_VARIABLES and not len(functions.is_equality) and not is_fit)


def _fit_first(context: SolveContext) -> None:
    """The square of one formula is a sum of squares only in name."""
    squares = context.functions.squares
    fit(context, 0.1 if squares and squares.observations == 1 and _is_a_landscape(context) else 0.7)


def _search_landscape(context: SolveContext) -> None:
    search_everywhere(context, min(0.92, _LANDSCAPE_BUDGET * len(context.functions.lower) / max(context.left, 1)))


def _is_an_unproven_landscape(context: SolveContext) -> bool:
    """Where the solvers have given up, the search gets the whole budget in any case."""
    return bool(context.plan.stop.evaluations) and _is_curved_and_hard(context) and _is_a_landscape(context)


STAGES = (
    Stage("start", "sample", first_points),
    Stage("enumerate", "enumeration", enumerate_points),
    Stage("fit", "least-squares", _fit_first),
    # Points of our own come first: they help a solver, and they can show it to be wrong.
    Stage("descend", "descent", partial(polish_starts, share=0.03), _is_curved),
    Stage("open", "search", opening_search, _is_curved),
    Stage("polish-opening", "descent", partial(polish, share=0.03), _is_curved),
    Stage("open-everything", "descent", partial(open_everything, share=0.04), _is_curved),
    Stage("prove-convex", "descent", prove_if_convex, _is_curved),
    Stage("prove-quickly", "solver", partial(prove, share=0.12)),
    Stage("look-outwards", "sample", follow_outwards),
    Stage("search-landscape", "search", _search_landscape, _is_an_unproven_landscape),
    Stage("many-starts", "descent", partial(many_starts, share=0.08), _is_curved_and_hard),
    Stage("improve", "neighbourhoods", partial(search_neighbourhoods, share=0.4, patience=20)),
    Stage("prove", "solver", partial(prove, share=0.6)),
    Stage("improve-again", "neighbourhoods", partial(search_neighbourhoods, share=0.95)),
    # What the solvers leave, which for a model that they cannot take is nearly all.
    Stage("search-near-zero", "search", partial(search_near_zero, share=0.45), _has_much_to_search),
    Stage("search", "search", partial(search_everywhere, share=0.88), _has_much_to_search),
    Stage("fit-again", "least-squares", partial(fit, share=0.5, from_best_only=True)),
    Stage("polish", "descent", partial(polish, share=0.3)),
    Stage("look-outwards-again", "sample", follow_outwards),
    Stage("search-near-best", "search", partial(search_near_best, share=0.8, reach=0.5)),
    Stage("polish-last", "descent", partial(polish, share=0.3)),
    Stage("search-nearer", "search", partial(search_near_best, share=1.0, reach=1e-3)),
)
