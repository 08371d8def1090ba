import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from optiswarm_worker.broker import TASK, new_celery
from tests.harness.calls import EXTERNAL, WAIT, refusal, submit
from tests.harness.deployment import Deployment
from tests.harness.programs import Postgres, Redis, eventually
from tests.worker.faults import LONG, SETTINGS, Faults, assert_undisturbed, begin_long


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with Postgres() as postgres, Redis() as redis, Deployment(folder, postgres, redis, **SETTINGS) as cluster:
        yield cluster.start()


class TestCluster(Faults):
    def test_messages_delivered_many_times_run_nothing_twice(self, deployment):
        before, job = deployment.metric("runs_total"), submit(deployment.client, LONG)
        with new_celery(deployment.redis.url) as celery:
            for _ in range(10):
                celery.send_task(TASK)
        assert_undisturbed(deployment, job)
        assert deployment.metric("runs_total") == before + 2

    def test_redis_emptied(self, deployment):
        job = submit(deployment.client, LONG)
        deployment.redis.client.flushall()
        assert_undisturbed(deployment, job)

    @pytest.mark.parametrize("fault", ["frozen", "restarted"])
    def test_jobs_are_accepted_while_redis_is_out_and_run_when_it_is_back(self, deployment, fault):
        redis = deployment.redis
        redis.process.send_signal(signal.SIGSTOP) if fault == "frozen" else redis.stop()
        job, parts = submit(deployment.client, LONG), deployment.client.get("/readyz").json()["parts"]
        redis.process.send_signal(signal.SIGCONT) if fault == "frozen" else redis.start()
        assert (parts["database"], "Redis does not answer" in parts["redis"]) == ("ok", True)
        assert_undisturbed(deployment, job)

    def test_a_job_that_was_stored_is_a_202_though_the_database_fails_during_the_wait(self, deployment):
        api, spec = deployment.client, {"problem": EXTERNAL, "tags": ["waited for"]}
        with ThreadPoolExecutor() as pool:
            posting = pool.submit(api.post, "/v1/jobs", json=spec, headers=WAIT)
            (stored,) = eventually(lambda: api.get("/v1/jobs?tag=waited for").json()["items"])
            deployment.postgres.stop()
            reply = posting.result()
            deployment.postgres.start()
        assert (reply.status_code, reply.json()["id"]) == (202, stored["id"])
        eventually(lambda: api.get("/readyz").is_success)

    def test_postgresql_restarted(self, deployment):
        api, job = deployment.client, begin_long(deployment)
        deployment.postgres.stop()
        refused, readiness = api.post("/v1/jobs", json=LONG), api.get("/readyz")
        alive = api.get("/healthz")
        deployment.postgres.start()
        assert "down" in refusal(refused, 503)[1]
        assert (refused.headers["retry-after"], alive.status_code) == ("2", 200)
        assert readiness.json()["parts"] == {"database": "The database does not answer.", "redis": "ok"}
        eventually(lambda: api.get(job["links"]["self"]).is_success)
        assert_undisturbed(deployment, job)
