"""The solvers, and the choice among them."""

from optiswarm.backends.highs import HIGHS
from optiswarm.backends.messages import Solver
from optiswarm.backends.scip import SCIP

SOLVERS = [HIGHS, SCIP]  # in order of preference


def solver_for(needs: set[str]) -> Solver:
    return next(each for each in SOLVERS if needs <= each.takes)
