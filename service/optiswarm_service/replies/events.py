"""The data of the streams' events."""

from optiswarm.replies.schema import documented
from optiswarm.replies.status import Status
from optiswarm_service.replies.experiments import Experiment, ExperimentJob, ExperimentProgress
from optiswarm_service.replies.jobs import Job, Progress
from optiswarm_service.replies.runs import History, Run


@documented
class NewPoints(History):
    """The part of a run's convergence history that the stream has not sent yet."""

    run: int
    """The index of the run."""


@documented
class JobProgressEvent(Progress):
    status: Status
    points: list[NewPoints]
    """Empty with `?points=false`."""


@documented
class ExperimentProgressEvent(ExperimentProgress):
    status: Status


# The type of the data, by the event's name.
JOB_EVENTS = {"progress": JobProgressEvent, "run": Run, "done": Job}
EXPERIMENT_EVENTS = {"progress": ExperimentProgressEvent, "job": ExperimentJob, "done": Experiment}

EventData = JobProgressEvent | Run | Job | ExperimentProgressEvent | ExperimentJob | Experiment
