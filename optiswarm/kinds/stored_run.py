"""What is stored of a run, in the same form for every kind of job."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Any

from optiswarm.engine.core.scores import ranking, scores_of
from optiswarm.replies.results import Design, ExplainedDesign, Optimality, StoredDesign

UNKNOWN: Optimality = {"status": "unknown", "bound": None, "gap": None, "conflict": None, "method": None}


@dataclass(frozen=True)
class StoredRun:
    """Where one run stands, named as the columns of `runs`."""

    run: int
    stop_reason: str | None
    value: float | None
    violation: float | None
    evaluations: int
    iterations: int
    seconds: float
    fraction: float
    design: StoredDesign | None
    history: bytes
    front: bytes | None = None
    scores_seen: Set[tuple[float, float]] = frozenset()  # violations and values, since its slice began; not stored
    failure: str | None = None  # what is known of why it found no point; not stored


def best_of(valued: Sequence[Any], maximize: bool) -> Any:
    return valued[ranking(scores_of([run.value for run in valued], [run.violation for run in valued], maximize))[0]]


def without_findings(stored: StoredDesign) -> Design:
    kept: Any = {name: value for name, value in stored.items() if name in Design.__annotations__}
    return kept


def with_explanation(stored: StoredDesign) -> ExplainedDesign:
    kept: Any = {name: value for name, value in stored.items() if name in ExplainedDesign.__annotations__}
    return kept
