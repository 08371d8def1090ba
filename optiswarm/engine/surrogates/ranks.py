"""The order of merit among results with several values, all to be minimised."""

import numpy as np

from optiswarm.engine.core.scores import violations
from optiswarm.engine.fronts.thinning import thin
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.surrogates.warping import LARGEST


def front_ranks(values: Matrix, constraints: Matrix) -> Vector:
    """0 on the front of the feasible results, 1 on the next, and so on. Infeasible ones come last; a failure is NaN."""
    import moocore

    excess = violations(np.ascontiguousarray(constraints))
    valid = np.isfinite(values).all(axis=1) & np.isfinite(excess)
    ranks = np.where(valid, float(len(values)), np.nan)
    if (feasible := valid & (excess == 0)).any():
        ranks[feasible] = moocore.pareto_rank(values[feasible])
    return ranks


def best_rows(values: Matrix, constraints: Matrix, count: int) -> Indices:
    """Up to `count` valid results, best first. A front that does not fit whole is thinned."""
    ranks = front_ranks(values, constraints)
    order = np.lexsort((violations(np.ascontiguousarray(constraints)), ranks))[: np.isfinite(ranks).sum()]
    if not 0 < count < len(order) or (last := ranks[order[count - 1]]) == len(values):
        return order[:count]
    whole, split = order[ranks[order] < last], order[ranks[order] == last]
    return np.append(whole, split[thin(values[split].clip(-LARGEST, LARGEST), count - len(whole))])
