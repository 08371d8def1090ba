"""A user's program on the client that openapi-python-client generates. test_generated_clients.py checks and runs it."""

import json
import sys

from optiswarm_api import Client
from optiswarm_api.api.jobs import create_job, get_job, list_runs, plot_job
from optiswarm_api.models import (
    Error,
    FormulaSpec,
    FormulaSpecTablesType0,
    Job,
    JobSpec,
    RunPage,
    StopSpec,
    VariableSpec,
)
from optiswarm_api.types import File

client = Client(sys.argv[1], httpx_args={"trust_env": False})
can = FormulaSpec(
    variables=[VariableSpec(name="r", lower=1, upper=20), VariableSpec(name="h", lower=1, upper=40)],
    minimize="2*pi*r^2 + 2*pi*r*h",
    constraints=["pi*r^2*h >= 330"],
)

job = create_job.sync(client=client, body=JobSpec(problem=can, runs=2, seed=1))
while isinstance(job, Job) and not job.done:
    job = get_job.sync(job.id, client=client, prefer="wait=30")
assert isinstance(job, Job) and job.result, job

runs = list_runs.sync(job.id, client=client)
plot = plot_job.sync(job.id, client=client)
again = create_job.sync(client=client, body=job.spec)
refusal = create_job.sync(client=client, body=JobSpec(problem="sprang"))
assert isinstance(runs, RunPage) and isinstance(plot, File) and isinstance(again, Job) and isinstance(refusal, Error)

shipping = FormulaSpec(
    tables=FormulaSpecTablesType0.from_dict({"depots": "depot,stock\nnorth,1\nsouth,2\n"}),
    variables=[VariableSpec(name="ship", size=["depots", 2], lower=[[1, 2], [3, 4]], upper=[[1, 2], [3, 4]])],
    minimize="sum(ship)",
)
shipped = create_job.sync(client=client, body=JobSpec(problem=shipping, stop=StopSpec(evaluations=1)), prefer="wait=60")
assert isinstance(shipped, Job) and shipped.result and shipped.result.best.variables, shipped
by_depot = shipped.result.best.variables["ship"]
assert not isinstance(by_depot, (float, str, list))

value: float = job.result.best.value
found = {
    "value": value,
    "runs": [run.index for run in runs.items],
    "plot_is_svg": b"<svg" in plot.payload.read(),
    "ids": [job.id, again.id],
    "refusal": refusal.detail,
    "south": by_depot["south"],
}
print(json.dumps(found))
