"""/v1/runs"""

import logging
from typing import Annotated

from fastapi import Body
from fastapi.concurrency import run_in_threadpool

from optiswarm.config import logs
from optiswarm.config.limits import Limits
from optiswarm.requests.uploads.importing import accept_import
from optiswarm.requests.uploads.request import UploadSpec
from optiswarm.store.database import Database
from optiswarm.store.experiments import get_experiment
from optiswarm.store.submissions import Envelope
from optiswarm.store.uploads import import_runs
from optiswarm.workflows.fill_runs import fill_runs
from optiswarm_service.http.access import Team
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json, encoded
from optiswarm_service.http.submitting import EnvelopeMaker
from optiswarm_service.openapi.examples import examples
from optiswarm_service.replies.experiments import Experiment, experiment_reply
from optiswarm_service.services import InjectedServices

log = logging.getLogger(__name__)

router = new_router("Experiments")

_EXAMPLES = examples(
    a_table_of_results={
        "name": "From MATLAB",
        "table": "Algorithm;Problem;Run;Value\nmine;F1;1;0,12\nmine;F1;2;0,15\nPSO;F1;1;2,4\nPSO;F1;2;1,9\n",
    },
    records_with_a_history_and_a_failure={
        "runs": [
            {
                "algorithm": "mine",
                "problem": "F1",
                "run": 0,
                "value": 0.12,
                "x": [0.3, -0.17],
                "history": {"evaluations": [30, 60, 90], "value": [8.5, 0.9, 0.12]},
            },
            {"algorithm": "mine", "problem": "F1", "run": 1, "error": "The simulator crashed."},
        ]
    },
)
_CREATED = {"model": Experiment, "description": "Without `experiment`: the new, finished experiment."}


def _import(database: Database, spec: UploadSpec, limits: Limits, envelope: Envelope) -> Experiment:
    return experiment_reply(import_runs(database, accept_import(spec, limits), envelope))


def _fill(database: Database, spec: UploadSpec, limits: Limits, id: str, team: str) -> tuple[Experiment, list[str]]:
    """The experiment, and the ids of the jobs that the runs were for."""
    job_ids, warnings = fill_runs(database, team, id, spec.batch(limits), limits)
    reply = experiment_reply(get_experiment(database, id))
    reply["warnings"] += warnings
    return reply, job_ids


@router.post("/runs", response_description="The experiment that was filled.", responses={201: _CREATED})
async def upload_runs(
    spec: Annotated[UploadSpec, Body(openapi_examples=_EXAMPLES)],
    services: InjectedServices,
    team: Team,
    envelope: EnvelopeMaker,
) -> Json[Experiment]:
    """Store runs that you have computed: in an `experiment` that waits for them, or else as a new experiment."""
    database, limits, threads = services.database, services.limits, services.upload_threads
    run = services.heavy_work.run_if_heavy
    if not spec.experiment:
        made = await run_in_threadpool(envelope, None)
        reply = await run(_import, database, spec, limits, made, threads=threads)
        log.info("Imported", extra=logs.about(reply["id"]))
        return await encoded(reply, 201, {"Location": reply["links"]["self"]})
    reply, job_ids = await run(_fill, database, spec, limits, spec.experiment, team, threads=threads)
    for changed_id in (*job_ids, spec.experiment):
        services.dispatcher.changed(changed_id)
    return await encoded(reply)
