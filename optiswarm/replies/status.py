"""The state of a job, an experiment or a run."""

from typing import Literal

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
