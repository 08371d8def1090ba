"""What a run recorded of its population."""

from typing_extensions import TypedDict

from optiswarm.analysis.diversity import average_along
from optiswarm.engine.core.diversity import DiversityRecord
from optiswarm.replies.schema import documented


@documented
class Visited(TypedDict):
    """Points that a run evaluated: all of them, or an even sample of at most 2,048."""

    evaluations: list[int]
    """The number of each point's evaluation, from 1."""
    x: list[list[float]]


@documented
class RunDiversity(TypedDict):
    """A run's population after whole iterations, in columns of equal length. A long run is thinned evenly."""

    evaluations: list[int]
    iterations: list[int]
    diversity: list[float]
    """The mean distance of a coordinate from the population's median, as a share of the variable's range."""
    exploration: list[float]
    """The diversity in percent of the largest one here."""
    exploitation: list[float]
    """100 minus the exploration."""
    mean_exploration: float | None
    """The mean of `exploration` over the run's evaluations. It is null while the columns are empty."""
    visited: Visited | None
    """The points that the run evaluated, if the problem has two variables."""


def diversity_reply(record: DiversityRecord, dimension: int) -> RunDiversity:
    visited: Visited = {"evaluations": record.visited[:, 0].astype(int).tolist(), "x": record.visited[:, 1:].tolist()}
    return {
        "evaluations": record.evaluations.astype(int).tolist(),
        "iterations": record.iterations.astype(int).tolist(),
        "diversity": record.diversity.tolist(),
        "exploration": record.exploration.tolist(),
        "exploitation": (100 - record.exploration).tolist(),
        "mean_exploration": average_along(record.evaluations, record.exploration) if len(record) else None,
        "visited": visited if dimension == 2 else None,
    }
