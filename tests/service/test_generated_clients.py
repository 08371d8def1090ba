"""Clients generated from the schema, as docs/api.md shows, type-check and get the right answer with no cast."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from pytest import approx

from tests.harness.calls import LEAST_CAN_AREA
from tests.harness.deployment import ROOT, clean_environment
from tests.harness.docs import code_blocks
from tests.harness.programs import find_program

DOCUMENTED_URL = "http://localhost:8000"
# The generator's client.py is the same for every schema, and calls httpx's `__exit__` with loosely typed arguments.
MYPY_SETTINGS = "[mypy]\nstrict = true\n[mypy-optiswarm_api.client]\ndisable_error_code = arg-type\n"


@pytest.fixture
def run(tmp_path, embedded):
    """Runs a command in the test's folder, against the test's service."""

    def run(command):
        arguments = shlex.split(command.replace(DOCUMENTED_URL, embedded.url))
        environment = clean_environment() | {"no_proxy": "127.0.0.1"}
        ran = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout

    return run


def documented_command(start):
    lines = "\n".join(code_blocks("sh", "docs/api.md")).replace("\\\n", "").splitlines()
    return next(line for line in lines if line.startswith(start))


def test_the_python_client(tmp_path, embedded, run):
    (tmp_path / "generator.yml").write_text(code_blocks("yaml", "docs/api.md")[0])
    run(documented_command("openapi-python-client") + " --fail-on-warning")  # a warning means a part is left out
    program = shutil.copy(Path(__file__).with_name("generated_client_program.py"), tmp_path / "program.py")
    assert not re.search(r"\bcast\b|\bAny\b|type: ignore", program.read_text())
    (tmp_path / "mypy.ini").write_text(MYPY_SETTINGS)
    run("mypy program.py optiswarm_api")

    found = json.loads(run(f"python program.py {DOCUMENTED_URL}"))
    assert (found["value"], found["runs"], found["plot_is_svg"]) == (approx(LEAST_CAN_AREA), [0, 1], True)
    assert "Did you mean 'spring'?" in found["refusal"]
    assert found["south"] == [3, 4]
    first, posted_again = (embedded.client.get(f"/v1/jobs/{id}").json()["spec"] for id in found["ids"])
    assert posted_again == first


def test_the_typescript_client(tmp_path, embedded, run):
    find_program("node")
    if not (ROOT / "node_modules/openapi-typescript").exists():
        pytest.skip("`make lint` installs the TypeScript tools")
    (tmp_path / "node_modules").symlink_to(ROOT / "node_modules")
    run(documented_command("npx openapi-typescript").replace("npx ", "node_modules/.bin/"))
    [program] = code_blocks("typescript", "docs/api.md")
    assert not re.search(r"\bas\b|\bany\b|\w!|@ts-", program)
    (tmp_path / "program.mts").write_text(program.replace(DOCUMENTED_URL, embedded.url))
    # The compiler fails where it is told to expect an error and finds none, as it would if the types were `any`.
    mistakes = ['client.POST("/v1/jobs", { body: { problem: 1 } });', "job.result?.best.value.length;"]
    (tmp_path / "mistakes.mts").write_text("\n// @ts-expect-error\n".join([program, *mistakes]))
    run("node_modules/.bin/tsc --strict --module nodenext --target es2022 program.mts mistakes.mts")

    assert float(run("node program.mjs").split()[0]) == approx(LEAST_CAN_AREA)
