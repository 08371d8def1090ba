"""How far a run's answer can be trusted."""

from dataclasses import dataclass
from typing import Literal, TypedDict

from optiswarm.engine.numerics.arrays import Vector

Status = Literal["proven", "local", "unknown", "infeasible", "unbounded"]
Side = Literal["lower", "upper"]


class ConflictPart(TypedDict):
    kind: Literal["constraint", "bound"]
    name: str
    side: Side | None
    row: int | None  # of a constraint
    value: float | None  # of a bound


@dataclass(frozen=True)
class FitStatistics:
    standard_errors: Vector  # NaN where there is none
    deviation: float
    degrees_of_freedom: int
    warnings: list[str]


@dataclass
class Assessment:
    status: Status
    bound: float | None  # in the caller's sense
    gap: float | None
    conflict: list[str] | None
    method: str | None
    prices: Vector | None = None
    fit: FitStatistics | None = None
    conflict_details: list[ConflictPart] | None = None
