import os

import httpx
import pytest
from hypothesis import settings

import optiswarm_migrations as migrations
from optiswarm.store.database import Database
from tests.harness.deployment import Deployment
from tests.harness.programs import Postgres, Redis

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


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


@pytest.fixture(scope="session", params=["embedded", "cluster"])
def api(request) -> httpx.Client:
    """A client of a running service that tests share, in each mode."""
    return request.getfixturevalue(request.param).client
