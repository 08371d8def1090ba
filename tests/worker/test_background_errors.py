"""No error ends a background loop."""

from types import SimpleNamespace

import pytest

from optiswarm.config.settings import Settings
from optiswarm.store import work
from optiswarm_worker import local_pool
from optiswarm_worker.runner import Runner
from optiswarm_worker.sweeper import Sweeper
from tests.harness.calls import SMALL
from tests.harness.programs import eventually
from tests.worker.test_runner import SILENT, create

pytestmark = pytest.mark.parametrize("empty_database", ["sqlite"], indirect=True)


def fail(*_):
    raise RuntimeError("no outage")


def test_a_lease_that_cannot_be_renewed_stops_neither_the_heartbeat_nor_the_other_leases(database, monkeypatch):
    renewed = []
    monkeypatch.setattr(work, "renew", lambda _, lease, __: fail() if lease == "bad" else renewed.append(lease))
    runner = Runner(database, Settings(lease_seconds=0.2), SILENT, "test")
    runner._leases |= {1: "bad", 2: "good"}
    eventually(lambda: len(renewed) > 1)
    runner._leases.clear()


def test_a_sweep_that_cannot_recover_still_wakes_the_workers(database, monkeypatch):
    woken = []
    create(database, SMALL)
    monkeypatch.setattr(work, "recover", fail)
    Sweeper(database, Settings(), SimpleNamespace(wake=lambda: woken.append(True))).sweep()
    assert woken


def test_a_process_that_the_system_refuses_is_tried_again_and_reported(database, monkeypatch):
    monkeypatch.setattr(local_pool, "LocalChild", fail)
    monkeypatch.setattr(local_pool, "_FIRST_PAUSE", 0.01)
    pool = local_pool.LocalPool(database, Settings(workers=1), lambda _: None)
    pool.start()
    eventually(lambda: pool.outages() == {"workers": local_pool.CANNOT_START})
    pool.stop()
