"""Where a front is most in need of another point."""

import numpy as np

from optiswarm.engine.fronts.indicators import nondominated
from optiswarm.engine.numerics.arrays import Indices, Matrix
from optiswarm.engine.numerics.lazy_scipy import scipy_module

SAME_WITHIN = 1e-6  # of the ranges
_MOST_CONSIDERED = 3000  # pairs


def widest_gaps(scaled: Matrix, tried: Indices) -> Indices:
    """Some pairs of points with room between them, the widest first. `scaled` are values as shares of their ranges."""
    front = np.flatnonzero(nondominated(scaled))
    pairs = front[np.column_stack(np.triu_indices(len(front), 1))]
    pairs = pairs[~np.isin(pairs @ (len(scaled), 1), tried @ (len(scaled), 1))]
    if not len(pairs):
        return pairs
    ends = scaled[pairs]
    middles, reach = ends.mean(axis=1), np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) / 2
    room = scipy_module("spatial").cKDTree(scaled[front]).query(middles)[0]
    are_neighbours = room >= 0.999 * reach
    # Other pairs only matter once no neighbours are left, as on a front of few points in three objectives or more.
    order = np.argsort(-room if are_neighbours.any() else reach, kind="stable")
    order = order[(are_neighbours | ~are_neighbours.any())[order]][:_MOST_CONSIDERED]
    corners = ends[order].max(axis=1)
    is_open = ~(scaled[front] < corners[:, None] - SAME_WITHIN).all(axis=2).any(axis=1)
    order = order[(is_open | are_neighbours[order]) & (reach[order] > SAME_WITHIN)]
    chosen: list[int] = []
    room = room[order]
    least = 0.6 * room.max(initial=0)
    while len(room) and room.max() > least:
        chosen.append(order[room.argmax()])
        room = np.minimum(room, np.linalg.norm(middles[order] - middles[chosen[-1]], axis=1))
    return pairs[chosen]
