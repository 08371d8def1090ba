"""What it means when the best point lies very far out, in a direction that has no bound."""

import numpy as np

from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.methods.solving.projection import projected
from optiswarm.engine.numerics.arrays import Flags, Vector

_FAR, _WORTH_FOLLOWING = 1e13, 1e6
_STRIDE, _FARTHEST = 1e6, 1e300
_BEYOND_DOUBT = 1e100  # of a value or a variable, when the next stride overflows


def far_variables(functions: Functions, x: Vector, far: float = _FAR) -> Flags:
    return ((x > far) & (functions.upper == np.inf)) | ((x < -far) & (functions.lower == -np.inf))


def follow_outwards(context: SolveContext) -> None:
    """The model is unbounded if each stride outwards stays feasible and gains no less than the last, to overflow."""
    best, functions = context.best, context.functions
    if not (best and best.is_feasible) or np.isfinite(context.findings.bound):
        return
    if (
        best.value < -_FARTHEST and context.model.space.unbounded.any()
    ):  # it has overflowed already, as exp(x) soon does
        context.conclude("unbounded")
    farthest = float(np.abs(best.x[far_variables(functions, best.x, _WORTH_FOLLOWING)]).max(initial=0))
    for threshold in (1e-3 * farthest, 1e3) if farthest else ():
        if _gains_to_overflow(context, best.x, far_variables(functions, best.x, threshold)):
            context.conclude("unbounded")


def _gains_to_overflow(context: SolveContext, x: Vector, moving: Flags) -> bool:
    functions = context.functions
    value, gain = functions.at(x).value, 0.0
    while np.abs(x).max() < _FARTHEST:
        context.spend()
        x = projected(context, np.where(moving, _STRIDE * x, x), holds_bounds=True)
        there = functions.at(x)
        if not there.is_defined:
            return max(-value, np.abs(x).max()) > _BEYOND_DOUBT and (gain > 0 or -value > _BEYOND_DOUBT)
        excess = np.where(functions.is_equality, np.abs(there.excess), there.excess)
        if (excess > 4 * there.allowance).any() or value - there.value <= 0.999 * gain:
            return False
        true_value, broken = context.cancellation.truth_at(x)
        if broken or true_value is not None:
            return False
        value, gain = there.value, value - there.value
    return gain > 0
