import resource
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness.calls import SMALL, finish, refusal
from tests.harness.deployment import Deployment, children_of, command_of
from tests.worker.faults import SETTINGS, Faults


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("faults"), **SETTINGS) as embedded:
        yield embedded.start()


class TestEmbedded(Faults):
    def test_plots_are_drawn_though_a_drawing_process_dies(self, deployment):
        api, plot = deployment.client, finish(deployment.client, SMALL)["links"]["plot"]
        api.get(plot)
        next(each for each in children_of(deployment.api) if "spawn_main" in command_of(each)).kill()
        with ThreadPoolExecutor() as pool:
            assert [reply.status_code for reply in pool.map(api.get, [plot] * 2)] == [200] * 2

    def test_a_full_disk_gives_503_and_loses_nothing(self, deployment):
        api, job = deployment.client, finish(deployment.client, SMALL)
        unlimited = resource.prlimit(deployment.api.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(deployment.api.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
        refused, readiness = api.post("/v1/jobs", json=SMALL), api.get("/readyz")
        assert api.get(job["links"]["self"]).json() == job
        resource.prlimit(deployment.api.pid, resource.RLIMIT_FSIZE, unlimited)
        assert "full" in refusal(refused, 503)[1]
        assert refused.headers["retry-after"]
        assert "refuses writes" in readiness.json()["parts"]["database"]
        assert finish(api, SMALL)["result"] == job["result"]
        assert api.get("/readyz").is_success


def test_a_later_start_compiles_nothing(tmp_path):
    def cache_after_a_job():
        with Deployment(tmp_path, cache_dir=tmp_path / "cache", workers=1) as deployment:
            finish(deployment.start().client, SMALL)
        return {file: file.stat().st_mtime_ns for file in (tmp_path / "cache").rglob("*.nb?")}

    first = cache_after_a_job()
    assert first
    assert cache_after_a_job() == first
