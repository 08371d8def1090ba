"""Generated requests for every route, on both databases: no 500, and no reply outside the schema."""

import os
import subprocess

import pytest

from tests.harness.calls import EXTERNAL, SMALL, SMALL_STUDY, finish, submit
from tests.harness.deployment import Deployment, clean_environment

EXAMPLES = os.environ.get("SCHEMATHESIS_EXAMPLES", "8")
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# Generated URLs must never be called, and generated work must stay small.
SETTINGS = {"webhooks": False, "workers": 1, "max_evaluations": 2000, "max_seconds": 1, "max_runs": 50, "max_cells": 6}


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_the_whole_api(tmp_path, request, kind):
    database = {"database_url": request.getfixturevalue("postgres").new_database()} if kind == "postgresql" else {}
    with Deployment(tmp_path, **SETTINGS, **database) as deployment:
        api = deployment.start().client
        job, study = finish(api, SMALL)["id"], finish(api, SMALL_STUDY, "/v1/experiments")["id"]
        external = submit(api, {"problem": EXTERNAL})["id"]
        # Real ids take the requests past the 404. The two deletes get generated ones.
        real = [
            ("^/v1/jobs/.*(ask|tell)$", external),
            ("^/v1/jobs/(?!.*(ask|tell)$)", job),
            ("^/v1/experiments/", study),
        ]
        blocks = [
            f'include-path-regex = "{path}"\nexclude-method = "DELETE"\nparameters = {{ "path.id" = "{id}" }}'
            for path, id in real
        ]
        blocks.append(f'include-path-regex = "^/v1/comparison"\nparameters = {{ "query.job" = ["{job}"] }}')
        (tmp_path / "schemathesis.toml").write_text("".join(f"[[operations]]\n{block}\n" for block in blocks))
        command = ["schemathesis", "run", f"{deployment.url}/openapi.json", "--checks", CHECKS, "--phases", "fuzzing"]
        command += [
            "--seed",
            "1",
            "--max-examples",
            EXAMPLES,
            "--suppress-health-check",
            "all",
            "--request-timeout",
            "90",
        ]
        ran = subprocess.run(command, cwd=tmp_path, env=clean_environment(), capture_output=True, text=True)
        assert ran.returncode == 0, ran.stdout[-5000:] + ran.stderr[-2000:]
        assert api.get(f"/v1/jobs/{external}").json()["status"] == "running"  # an ask got through
        assert "Traceback" not in deployment.log.read_text()
