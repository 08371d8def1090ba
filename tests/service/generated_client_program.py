"""A user's program on the client that openapi-python-client generates. test_generated_clients.py checks and runs it."""

import json
import sys

from optiswarm_api import Client
from optiswarm_api.api.jobs import create_job, get_job, list_runs, plot_job
from optiswarm_api.models import Error, FormulaSpec, Job, JobSpec, RunPage, VariableSpec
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

value: float = job.result.best.value
found = {
    "value": value,
    "runs": [run.index for run in runs.items],
    "plot_is_svg": b"<svg" in plot.payload.read(),
    "ids": [job.id, again.id],
    "refusal": refusal.detail,
}
print(json.dumps(found))
