"""The replies to probes."""

from typing import Literal

from typing_extensions import TypedDict

from optiswarm.replies.schema import documented


@documented
class Health(TypedDict):
    status: Literal["ok"]
    version: str


@documented
class Readiness(Health):
    parts: dict[str, str]
    """The state of each dependency."""
