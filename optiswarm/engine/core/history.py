"""A run's convergence: the best so far against evaluations and iterations."""

from dataclasses import dataclass

import numpy as np

from optiswarm.engine.core.checkpoint import State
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


def next_row_at(recorded_at: int, spacing: int) -> int:
    """The evaluations from which a history may have its next row."""
    return recorded_at + recorded_at // spacing


class HistoryWriter:
    """The history of a run that is under way."""

    def __init__(self) -> None:
        self.numbers: list[float] = []  # row after row
        self.recorded_at = self.due_at = 0  # the evaluations at the last row, and from which the next may follow

    def add(self, evaluations: int, iterations: int, value: float, violation: float) -> None:
        self.numbers += (evaluations, iterations, value, violation)
        self.move_to(evaluations)

    def move_to(self, evaluations: int) -> None:
        self.recorded_at, self.due_at = evaluations, next_row_at(evaluations, SPACING)

    def read(self) -> History:
        return History(np.array(self.numbers, float).reshape(-1, 4))

    def state(self) -> State:
        return {"history": np.array(self.numbers, float), "recorded_at": self.recorded_at}

    def restore(self, state: State) -> None:
        self.numbers = state["history"].tolist()
        self.move_to(state["recorded_at"])


def attachment_of(data: bytes) -> bytes:
    return _parts(data)[1]


def _parts(data: bytes) -> tuple[bytes, bytes]:
    if data.startswith(_FORMAT):
        return data[4:], b""
    if not data.startswith(_WITH_ATTACHMENT):
        raise ValueError("This history was written in a format that this release does not know.")
    end = 8 + int.from_bytes(data[4:8], "little")
    return data[8:end], data[end:]
