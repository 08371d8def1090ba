"""The code that docs/extending.md shows works as written."""

import runpy
from contextlib import closing

import numpy as np
import pytest

import optiswarm_migrations as migrations
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.problems import classic, scalable
from optiswarm.engine.problems.base import Options
from optiswarm.kinds.registry import KINDS
from optiswarm.store.database import Database
from tests.engine.problems.instances import evaluate
from tests.engine.searches import plan_of
from tests.harness.calls import get, submit
from tests.harness.deployment import ROOT
from tests.harness.docs import code_blocks
from tests.releases.in_process import service_on
from tests.releases.replay import drain

ALGORITHM, PROBLEM, KIND, CLIENT_METHOD = code_blocks("python", "docs/extending.md")


def names_from(code, folder, **given):
    (folder / "example.py").write_text(code, encoding="utf-8")
    return runpy.run_path(str(folder / "example.py"), given)


@pytest.mark.parametrize("clock", ["engine.core.stops", "engine.stopping"], ids=["today", "as 0.2.0 showed it"])
def test_the_algorithm_imports_and_finds_a_minimum(tmp_path, clock):
    search = Search(
        plan_of(names_from(ALGORITHM.replace("engine.core.stops", clock), tmp_path)["Nudge"], evaluations=10_000), 1
    )
    search.advance()
    assert search.best.x == pytest.approx([1.25, 1.25, -0.5], abs=0.01)  # the bowl's lowest point in the box


@pytest.mark.parametrize("time", ["first", "again, when its kernel is in the cache"])
def test_the_problem_compiles_and_gives_its_formulas_values(tmp_path, time):
    formula = names_from(PROBLEM, tmp_path, **vars(scalable))["sum_of_squares"]
    entry = classic._scalable("sum-of-squares", "Sum of squares", formula, 10, reference="...")
    values, _ = evaluate(entry.instance(Options(dimension=3)), [[1, 2, 3], [0, 0, -1]])
    assert np.array_equal(values, [1 + 2 * 4 + 3 * 9, 3])


def test_the_kind_needs_only_its_entry_in_the_registry(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "assignment", names_from(KIND, tmp_path)["AssignmentKind"])
    migrations.upgrade(database := Database(url := f"sqlite:///{tmp_path}/kind.db"))
    with service_on(url) as api, closing(database):
        refused = api.post("/v1/jobs", json={"problem": {"costs": [[1, 2]]}})
        assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/problem/costs")
        for name, value in {"algorithm": "de", "start": [[1]], "diversity": True, "runs": 100_000}.items():
            refused = api.post("/v1/jobs", json={"problem": {"costs": [[1]]}, name: value})
            assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, f"/{name}")
        job = submit(api, {"problem": {"costs": [[4, 1, 3], [2, 0, 5], [3, 2, 2]]}})
        submit(api, job["spec"])
        drain(database)
        job = get(api, job)
        best, path = job["result"]["best"], job["links"]["self"]
        assert (job["kind"], job["result"]["optimality"]["status"]) == ("assignment", "proven")
        assert (best["value"], best["x"], best["constraints"], best["variables"]) == (5, [], [], {"task": [1, 0, 2]})
        for route in ("runs", "runs?format=csv", "runs/0/history", "events"):
            assert api.get(f"{path}/{route}").status_code == 200
        for route in (f"{path}/fit", f"{path}/front", f"{path}/trials"):
            assert api.get(route).status_code in (409, 422)
        refused = api.get("/v1/comparison", params={"job": job["id"]})
        assert (refused.status_code, "whose kind is assignment" in refused.json()["detail"]) == (422, True)
        assert get(api, job, "runs")["items"][0]["x"] == []
        assert api.post(f"{path}/extend", json={"evaluations": 10}).status_code == 409


def test_the_client_method_is_the_real_one():
    source = (ROOT / "client/optiswarm_client/asynchronous.py").read_text(encoding="utf-8")
    assert " ".join(CLIENT_METHOD.split()) in " ".join(source.split())
