"""What differs on macOS, as far as Linux can show it, and what the project says that it needs."""

import re
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest

from tests.harness.deployment import COMPOSE, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# On Linux its peak would start at pytest's, so it reads its present size.
GROWING = """
import sys, time
from optiswarm.config import memory_limit
sys.platform = sys.argv[1]
memory_limit._peak_bytes = lambda: 4096 * int(open("/proc/self/statm").read().split()[1])
memory_limit.limit_memory(100_000_000)
small = b"x" * 20_000_000
time.sleep(0.1)
print("within", flush=True)
large = b"x" * 100_000_000
time.sleep(60)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_a_process_ends_past_its_memory_limit(platform):
    ran = subprocess.run([sys.executable, "-c", GROWING, platform], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr.split()[-1]) == (1, "within\n", "MemoryError")


def test_accelerate_is_limited_before_numpy_loads():
    script = "import os, sys, optiswarm; print(os.environ['VECLIB_MAXIMUM_THREADS'], 'numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], env={}, text=True) == "1 False\n"


def test_the_readme_and_the_makefile_ask_for_the_pythons_that_the_package_does():
    oldest, beyond = map(int, re.fullmatch(r">=3\.(\d+),<3\.(\d+)", PROJECT["requires-python"]).groups())
    for name in ("README.md", "Makefile", "docs/operating.md"):
        assert f"Python 3.{oldest} to 3.{beyond - 1}" in (ROOT / name).read_text()
    assert f"(3, {oldest}) <= sys.version_info < (3, {beyond})" in (ROOT / "Makefile").read_text()


def test_the_notice_names_each_dependency_under_the_lgpl():
    names = [re.match(r"[\w-]+", each)[0] for each in PROJECT["dependencies"]]
    lesser = [name for name in names if "LGPL" in metadata.metadata(name).get("License-Expression", "")]
    assert lesser
    assert all(name in (ROOT / "NOTICE").read_text() for name in lesser)


def test_compose_has_connections_for_the_workers_that_the_docs_promise():
    services, docs = COMPOSE["services"], (ROOT / "docs/operating.md").read_text()
    processes = int(re.search(r"(\d+) worker containers", docs)[1]) * int(
        services["worker"]["environment"]["OPTISWARM_WORKERS"]
    )
    assert 20 + 3 * processes < int(services["postgres"]["command"][-1].removeprefix("max_connections=")) - 3
