"""The body that a webhook's receiver gets."""

from datetime import datetime
from typing import TypeVar, cast

from typing_extensions import TypedDict

from optiswarm.replies.schema import documented
from optiswarm_service.replies.experiments import Experiment, ExperimentState
from optiswarm_service.replies.jobs import Job, JobState

State = TypeVar("State", JobState, ExperimentState)


@documented
class JobWebhook(TypedDict):
    type: str
    """`job.succeeded`, `job.failed` or `job.cancelled`."""
    timestamp: datetime | None
    """When the job ended."""
    data: JobState


@documented
class ExperimentWebhook(TypedDict):
    type: str
    """`experiment.succeeded`, `experiment.failed` or `experiment.cancelled`."""
    timestamp: datetime | None
    """When the experiment ended."""
    data: ExperimentState


def job_webhook(job: Job) -> JobWebhook:
    return {"type": f"job.{job['status']}", "timestamp": job["finished_at"], "data": _without_delivery(job)}


def experiment_webhook(experiment: Experiment) -> ExperimentWebhook:
    return {
        "type": f"experiment.{experiment['status']}",
        "timestamp": experiment["finished_at"],
        "data": _without_delivery(experiment),
    }


def _without_delivery(reply: State) -> State:
    """So that every attempt has the same body."""
    return cast(State, {name: value for name, value in reply.items() if name != "webhook"})
