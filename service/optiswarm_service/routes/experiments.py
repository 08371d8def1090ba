"""/v1/experiments and /v1/presets"""

from contextlib import suppress
from typing import Annotated

from fastapi import Body, Path, Query, Response
from fastapi.concurrency import run_in_threadpool

from optiswarm.errors import NotFoundError
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.presets import presets
from optiswarm.store import experiments
from optiswarm.store.submissions import Status
from optiswarm_service.events.experiment_stream import ExperimentStream
from optiswarm_service.events.server_sent import LastEventId, stream
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json
from optiswarm_service.http.submitting import (
    EnvelopeMaker,
    PageQuery,
    Team,
    View,
    Wait,
    created,
    creating,
    entry,
    page,
    page_of,
    when,
)
from optiswarm_service.replies.base import Page, examples, files
from optiswarm_service.replies.experiments import Experiment, Preset
from optiswarm_service.services import Context, Services
from optiswarm_service.views.experiments import experiment_view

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


def _look(services: Services, experiment_id: str) -> View:
    return experiment_view(experiments.get_experiment(services.database, experiment_id))


@router.post("/experiments", **creating(Experiment))
async def create_experiment(
    spec: Annotated[ExperimentSpec, Body(openapi_examples=_EXAMPLES)],
    services: Context,
    wait: Wait,
    envelope: EnvelopeMaker,
) -> Json:
    """Run every algorithm on every problem: one job for each pair, all or none."""
    view = await run_in_threadpool(
        lambda: experiment_view(
            experiments.create_experiment(services.database, spec.accept(services.limits), envelope(spec.webhook))
        )
    )
    services.dispatcher.wake()
    return await created(services, view, wait, lambda: _look(services, view["id"]))


class ExperimentsQuery(PageQuery):
    status: Status | None = None


@router.get("/experiments", response_model=Page[Experiment])
def list_experiments(query: Annotated[ExperimentsQuery, Query()], services: Context, team: Team) -> Json:
    """Newest first."""
    found = experiments.list_experiments(services.database, team, query.status, query.limit, query.position)
    views = []
    for row in found.rows:
        with suppress(NotFoundError):
            views.append(experiment_view(experiments.with_jobs(services.database, row)))
    return page(views, found.next_cursor)


@router.get("/experiments/{id}", response_model=Experiment)
async def get_experiment(id: ExperimentId, services: Context, wait: Wait) -> Json:
    """The experiment, with its progress and its jobs."""
    return Json(await when(services, id, wait, lambda: _look(services, id)))


@router.post("/experiments/{id}/cancel", response_model=Experiment)
def cancel_experiment(id: ExperimentId, services: Context) -> Json:
    """Stop its unfinished jobs. What they have found stays."""
    experiment = experiments.cancel_experiment(services.database, id)
    services.dispatcher.changed(id)
    return Json(experiment_view(experiment))


@router.delete("/experiments/{id}", status_code=204, response_class=Response)
def delete_experiment(id: ExperimentId, services: Context) -> None:
    """Stop the experiment if it runs, and delete it with its jobs."""
    experiments.delete_experiment(services.database, id)
    services.dispatcher.changed(id)


@router.get("/experiments/{id}/events", response_class=Response, responses=files("Events.", "text/event-stream"))
async def stream_experiment(
    id: ExperimentId, services: Context, team: Team, last_event_id: LastEventId = None
) -> Response:
    """Server-sent events: `progress`, `job` for each one that ends, and last `done`."""
    return await stream(services, team, id, ExperimentStream(services.database, id, last_event_id).read)


@router.get("/presets", response_model=Page[Preset])
def list_presets(query: Annotated[PageQuery, Query()]) -> Json:
    """Whole studies, each with its paper's settings and published figures."""
    every = list(presets())
    return page_of(query, len(every), lambda indices: [vars(every[k]) for k in indices])


@router.get("/presets/{name}", response_model=Preset)
def get_preset(name: Annotated[str, Path(examples=["edbo"])]) -> Json:
    """Post its name as `preset`, or change its `experiment` and post that."""
    return Json(vars(entry(presets(), name)))
