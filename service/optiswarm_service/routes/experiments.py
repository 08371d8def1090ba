"""/v1/experiments and /v1/presets"""

from contextlib import suppress
from typing import Annotated

from fastapi import Body, Path, Query, Response
from fastapi.concurrency import run_in_threadpool

from optiswarm.inputs.errors import NotFoundError
from optiswarm.replies.encoding import to_json
from optiswarm.replies.status import Status
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.presets import presets
from optiswarm.store import experiments
from optiswarm_service.events.experiment_stream import ExperimentStream
from optiswarm_service.events.server_sent import Resume, stream
from optiswarm_service.http.access import Team
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.lookup import find_or_404
from optiswarm_service.http.paging import PageQuery, page_of
from optiswarm_service.http.responses import Json, encoded
from optiswarm_service.http.submitting import EnvelopeMaker, reply_to_submission
from optiswarm_service.http.waiting import Wait, wait_for_reply
from optiswarm_service.openapi.examples import examples
from optiswarm_service.openapi.responses import stream_responses, submission_responses
from optiswarm_service.replies.events import EXPERIMENT_EVENTS
from optiswarm_service.replies.experiments import Experiment, experiment_reply
from optiswarm_service.replies.pages import Page, page
from optiswarm_service.replies.presets import Preset, preset_reply
from optiswarm_service.services import InjectedServices, Services

router = new_router("Experiments")

ExperimentId = Annotated[str, Path(description="The `id` of an experiment.", examples=["exp_5f0c1d2e3a4b5c6d7e8f"])]

_EXAMPLES = examples(
    three_algorithms_on_two_problems={
        "algorithms": ["edbo", "dbo", {"name": "dbo", "population": 60, "label": "large DBO"}],
        "problems": ["spring", {"name": "rastrigin", "dimension": 10, "shift": 1}],
        "stop": {"evaluations": 5000},
        "runs": 10,
    },
    a_papers_study={"preset": "logistic-woa"},
    a_whole_suite={"algorithms": ["de", "pso"], "problems": ["engineering"], "stop": {"evaluations": 2000}, "runs": 5},
)


def _is_done(reply: Experiment) -> bool:
    return reply["done"]


def _read(services: Services, experiment_id: str) -> Experiment:
    return experiment_reply(experiments.get_experiment(services.database, experiment_id))


@router.post("/experiments", **submission_responses(Experiment))
async def create_experiment(
    spec: Annotated[ExperimentSpec, Body(openapi_examples=_EXAMPLES)],
    services: InjectedServices,
    wait: Wait,
    envelope: EnvelopeMaker,
) -> Json[Experiment]:
    """Run every algorithm on every problem: each pair becomes a job. If any pair is refused, none is created."""
    accepted = await services.heavy_work.run_if_heavy(spec.accept, services.limits)
    reply = await run_in_threadpool(
        lambda: experiment_reply(experiments.create_experiment(services.database, accepted, envelope(spec.webhook)))
    )
    services.dispatcher.wake()
    return await reply_to_submission(
        services, reply["id"], reply, wait, lambda: _read(services, reply["id"]), _is_done, to_json
    )


class ExperimentsQuery(PageQuery):
    status: Status | None = None


@router.get("/experiments")
def list_experiments(
    query: Annotated[ExperimentsQuery, Query()], services: InjectedServices, team: Team
) -> Json[Page[Experiment]]:
    """The team's experiments, newest first."""
    found = experiments.list_experiments(services.database, team, query.status, query.limit, query.position)
    replies = []
    for row in found.rows:
        with suppress(NotFoundError):
            replies.append(experiment_reply(experiments.with_jobs(services.database, row)))
    return Json(page(replies, found.next_cursor))


@router.get("/experiments/{id}")
async def get_experiment(id: ExperimentId, services: InjectedServices, wait: Wait) -> Json[Experiment]:
    """The experiment, with its progress and its jobs."""
    return await encoded(await wait_for_reply(services, id, wait, lambda: _read(services, id), _is_done))


@router.post("/experiments/{id}/cancel")
def cancel_experiment(id: ExperimentId, services: InjectedServices) -> Json[Experiment]:
    """Stop its unfinished jobs. Their results so far are kept."""
    experiment = experiments.cancel_experiment(services.database, id)
    services.dispatcher.changed(id)
    return Json(experiment_reply(experiment))


@router.delete("/experiments/{id}", status_code=204, response_class=Response)
def delete_experiment(id: ExperimentId, services: InjectedServices) -> None:
    """Stop the experiment if it runs, and delete it with its jobs."""
    experiments.delete_experiment(services.database, id)
    services.dispatcher.changed(id)


@router.get("/experiments/{id}/events", response_class=Response, responses=stream_responses(EXPERIMENT_EVENTS))
async def stream_experiment(id: ExperimentId, services: InjectedServices, team: Team, resume: Resume) -> Response:
    """Server-sent events: `progress`, `job` for each one that ends, and last `done`."""
    return await stream(services, team, id, ExperimentStream(services.database, id, resume.after).read, resume)


@router.get("/presets")
def list_presets(query: Annotated[PageQuery, Query()]) -> Json[Page[Preset]]:
    """Whole studies, each with its paper's settings and published figures."""
    every = list(presets())
    return Json(page_of(query, len(every), lambda indices: [preset_reply(every[k]) for k in indices]))


@router.get("/presets/{name}")
def get_preset(name: Annotated[str, Path(examples=["edbo"])]) -> Json[Preset]:
    """Post its name as `preset`, or change its `experiment` and post that."""
    return Json(preset_reply(find_or_404(presets(), name)))
