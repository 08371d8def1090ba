"""Which point is best when values are noisy, and how good it really is."""

import numpy as np

from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.surrogates.cube import Cube
from optiswarm.engine.surrogates.evidence import Evidence, Observations
from optiswarm.engine.surrogates.gaussian_process import GaussianProcess, first_settings, tuned
from optiswarm.engine.surrogates.warping import Knee

_MOST_TUNED = 6  # constraints; the others borrow the settings of the last


@np.errstate(all="ignore")
def believed_best(space: Space, seen: Observations) -> tuple[int, float, float, Vector]:
    """The index of the point believed best, its estimated value with a standard error, and its constraints."""
    cube = Cube(space)
    evidence = Evidence(cube, seen, seen.points[:0])
    rows = np.flatnonzero(evidence.valid)
    if not len(rows):
        index = int(np.argmin(np.where(np.isfinite(seen.values), seen.values, np.inf)))
        return index, float(seen.values[index]), 0.0, seen.constraints[index]
    units = evidence.units[rows] if cube.dimension else np.zeros((len(rows), 1))
    unordered = cube.unordered if cube.dimension else np.zeros(1, dtype=bool)
    first = settings = first_settings(len(unordered), True)

    limits = evidence.all_constraints[rows]
    for k, column in enumerate(limits.T):
        if np.ptp(column):
            knee = Knee.of(column)
            warped = knee.warped(column)
            if k < _MOST_TUNED:
                settings = tuned(units, warped, unordered, first, True, 15)
            means = GaussianProcess(units, warped, unordered, settings).means()
            limits[:, k] = np.where(warped > 1, column, knee.restored(means))

    values = evidence.values[rows]
    violations = np.maximum(limits, 0).sum(axis=1)
    knee = Knee.of(values[violations == violations.min()] if (violations == 0).sum() > 4 else values)
    if values[violations.argmin()] > knee.middle + knee.scale and (violations == 0).sum() <= 4:
        knee = Knee(knee.middle, float(values[violations == violations.min()].max()) - knee.middle)
    warped = knee.warped(values)
    surrogate = GaussianProcess(units, warped, unordered, tuned(units, warped, unordered, first, True, 25))
    means, deviations = surrogate.predict(units)
    best = np.lexsort((means + deviations, violations))[0]
    error = knee.scale * surrogate.standard_error(units[best]) if np.ptp(values) else 0.0
    return int(rows[best]), float(knee.restored(means[best])), error, limits[best]
