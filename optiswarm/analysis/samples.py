"""What a comparison is made from."""

from dataclasses import dataclass, field
from typing import Any, Literal

from optiswarm.engine.core.scores import Scores
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.replies.comparison import Indicator, PublishedFigures
from optiswarm.replies.results import Design
from optiswarm.replies.status import Status


@dataclass(frozen=True)
class Sample:
    """The finished runs of one job."""

    algorithm: str  # the labels
    problem: str
    job: str
    status: Status
    scores: Scores  # to minimise, as in the engine
    evaluations: Vector  # these two leave out uploaded runs that came without them
    seconds: Vector
    maximize: bool = False
    best: Design | None = None  # the design of the best of them
    spec: dict[str, Any] = field(default_factory=dict)
    best_known: float | None = None
    published: PublishedFigures | None = None
    indicator: Indicator | None = None  # what the scores are, where there are several objectives
    computed_by: Literal["caller"] | None = None

    @property
    def feasible_values(self) -> Vector:
        return self.scores.imag[self.scores.real == 0] * (-1 if self.maximize else 1)
