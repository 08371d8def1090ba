"""The state of a webhook."""

from datetime import datetime
from typing import Literal

from typing_extensions import TypedDict

from optiswarm.replies.schema import documented


@documented
class Delivery(TypedDict):
    """The delivery state of a webhook."""

    url: str
    status: Literal["pending", "delivered", "failed"]
    """`pending` until the work has ended, and between attempts."""
    attempts: int
    last_attempt_at: datetime | None
    last_error: str | None
