"""The points that ask hands out."""

from typing_extensions import TypedDict

from optiswarm.replies.results import NamedPoint
from optiswarm.replies.schema import documented


@documented
class Trial(TypedDict):
    """A point for you to evaluate."""

    id: int
    """Send it back with the result."""
    x: list[float]
    variables: NamedPoint
    """`x` by name."""


@documented
class TrialList(TypedDict):
    done: bool
    """Whether the job has ended, so that there will be no more trials."""
    trials: list[Trial]
