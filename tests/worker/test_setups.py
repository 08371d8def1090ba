"""Redis and machines as teams have them."""

import signal
import sys
from contextlib import closing

import pytest
from kombu.exceptions import OperationalError

import optiswarm_migrations as migrations
from optiswarm.config.cores import usable_cores
from optiswarm.config.redis_url import read_redis_url
from optiswarm_worker.broker import QUEUE, TASK, misconfiguration, new_celery
from tests.harness.calls import ENDLESS, SMALL, finish, numbers, submit, under_way, undisturbed
from tests.harness.deployment import Deployment, children_of, command_of
from tests.harness.programs import PgBouncer, TlsRedis, free_port

SPAWNING_WORKER = "import billiard, optiswarm_cli; billiard.set_start_method('spawn'); optiswarm_cli.app()"


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with TlsRedis(tmp_path_factory.mktemp("redis")) as server:
        yield server


def test_a_spawning_worker_over_tls_and_pgbouncer_works_and_stops_between_slices(
    tmp_path, postgres, redis, monkeypatch
):
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        monkeypatch.setenv(f"CELERY_{name}", f"redis://127.0.0.1:{free_port()}/0")
    with PgBouncer(postgres) as pooler, Deployment(tmp_path, pooler, redis) as cluster:
        cluster.settings["redis_url"] += "&socket_timeout=5&health_check_interval=30&decode_responses=true&protocol=3"
        with closing(cluster.database()) as database:
            migrations.upgrade(database)
        worker = cluster.spawn([sys.executable, "-c", SPAWNING_WORKER, "worker", "--concurrency", "1"])
        cluster.start_api()
        job = finish(cluster.client, SMALL)
        assert numbers(cluster.client, job) == undisturbed(job["spec"])
        assert any("spawn_main" in command_of(child) for child in children_of(worker))
        under_way(cluster.client, submit(cluster.client, ENDLESS))
        worker.send_signal(signal.SIGTERM)
        assert worker.wait() == 0
        assert not cluster.leases()
        assert "Traceback" not in cluster.log.read_text()


@pytest.mark.parametrize("flaw", ["unknown authority", "another name"])
def test_a_certificate_is_verified_unless_the_url_says_otherwise(redis, flaw):
    url = f"{redis.address}?" if flaw == "unknown authority" else redis.url.replace("@localhost", "@127.0.0.1")
    assert "certificate cannot be verified" in misconfiguration(url)
    with new_celery(url) as celery, pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
        celery.connection_for_write().ensure_connection(max_retries=0)
    redis.client.flushdb()
    with new_celery(f"{url}&ssl_cert_reqs=none") as celery:
        celery.send_task(TASK)
    assert redis.client.llen(QUEUE) == 1


def test_a_wrong_password_or_database_is_told_from_an_outage(redis):
    assert misconfiguration(redis.url) is None
    assert misconfiguration(f"redis://127.0.0.1:{free_port()}") is None
    assert "password" in misconfiguration(redis.url.replace("p%40ss", "wrong"))
    assert "no database" in misconfiguration(redis.url.replace("/3?", "/99?"))


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        ("redis://host/0?socket_timout=1", "'socket_timout'"),
        ("redis://host/0?socket_timeout=long", "'socket_timeout'"),
        ("redis://host/0?ssl_cert_reqs=none", "rediss://"),
        ("rediss://host/0?ssl_cert_reqs=maybe", "required, optional or none"),
        ("rediss://host/0?ssl_ca_certs=/no/such.pem", "Cannot read"),
        ("redis://:se/cret@host/0", "%2F"),
        ("redis://host/cache", "host:port/0"),
    ],
)
def test_a_redis_url_that_cannot_be_served_is_refused(url, advice):
    with pytest.raises(ValueError, match=advice):
        read_redis_url(url)


def test_the_database_may_be_an_option():
    assert read_redis_url("redis://[::1]?db=4&password=a%2Fb").url == "redis://:a%2Fb@[::1]:6379/4"


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/pod/box", {"pod/box/cpu.max": "800000 100000", "pod/cpu.max": "20000 100000"}, 1),
        ("3:cpu,cpuacct:/docker/1f", {"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_cpu_quota_bounds_the_cores(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_cores(tmp_path) == cores
