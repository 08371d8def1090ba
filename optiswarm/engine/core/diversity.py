"""The measure of diversity, and a run's record of it."""

from dataclasses import dataclass

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector

_FORMAT = b"OSD1"


def diversity_of(positions: Matrix, widths: Vector) -> float:
    """The mean distance of a coordinate from its median (Hussain et al. 2019), as a share of its range.

    Fixed variables do not count.
    """
    ordered, half, free = np.sort(positions, axis=0), len(positions) // 2, widths > 0
    # Two agents on opposite sides of the median are together as far from it as they are from each other.
    distances = (ordered[len(ordered) - half :] - ordered[:half]).sum(axis=0)
    return float((distances[free] / widths[free]).sum()) / (len(positions) * max(int(free.sum()), 1))


@dataclass(frozen=True)
class DiversityRecord:
    rows: Matrix  # evaluations, iterations, diversity
    visited: Matrix  # the number of an evaluation, from 1, and its two variables

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def evaluations(self) -> Vector:
        return self.rows[:, 0]

    @property
    def iterations(self) -> Vector:
        return self.rows[:, 1]

    @property
    def diversity(self) -> Vector:
        return self.rows[:, 2]

    @property
    def exploration(self) -> Vector:
        """In percent of the largest diversity. Exploitation is the rest of 100."""
        return 100 * (self.diversity / (self.diversity.max(initial=0) or 1))

    def to_bytes(self) -> bytes:
        return _FORMAT + len(self).to_bytes(4, "little") + np.vstack((self.rows, self.visited)).astype("<f8").tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "DiversityRecord":
        if not data.startswith(_FORMAT):
            raise ValueError("This diversity was written in a format that this release does not know.")
        count, both = int.from_bytes(data[4:8], "little"), np.frombuffer(data[8:], "<f8").reshape(-1, 3)
        return cls(both[:count], both[count:])


NO_RECORD = DiversityRecord(np.empty((0, 3)), np.empty((0, 3)))
