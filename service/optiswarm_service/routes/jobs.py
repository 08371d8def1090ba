"""/v1/jobs"""

from functools import partial
from typing import Annotated

from fastapi import Body, Path, Query, Response
from fastapi.concurrency import run_in_threadpool

from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.fields.trials import ExtendSpec
from optiswarm.inputs.errors import inside
from optiswarm.kinds.base import Accepted
from optiswarm.replies.status import Status
from optiswarm.requests.job import JobSpec
from optiswarm.store import jobs
from optiswarm.store.database import Database
from optiswarm.store.submissions import UNFINISHED
from optiswarm.workflows.extend_job import continuation
from optiswarm.workflows.plot_jobs import MEDIA_TYPES, JobPlotQuery, job_plot
from optiswarm_service.events.job_stream import JobStream, StreamPosition
from optiswarm_service.events.server_sent import Resume, stream
from optiswarm_service.http.access import Team
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.job_fields import FieldsQuery, Wanted, job_json, page_json
from optiswarm_service.http.paging import PageQuery
from optiswarm_service.http.responses import Json
from optiswarm_service.http.submitting import EnvelopeMaker, reply_to_submission
from optiswarm_service.http.waiting import Hold, Wait, wait_for_reply
from optiswarm_service.openapi.examples import examples
from optiswarm_service.openapi.responses import file_responses, stream_responses, submission_responses
from optiswarm_service.replies.events import JOB_EVENTS
from optiswarm_service.replies.jobs import Job
from optiswarm_service.replies.pages import Page
from optiswarm_service.services import InjectedServices, Services

router = new_router("Jobs")

JobId = Annotated[str, Path(description="The `id` of a job.", examples=["job_5f0c1d2e3a4b5c6d7e8f"])]

Fields = Annotated[FieldsQuery, Query()]

_CAN = {
    "variables": [{"name": "r", "lower": 1, "upper": 20}, {"name": "h", "lower": 1, "upper": 40}],
    "minimize": "2*pi*r^2 + 2*pi*r*h",
    "constraints": ["pi*r^2*h >= 330"],
}

_EXTEND = Body(openapi_examples=examples(fifty_more={"evaluations": 50}))
_EXAMPLES = examples(
    a_built_in_problem={"problem": "spring"},
    thirty_runs_of_one_algorithm={"algorithm": "msczoa", "problem": "spring", "runs": 30},
    your_own_formulas={"problem": _CAN},
    two_repeatable_runs={"algorithm": "de", "problem": _CAN, "stop": {"evaluations": 5000}, "runs": 2, "seed": 1},
    an_objective_that_you_compute={
        "problem": {"variables": [{"name": "rate", "lower": 1e-5, "upper": 1, "scale": "log"}], "external": {}}
    },
    in_full={
        "algorithm": {"name": "mi-zoa", "population": 30, "parameters": {"kent_mu": 0.4}, "label": "MI-ZOA"},
        "problem": {"name": "rastrigin", "dimension": 10, "bounds": [-5, 5], "shift": 1, "rotate": 1},
        "stop": {"iterations": 800},
        "runs": 5,
        "seed": 1,
        "name": "table 2",
        "tags": ["paper"],
    },
)


@router.post("/jobs", **submission_responses(Job))
async def create_job(
    spec: Annotated[JobSpec, Body(openapi_examples=_EXAMPLES)],
    query: Fields,
    services: InjectedServices,
    wait: Wait,
    envelope: EnvelopeMaker,
) -> Json[Job]:
    """Run one algorithm on one problem, `runs` times."""
    wanted = query.wanted()
    accepted = await services.heavy_work.run_if_heavy(spec.accept, services.limits)
    job = await run_in_threadpool(lambda: jobs.create_job(services.database, accepted, envelope(spec.webhook)))
    return await _submitted(services, job, wait, wanted)


async def _submitted(services: Services, job: jobs.Job, wait: Hold, wanted: Wanted) -> Json[Job]:
    services.dispatcher.wake()
    read, encode = partial(jobs.get_slim_job, services.database, job.id), partial(job_json, services.database, wanted)
    return await reply_to_submission(services, job.id, job, wait, read, _is_done, encode)


def _is_done(job: jobs.Job) -> bool:
    return job.status not in UNFINISHED


@router.post("/jobs/{id}/extend", **submission_responses(Job))
async def extend_job(
    id: JobId,
    request: Annotated[ExtendSpec, _EXTEND],
    query: Fields,
    services: InjectedServices,
    wait: Wait,
    envelope: EnvelopeMaker,
) -> Json[Job]:
    """A new job that goes on from this finished one: from its trials, or else from its best points."""
    database, limits, wanted = services.database, services.limits, query.wanted()
    accepted = await services.heavy_work.run_if_heavy(_accept_extension, database, id, request.evaluations, limits)
    job = await run_in_threadpool(lambda: jobs.create_job(database, accepted, envelope(None)))
    return await _submitted(services, job, wait, wanted)


