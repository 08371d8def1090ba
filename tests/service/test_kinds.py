"""Every kind of job keeps what all clients count on, and those of release 0.2.0 take a list of them all."""

import json
import os
import subprocess
import sys

import pytest

from optiswarm.kinds.registry import KINDS
from tests.harness.calls import EXTERNAL, SMALL, finish, get, submit
from tests.harness.deployment import ROOT, clean_environment
from tests.harness.schemas import ReplyChecker
from tests.releases.in_process import answer

RELEASED = ROOT / "tests/releases"
X = [{"name": "x", "lower": 0, "upper": 4}]
TWO = {"a": {"minimize": "x"}, "b": {"minimize": "(x - 4)^2"}}
SHORT = {"evaluations": 300}
# By kind and method. A new kind needs an entry here.
REQUESTS = {
    ("built-in", "search"): SMALL,
    ("built-in", "surrogates"): {"problem": {"name": "zdt1", "dimension": 2}, "stop": {"evaluations": 12}},
    ("formulas", "solving"): {"problem": {"variables": X, "maximize": "3*x", "constraints": "x <= 2"}},
    ("formulas", "search"): {"problem": {"variables": X, "objectives": TWO}, "stop": SHORT},
    ("formulas", "tracing"): {"problem": {"variables": [X[0] | {"type": "integer"}], "objectives": TWO}},
    ("external", "trials"): {"problem": EXTERNAL, "stop": {"evaluations": 1}},
    ("external", "search"): {"problem": EXTERNAL, "algorithm": "de", "stop": {"evaluations": 1}},
    ("uploaded", None): {"runs": [{"algorithm": "mine", "problem": "bowl", "run": 0, "value": 1.5}]},
}
PROGRAM = """
import json, optiswarm_client, optiswarm_cli
from typer.testing import CliRunner

def run(*words):
    ran = CliRunner().invoke(optiswarm_cli.app, words)
    assert ran.exit_code == 0, (words, ran.output, ran.exception)
    return ran.stdout

jobs = list(optiswarm_client.Client().jobs(tag="every-kind"))
print(json.dumps({
    "sources": [optiswarm_client.__file__, optiswarm_cli.__file__],
    "values": {job.id: [job.result.best.value, next(iter(job.runs())).value] for job in jobs},
    "listed": run("jobs", "--tag", "every-kind"),
    "shown": {job.id: run("show", job.id) for job in jobs},
}))
"""


@pytest.fixture(scope="module")
def jobs(embedded):
    api, made = embedded.client, {}
    for key, request in REQUESTS.items():
        request = request | {"tags": ["every-kind"]}
        if key[0] == "uploaded":
            job = api.post("/v1/runs", json=request).raise_for_status().json()["jobs"][0]
        elif key[0] == "external":
            answer(api, (job := submit(api, request))["id"], 1)
        else:
            job = finish(api, request)
        made[key] = api.get(f"/v1/jobs/{job['id']}").json()
    return made


def test_each_job_says_its_kind_and_its_method(jobs):
    assert {kind for kind, _ in jobs} == set(KINDS)
    assert [(job["kind"], job["method"], job["status"]) for job in jobs.values()] == [
        (*key, "succeeded") for key in REQUESTS
    ]


def test_a_list_of_every_kind_fits_the_schema_of_release_0_2_0(embedded, jobs):
    api, schema = embedded.client, json.loads((RELEASED / "0.2.0/openapi.json").read_text(encoding="utf-8"))
    checker, listed = ReplyChecker(schema, extra_fields=True), api.get("/v1/jobs?tag=every-kind")
    assert len(listed.json()["items"]) == len(jobs)
    assert checker.misfits(schema["paths"]["/v1/jobs"]["get"], listed) == []
    for job in jobs.values():
        assert checker.misfits(schema["paths"]["/v1/jobs/{id}/runs"]["get"], api.get(job["links"]["runs"])) == []
        assert (get(api, job, "runs")["items"][0]["x"] or []) == job["result"]["best"]["x"]


def test_the_client_and_the_command_of_release_0_2_0_take_them(embedded, jobs, tmp_path):
    archive = RELEASED / "programs/0.2.0.zip"  # `git archive` of their files in that release
    path = os.pathsep.join(str(archive / folder) for folder in ("", "client", "cli"))
    environment = clean_environment(url=embedded.url) | {"PYTHONPATH": path}
    ran = subprocess.run([sys.executable, "-c", PROGRAM], env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    found, values = json.loads(ran.stdout), {job["id"]: job["result"]["best"]["value"] for job in jobs.values()}
    assert all(source.startswith(str(archive)) for source in found["sources"])
    assert found["values"] == {job: [value, value] for job, value in values.items()}
    assert all(job in found["listed"] and repr(value) in found["shown"][job] for job, value in values.items())
