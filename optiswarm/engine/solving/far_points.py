"""What it means when the best point lies as far out as a search looks."""

import numpy as np

from optiswarm.engine.numerics.arrays import Flags, Vector
from optiswarm.engine.solving.functions import Functions
from optiswarm.engine.solving.ledger import Ledger

_FAR = 1e13
_STRIDE, _FARTHEST = 1e4, 1e300
_BEYOND_DOUBT = 1e100  # of a value or a variable, when the next stride overflows


def far_variables(functions: Functions, x: Vector) -> Flags:
    return ((x > _FAR) & (functions.upper == np.inf)) | ((x < -_FAR) & (functions.lower == -np.inf))


def follow_outwards(ledger: Ledger) -> None:
    """The model is unbounded if each stride outwards stays feasible and gains no less than the last, to overflow."""
    best, functions = ledger.best, ledger.functions
    if not (best and best.is_feasible and far_variables(functions, best.x).any()):
        return
    is_open = np.where(best.x > 0, functions.upper == np.inf, functions.lower == -np.inf)
    for moving in (far_variables(functions, best.x), is_open & (np.abs(best.x) > 1e3)):
        x, value, gain = best.x.copy(), best.value, 0.0
        while np.abs(x).max() < _FARTHEST:
            x[moving] *= _STRIDE
            ledger.spend()
            further = ledger.judge(x)
            if further is None and max(-value, np.abs(x).max()) > _BEYOND_DOUBT and gain:
                ledger.conclude("unbounded")
            if not (further and further.is_feasible and value - further.value > 0.999 * gain):
                break
            value, gain = further.value, value - further.value
        else:
            ledger.conclude("unbounded")