def _accept_extension(database: Database, job_id: str, evaluations: int, limits: Limits) -> Accepted:
    return continuation(database, jobs.get_job(database, job_id), evaluations, limits).accept(limits)


class JobsQuery(FieldsQuery, PageQuery):
    status: Status | None = None
    algorithm: str | None = None
    problem: str | None = None
    tag: str | None = None
    experiment: str | None = None


@router.get("/jobs")
def list_jobs(query: Annotated[JobsQuery, Query()], services: InjectedServices, team: Team) -> Json[Page[Job]]:
    """The team's jobs, newest first."""
    algorithms = _algorithms_meant(services, team, query.algorithm) if query.algorithm else ()
    problems = _problems_meant(services, team, query.problem) if query.problem else ()
    only = jobs.JobFilter(team, query.status, algorithms, problems, query.tag, query.experiment)
    found = jobs.list_jobs(services.database, only, query.limit, query.position)
    return Json(page_json(services.database, query.wanted(), found))


def _algorithms_meant(services: Services, team: str, name: str) -> tuple[str, ...]:
    """A built-in algorithm however it is spelled, and the caller's own of just that name."""
    own = (name,)
    if name not in ALGORITHMS and jobs.list_jobs(services.database, jobs.JobFilter(team, algorithms=own), 1, None).rows:
        return own
    with inside("/algorithm"):
        return tuple({name, ALGORITHMS.find(name).about.name})


def _problems_meant(services: Services, team: str, name: str) -> tuple[str, ...]:
    """A built-in problem however it is spelled, and the caller's own of just that name. Neither is a misspelling."""
    own = (name,)
    if name not in PROBLEMS and (
        name in ("formula", "external")
        or jobs.list_jobs(services.database, jobs.JobFilter(team, problems=own), 1, None).rows
    ):
        return own
    with inside("/problem"):
        return tuple({name, PROBLEMS.find(name).name})


@router.get("/jobs/{id}")
async def get_job(id: JobId, query: Fields, services: InjectedServices, wait: Wait) -> Json[Job]:
    """The job, with its best result so far."""
    wanted, read = query.wanted(), partial(jobs.get_slim_job, services.database, id)
    job = await wait_for_reply(services, id, wait, read, _is_done) if wait else id
    return Json(await run_in_threadpool(job_json, services.database, wanted, job))


@router.post("/jobs/{id}/cancel")
def cancel_job(id: JobId, query: Fields, services: InjectedServices) -> Json[Job]:
    """Stop the job and keep its best result so far. A job that has already ended stays as it is."""
    wanted = query.wanted()
    job = jobs.cancel_job(services.database, id)
    for changed_id in {id, jobs.queue_of(job)}:
        services.dispatcher.changed(changed_id)
    return Json(job_json(services.database, wanted, job))


@router.delete("/jobs/{id}", status_code=204, response_class=Response)
def delete_job(id: JobId, services: InjectedServices) -> None:
    """Stop the job if it runs, and delete it with its results."""
    jobs.delete_job(services.database, id)
    services.dispatcher.changed(id)


class EventsQuery(FieldsQuery):
    points: bool = True
    """Whether `progress` events carry convergence points."""


@router.get("/jobs/{id}/events", response_class=Response, responses=stream_responses(JOB_EVENTS))
async def stream_job(
    id: JobId,
    query: Annotated[EventsQuery, Query()],
    services: InjectedServices,
    team: Team,
    resume: Resume,
) -> Response:
    """Server-sent events with JSON data. A finished job replays, then ends.

    - `progress`: the job's progress, and `points`: each run's new history. At most ten a second.
    - `run`: one run has finished.
    - `done`: the job, or its `fields`. It is the last event.
    """
    events = JobStream(services.database, id, StreamPosition.parse(resume.after), query.points, query.wanted())
    return await stream(services, team, id, events.read, resume)


@router.get("/jobs/{id}/plot", response_class=Response, responses=file_responses("The plot.", *MEDIA_TYPES.values()))
async def plot_job(id: JobId, query: Annotated[JobPlotQuery, Query()], services: InjectedServices) -> Response:
    """The convergence of the job's runs so far; of the first 1,000 if there are more. `kind` draws diversity
    instead."""
    figure = await services.heavy_work.run(job_plot, services.database, id, query)
    return Response(figure, media_type=MEDIA_TYPES[query.format])
