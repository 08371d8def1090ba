"""A run's convergence: the best so far against evaluations and iterations."""

from dataclasses import dataclass

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector

# Points lie at least 1/64 of the evaluations so far apart. That keeps early detail, never removes a point
# that a stream has sent, and bounds their number by 64 (1 + ln(evaluations / 64)): 1,300 at 1e10.
SPACING = 64
_FORMAT, _WITH_ATTACHMENT = b"OSH1", b"OSH2"


@dataclass(frozen=True)
class History:
    rows: Matrix  # evaluations, iterations, value, violation

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def evaluations(self) -> Vector:
        return self.rows[:, 0]

    @property
    def iterations(self) -> Vector:
        return self.rows[:, 1]

    @property
    def value(self) -> Vector:
        return self.rows[:, 2]

    @property
    def violation(self) -> Vector:
        return self.rows[:, 3]

    def columns(self, start: int = 0) -> dict[str, list]:
        return {
            "evaluations": self.evaluations[start:].astype(np.int64).tolist(),
            "iterations": self.iterations[start:].astype(np.int64).tolist(),
            "value": self.value[start:].tolist(),
            "violation": self.violation[start:].tolist(),
        }

    def to_bytes(self, attachment: bytes = b"") -> bytes:
        """An `attachment` is another record of the run, which is stored with its history."""
        rows = self.rows.astype("<f8").tobytes()
        return _WITH_ATTACHMENT + len(rows).to_bytes(4, "little") + rows + attachment if attachment else _FORMAT + rows

    @classmethod
    def from_bytes(cls, data: bytes) -> "History":
        return cls(np.frombuffer(_parts(data)[0], "<f8").reshape(-1, 4))


def attachment_of(data: bytes) -> bytes:
    return _parts(data)[1]


def _parts(data: bytes) -> tuple[bytes, bytes]:
    if data.startswith(_FORMAT):
        return data[4:], b""
    if not data.startswith(_WITH_ATTACHMENT):
        raise ValueError("This history was written in a format that this release does not know.")
    end = 8 + int.from_bytes(data[4:8], "little")
    return data[8:end], data[end:]
