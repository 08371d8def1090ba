"""Where a front may have further points (Klamroth, Lacour and Vanderpooten 2015). Values are to be minimised.

It is a union of boxes, each of which holds the values that are below its corner in every objective.
"""

from dataclasses import dataclass

import numpy as np

from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module


@dataclass
class SearchRegion:
    corners: Matrix  # the local upper bounds
    is_searched: Flags
    is_empty: Flags  # a search has proven it

    @classmethod
    def everywhere(cls, objectives: int) -> "SearchRegion":
        return cls(np.full((1, objectives), np.inf), np.zeros(1, bool), np.zeros(1, bool))

    def exclude(self, point: Vector) -> None:
        """Take out all that the point dominates. Each box that holds it gives way to one for each objective."""
        is_split = (point < self.corners).all(axis=1)
        split, others, new = self.corners[is_split], self.corners[~is_split], []
        for k, value in enumerate(point):
            lowered = np.unique(np.where(np.arange(len(point)) == k, value, split), axis=0)
            # Only a box that also ends at this value can hold one of the new ones.
            rivals = np.vstack((lowered, others[others[:, k] == value]))
            new += [corner for corner in lowered if (corner <= rivals).all(axis=1).sum() == 1]
        fresh = np.zeros(len(new), bool)
        self.corners = np.vstack((others, *new))
        self.is_searched = np.append(self.is_searched[~is_split], fresh)
        self.is_empty = np.append(self.is_empty[~is_split], fresh)

    def widest(self, points: Matrix, ranges: Vector) -> int | None:
        """The box to search next, so that a front that is cut short has its points spread out."""
        waiting = np.flatnonzero(~self.is_searched)
        if not len(waiting):
            return None
        corners = np.minimum(self.corners[waiting], points.max(axis=0) + ranges)
        # A corner lies close to the points that bound it, unless there is a gap between them.
        distances = scipy_module("spatial").cKDTree(points / ranges).query(corners / ranges)[0]
        return int(waiting[distances.argmax()])
