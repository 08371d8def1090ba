"""What any release stored opens whole, on both databases, and its work is finished."""

import gzip
import json
import shutil
from pathlib import Path

import pytest

import optiswarm_migrations as migrations
from optiswarm.store import outbox, work
from optiswarm.store.database import Database
from tests.harness.calls import SMALL
from tests.releases.in_process import answer, service_on, tell
from tests.worker.test_runner import drain


def opened(release, kind, request, tmp_path):
    """The database's URL, and what the release said of it."""
    if kind == "sqlite":
        return f"sqlite:///{shutil.copy(release / 'optiswarm.db', tmp_path)}", (release / "stored.json").read_bytes()
    dump, stored = (
        gzip.decompress((release.with_name("postgresql") / f"{release.name}.{ending}.gz").read_bytes())
        for ending in ("sql", "json")
    )
    return request.getfixturevalue("postgres").restored(dump), stored


def as_far_as(now, then):
    """`now` without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: as_far_as(value, then[name]) for name, value in now.items() if name in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_far_as, now, then))
    return now


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name)
def test_it_opens_whole_and_its_work_is_finished(release, kind, request, tmp_path, caplog):
    url, stored = opened(release, kind, request, tmp_path)
    stored = json.loads(stored)
    migrations.upgrade(database := Database(url))
    with service_on(url, stored["key"]) as api:
        for path, then in stored["replies"].items():
            now = api.get(path).json()
            if path.endswith("comparison"):  # it is worked out anew, so its last bits are the libraries'
                now, then = ([cell["best"] for cell in each["cells"]] for each in (now, then))
            if "/front" in path:  # and so is its hypervolume
                now, then = now["items"], then["items"]
            assert as_far_as(now, then) == then, path
        before = stored["replies"]["/v1/jobs"]["items"]
        assert {job["status"] for job in before} == {"queued", "running", "succeeded", "failed", "cancelled"}
        again = api.post(
            "/v1/jobs", json=SMALL | {"runs": 3, "name": "café", "tags": ["a"]}, headers={"Idempotency-Key": "one"}
        )
        assert again.json()["id"] == before[-1]["id"]

        added = api.post("/v1/jobs", json=SMALL).json()
        assert len(work.recover(database, max_attempts=5)) == 1
        drain(database)
        for job, trials in stored["trials_out"].items():
            tell(api, job, trials)
            while answer(api, job, 100):
                pass

        assert "anew" not in caplog.text  # every checkpoint was read
        for then in [*(job for job in before if not job["done"]), added]:
            now = api.get(then["links"]["self"]).json()
            assert (now["status"], now["progress"]["runs_done"]) == ("succeeded", then["spec"]["runs"])
            is_proven = now["result"]["optimality"]["status"] == "proven"
            if (budget := then["spec"]["stop"].get("evaluations")) and not is_proven:
                assert now["progress"]["evaluations"] == budget * then["spec"]["runs"]
            path = then["links"]["runs"] + "/0/history"
            begun = stored["replies"].get(path, {"value": []})["value"]
            assert api.get(path).json()["value"][: len(begun)] == begun
        assert {each["status"] for each in api.get("/v1/experiments").json()["items"]} == {"succeeded"}
        assert [due.url for due in outbox.take_due(database, 9, 1)] == ["https://receiver.invalid/"]
    database.close()
