"""A job."""

from datetime import datetime
from typing import Annotated, Any, NotRequired

from typing_extensions import TypedDict

from optiswarm.kinds.registry import KINDS
from optiswarm.replies.delivery import Delivery
from optiswarm.replies.fronts import Objective
from optiswarm.replies.results import Result
from optiswarm.replies.schema import SchemaOf, documented
from optiswarm.replies.status import Status
from optiswarm.requests.job import JobSpec
from optiswarm.store.schema import Record
from optiswarm.store.submissions import UNFINISHED


@documented
class Progress(TypedDict):
    runs_done: int
    runs: int
    evaluations: int
    fraction: float
    """The share of the work that is done, from 0 to 1."""
    best_value: float | None


@documented
class JobState(TypedDict):
    """A job without its `webhook`."""

    id: str
    status: Status
    done: bool
    """Whether it has ended: succeeded, failed or been cancelled."""
    kind: str
    """`built-in`, `formulas`, `external` or `uploaded`. Later releases may add others."""
    method: str | None
    """How its runs are made: `search`, `solving`, `tracing`, `surrogates` or `trials`. Later releases may add others.

    It is null for uploaded runs, and for a job that release 0.2.0 or an earlier one accepted.
    """
    spec: Annotated[dict[str, Any], SchemaOf(JobSpec)]
    """The request with every default filled in. It can be posted again, unless the caller computes its runs."""
    experiment: str | None
    """The id of the experiment that it belongs to."""
    objectives: NotRequired[list[Objective]]
    """The objectives, if there are several. The job's progress, histories and summary then show the hypervolume."""
    progress: Progress
    result: Result | None
    """The best result so far. It is kept when the job is cancelled."""
    error: str | None
    """Why the job failed."""
    warnings: list[str]
    version: str
    """The release that accepted the job."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    links: dict[str, str]
    """The paths of the job's routes, by name. Append one to the service's URL."""


@documented
class Job(JobState):
    """One algorithm on one problem, run a number of times."""

    webhook: Delivery | None


def progress_reply(job: Record) -> Progress:
    return {
        "runs_done": job.runs_done,
        "runs": job.runs,
        "evaluations": job.evaluations,
        "fraction": job.fraction,
        "best_value": job.result["best"]["value"] if job.result else None,
    }


def job_reply(job: Record) -> Job:
    path = f"/v1/jobs/{job.id}"
    links = ["runs", "events", "plot", "cancel", *KINDS[job.kind].routes]
    if job.objectives:
        links.append("front")
    reply: Job = {
        "id": job.id,
        "status": job.status,
        "done": job.status not in UNFINISHED,
        "kind": job.kind,
        "method": job.method,
        "spec": job.spec,
        "experiment": job.experiment,
        "progress": progress_reply(job),
        "result": job.result,
        "error": job.error,
        "warnings": job.warnings,
        "webhook": job.webhook,
        "version": job.version,
        "created_at": job.created_at,
        "started_at": job.started_at,
        "finished_at": job.finished_at,
        "links": {"self": path, **{name: f"{path}/{name}" for name in links}},
    }
    if job.objectives:
        reply["objectives"] = job.objectives
    return reply
