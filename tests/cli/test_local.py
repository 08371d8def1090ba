"""Commands that serve themselves, in their own process."""

import json
import re
import signal
import subprocess
import sys

import pytest
from starlette.routing import Match

import optiswarm_migrations as migrations
from optiswarm.config.settings import Settings
from optiswarm.store import keys
from optiswarm_client import ApiError, Client, InputError
from optiswarm_service.app import ROUTE_MODULES, app_without_routes, include_routes
from optiswarm_service.in_process import serving
from optiswarm_service.services import Services
from tests.harness.calls import SMALL, undisturbed
from tests.harness.deployment import Deployment, children_of, clean_environment
from tests.harness.programs import eventually

_SPARED = {"alembic", "celery", "matplotlib", "psycopg", "redis", "uvicorn", "optiswarm_service.routes.comparison"}
_WATCHED = """
import sys
from optiswarm_cli import app

sys.addaudithook(lambda event, _: event in ("socket.bind", "subprocess.Popen") and print("USED", event))
try:
    app()
finally:
    print(*sys.modules, file=sys.stderr)
"""


@pytest.fixture
def services(tmp_path):
    made = Services(Settings(data_dir=tmp_path, workers=1, redis_url=None), thread_first=True)
    migrations.upgrade(made.database)
    return made


def test_a_small_job_gets_the_engines_answer_with_no_socket_and_no_worker_process(tmp_path, services):
    command = [sys.executable, "-c", _WATCHED, "run", "-", "--local", "--json"]
    environment = clean_environment(data_dir=tmp_path, slice_seconds=60)
    ran = subprocess.run(command, input=json.dumps(SMALL), env=environment, capture_output=True, text=True, check=True)
    assert "USED" not in ran.stdout
    assert "Warning" not in ran.stderr
    assert not _SPARED & set(ran.stderr.split())
    job = json.loads(ran.stdout)
    assert job["result"]["best"]["value"] == undisturbed(SMALL | {"runs": 1})[0][0]
    with serving(services) as transport:
        assert Client("localhost", transport=transport).get_job(job["id"]).data == job


def test_a_long_job_moves_to_a_worker_process_and_an_interruption_cancels_it(tmp_path, services):
    with Deployment(tmp_path, data_dir=tmp_path, workers=1) as deployment:
        command = deployment.spawn("optiswarm run rastrigin -a zoa --shift 1 --evaluations 1e10 --local".split())
        eventually(deployment.busy_workers)
        workers = children_of(command)
        command.send_signal(signal.SIGINT)
        assert command.wait() == 130
        assert "cancelled" in deployment.log.read_text()
        assert not deployment.leases()
        assert not any(each.is_running() for each in workers)


def test_replies_and_refusals_are_those_of_a_server(services, embedded):
    def answers(client):
        with pytest.raises(InputError) as refused:
            client.submit(problem="sprung")
        return client.algorithms(), client.problem("spring"), client.presets(), str(refused.value)

    with serving(services) as transport, Client(embedded.url) as remote:
        local = Client("localhost", transport=transport)
        assert answers(local) == answers(remote)
        keys.create_key(services.database, "lab")
        with pytest.raises(ApiError, match="Authorization"):
            local.algorithms()


def test_no_address_has_routes_in_two_modules_so_the_order_of_loading_cannot_matter(services):
    apps = [app_without_routes(services) for _ in ROUTE_MODULES]
    for app, name in zip(apps, ROUTE_MODULES, strict=True):
        include_routes(app, name)
    for path, method in (
        (path, method) for app in apps for path, methods in app.openapi()["paths"].items() for method in methods
    ):
        scope = {"type": "http", "method": method.upper(), "path": re.sub("{.*?}", "1", path), "headers": []}
        assert sum(any(route.matches(scope)[0] is Match.FULL for route in app.routes) for app in apps) == 1, path
