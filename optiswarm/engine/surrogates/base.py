"""What proposers share, however many objectives they serve: the opening, new points only, and their state."""

from typing import ClassVar

import numpy as np

from optiswarm.engine.core.checkpoint import CheckpointError, State
from optiswarm.engine.core.space import Space
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.surrogates.cube import Cube, squared_distances
from optiswarm.engine.surrogates.evidence import Evidence, Observations


class BaseProposer:
    _SAVED: ClassVar[tuple[str, ...]]
    opening: int  # how many points are spread out before surrogates choose

    def __init__(self, space: Space, seed: int, budget: int) -> None:
        self._cube, self._seed, self._budget = Cube(space), seed, budget
        self._asked = 0

    def state(self) -> State:
        values = {name: getattr(self, f"_{name}") for name in self._SAVED}
        return {name: value.copy() if isinstance(value, np.ndarray) else value for name, value in values.items()}

    def restore(self, state: State) -> None:
        if state.keys() != set(self._SAVED):
            raise CheckpointError("The checkpoint holds other state than the proposer has.")
        for name, value in state.items():
            setattr(self, f"_{name}", value.copy() if isinstance(value, np.ndarray) else value)

    @np.errstate(all="ignore")
    def propose(self, seen: Observations, pending: Matrix) -> Vector:
        """An allowed point; a new one, unless values are noisy or none is found."""
        cube = self._cube
        if not cube.dimension:
            return cube.points(np.empty((1, 0)))[0]
        self._rng = np.random.default_rng([self._seed, self._asked])
        self._asked += 1
        self._evidence = evidence = Evidence(cube, seen, pending)
        self._taken = {tuple(point) for point in [*seen.points.tolist(), *pending.tolist()]}
        count = len(evidence.units) + len(evidence.pending)
        point = None if count < self.opening or len(evidence.order) < 2 else self._choose(seen, count)
        return self._spread(count) if point is None else point

    def _choose(self, seen: Observations, count: int) -> Vector | None:
        """By the surrogates, when `count` points have been tried or are pending."""
        raise NotImplementedError

    def _spread(self, count: int) -> Vector:
        """A point of a Latin hypercube that begins near the middle, or else one far from all others."""
        cube, evidence, rng = self._cube, self._evidence, self._rng
        if count < self.opening:
            strata = np.random.default_rng([self._seed, 0, 1]).random((self.opening - 1, cube.dimension))
            unit = rng.random(cube.dimension)
            if count:
                unit = (strata.argsort(axis=0)[count - 1] + unit) / (self.opening - 1)
            unit = np.where(cube.unordered, unit, 0.5 + (unit - 0.5) * (0.9 if count else 0.2))
            if (point := self._first_new(unit[None])) is not None:
                return point
        taken = np.vstack((evidence.units, evidence.pending))
        for tries in (30, 5000):
            units = cube.snapped(rng.random((tries, cube.dimension)))
            room = squared_distances(units[:30], taken, cube.unordered).min(axis=1)
            units[:30] = units[np.argsort(-room, kind="stable")]
            if (point := self._first_new(units)) is not None:
                return point
        return cube.points(units[:1])[0]

    def _first_new(self, units: Matrix) -> Vector | None:
        points = self._cube.points(units[np.isfinite(units).all(axis=1)])
        return next((point for point in points if tuple(point.tolist()) not in self._taken), None)
