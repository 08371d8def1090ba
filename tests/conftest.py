import gc
import os
import signal

import httpx
import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

import optiswarm_migrations as migrations
from optiswarm.store.database import Database
from tests.harness.deployment import Deployment
from tests.harness.programs import Postgres, Redis
from tests.harness.proxy import Nginx

pytest_plugins = ["tests.harness.scheduling"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Hypothesis would parse every loaded module for constants. That is slow, and examples would depend on earlier tests.
providers._get_local_constants = lambda: providers._local_constants
# A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
gc.set_threshold(50_000)  # with the default of 700, much of a test's time goes into looking for garbage


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks thousands of tests and all that they import


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"CI allows no skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def empty_database(request, tmp_path):
    sqlite = request.param == "sqlite"
    database = Database(f"sqlite:///{tmp_path}/test.db" if sqlite else request.getfixturevalue("postgres").driver_url())
    yield database
    database.close()


@pytest.fixture
def database(empty_database):
    migrations.upgrade(empty_database)
    return empty_database


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("embedded")) as deployment:
        yield deployment.start()


@pytest.fixture(scope="session")
def cluster(tmp_path_factory, postgres):
    with Redis() as redis, Deployment(tmp_path_factory.mktemp("cluster"), postgres, redis) as deployment:
        yield deployment.start()


@pytest.fixture(scope="session")
def under_a_path(tmp_path_factory, embedded):
    """A service under /opt, which the pages of `embedded` may call."""
    settings = {"root_path": "/opt", "allowed_hosts": "opt.example", "cors_origins": embedded.url, "max_streams": 3}
    with Deployment(tmp_path_factory.mktemp("under_a_path"), workers=1, **settings) as deployment:
        yield deployment.start()


@pytest.fixture(scope="session", params=["kept", "stripped"])
def proxy(request, tmp_path_factory, under_a_path):
    with Nginx(tmp_path_factory.mktemp("nginx"), under_a_path.url, "/opt", request.param == "stripped") as nginx:
        yield nginx


@pytest.fixture(scope="session", params=["embedded", "cluster"])
def api(request) -> httpx.Client:
    """A client of a running service that tests share, in each mode."""
    return request.getfixturevalue(request.param).client
