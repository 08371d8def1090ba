"""Real processes are stopped and killed; each job must end with the numbers of an undisturbed one."""

import signal
from contextlib import ExitStack

import pytest

from tests.harness.calls import SMALL, finish, get, numbers, submit, under_way, undisturbed, wait
from tests.harness.deployment import Deployment, children_of, is_alive
from tests.harness.programs import Redis, eventually

LONG = {"algorithm": "zoa", "problem": {"name": "rastrigin", "shift": 1}, "stop": {"iterations": 30_000}, "seed": 3}


@pytest.fixture(params=["embedded", "cluster"])
def deployment(request, tmp_path):
    with ExitStack() as stack:
        servers = (
            (request.getfixturevalue("postgres"), stack.enter_context(Redis())) if request.param == "cluster" else ()
        )
        yield stack.enter_context(Deployment(tmp_path, *servers, lease_seconds=2)).start()


def assert_undisturbed(deployment, job):
    assert wait(deployment.client, job)["status"] == "succeeded"
    assert numbers(deployment.client, job) == undisturbed(job["spec"])


def test_runs_spread_over_the_workers_and_survive_the_death_of_one(deployment):
    job = under_way(deployment.client, submit(deployment.client, LONG | {"runs": 2}))
    victim, _ = eventually(lambda: len(busy := deployment.busy_workers()) == 2 and busy)
    victim.kill()
    assert_undisturbed(deployment, job)


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_job_survives_a_restart_which_leaves_no_orphans(deployment, how):
    job = under_way(deployment.client, submit(deployment.client, LONG))
    parents = [deployment.api, *deployment.workers]
    children = [child for parent in parents for child in children_of(parent)]
    for parent in parents:
        parent.send_signal(how)
    for parent in parents:
        parent.wait()
    eventually(lambda: not any(map(is_alive, children)))
    if deployment.redis:
        deployment.start_worker()
    deployment.start_api()
    assert get(deployment.client, job)["progress"]["evaluations"] >= job["progress"]["evaluations"]
    assert_undisturbed(deployment, job)
    assert "Traceback" not in deployment.log.read_text()


def test_a_later_start_compiles_nothing(tmp_path):
    def cache_after_a_job():
        with Deployment(tmp_path, cache_dir=tmp_path / "cache", workers=1) as deployment:
            finish(deployment.start().client, SMALL)
        return {file: file.stat().st_mtime_ns for file in (tmp_path / "cache").rglob("*.nb?")}

    first = cache_after_a_job()
    assert first
    assert cache_after_a_job() == first
