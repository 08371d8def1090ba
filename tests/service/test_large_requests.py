"""A request is limited as a whole, counted before it is checked, and read outside the API's process if it is heavy."""

from base64 import b64encode

import pytest
from fastapi.testclient import TestClient

from optiswarm.config.limits import Limits
from optiswarm.config.settings import Settings
from optiswarm.inputs import heavy_work
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from optiswarm.kinds import own_spec as own_problem
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.job import JobSpec
from optiswarm.tables import workbooks
from optiswarm_migrations import upgrade
from optiswarm_service.app import create_app
from tests.harness.calls import refusal
from tests.tables.reading import workbook
from tests.tables.test_workbooks import changed, with_stray

X = {"name": "x", "lower": 0, "upper": 1}
PLAIN, EXTERNAL = {"variables": [X], "minimize": "x"}, {"variables": [X], "external": {}}
CSV = "part,v\nbolt,1\nnut,2\n"


def file(content):
    return {"base64": b64encode(content).decode()}


BOOK = file(workbook(s=[["part", "v"], ["bolt", 1], ["nut", 2]]))


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    app = create_app(Settings(data_dir=tmp_path_factory.mktemp("large"), workers=0, redis_url=None))
    upgrade(app.state.services.database)
    with TestClient(app, base_url="http://localhost") as made:
        yield made


@pytest.fixture
def opened(monkeypatch):
    """The names of the tables whose workbooks have been opened."""
    names, ask = [], workbooks._ask_process
    monkeypatch.setattr(workbooks, "_ask_process", lambda name, *rest: names.append(name) or ask(name, *rest))
    return names


@pytest.mark.parametrize(
    ("table", "limits"),
    [
        (CSV, {"request_cells": 15}),
        ([{"part": "bolt", "v": 1}] * 2, {"request_cells": 15}),
        (BOOK, {"request_workbooks": 2}),
        (BOOK, {"request_workbook_bytes": 45_000, "workbook_bytes": 45_000}),
    ],
    ids=["text", "records", "workbooks", "bytes"],
)
def test_tables_count_together(table, limits):
    name, limits = next(iter(limits)).upper(), Limits(table_cells=6, **limits)
    with pytest.raises(InputError, match=f"^/problem/tables/c: .*{name}"):
        parse(JobSpec, {"problem": PLAIN | {"tables": dict.fromkeys("abcd", table)}}).accept(limits)
    with pytest.raises(InputError, match=f"^/problems/2/tables/a: .*{name}"):
        parse(ExperimentSpec, {"algorithms": "de", "problems": [PLAIN | {"tables": {"a": table}}] * 4}).accept(limits)


def test_the_first_bad_table_ends_the_reading(opened):
    for first in ("a,a\n1,2\n", file(with_stray("CV19000", 1))):
        with pytest.raises(InputError, match=r"^/problem/tables/a: "):
            parse(JobSpec, {"problem": PLAIN | {"tables": {"a": first, "b": BOOK}}}).accept(Limits())
    assert opened == ["a"]


def test_an_experiment_opens_a_workbook_once_and_keeps_its_warning(opened):
    book = changed([["part", "v"], ["bolt", 1]], lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True))
    study = {"algorithms": ["de", "pso"], "problems": [PLAIN | {"tables": {"a": file(book)}}]}
    accepted = parse(ExperimentSpec, study).accept(Limits())
    assert opened == ["a"]
    assert "hidden" in accepted.cells[0]["warnings"][0]
    assert "hidden" in parse(JobSpec, accepted.jobs[1].spec).accept(Limits()).warnings[0]


BAD = [False]  # validation would stop at the first of these


@pytest.mark.parametrize(
    ("path", "body", "pointer"),
    [
        ("jobs", {"known": BAD * 10_001}, "/known"),
        ("jobs", {"known": [{"x": BAD * 50_001}]}, "/known/0/x"),
        ("jobs", {"start": BAD * 10_001}, "/start"),
        ("jobs", {"problem": {"variables": BAD * 50_001}}, "/problem/variables"),
        ("jobs", {"problem": {"variables": [{"lower": [BAD * 300] * 300}]}}, "/problem/variables"),
        ("jobs", {"problem": {"name": "sphere", "bounds": BAD * 5000}}, "/problem/bounds"),
        ("jobs", {"problem": {"objectives": dict.fromkeys(map(str, range(2000)), 1)}}, "/problem/objectives"),
        ("evaluations", {"points": BAD * 10_001}, "/points"),
        ("experiments", {"algorithms": BAD * 2001}, "/algorithms"),
        ("experiments", {"problems": [{"constraints": BAD * 100_001}]}, "/problems/0/constraints"),
        ("runs", {"runs": BAD * 100_001}, "/runs"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_list_is_counted_before_it_is_checked(client, path, body, pointer):
    place, detail = refusal(client.post(f"/v1/{path}", json=body))
    assert place == pointer
    assert "The limit is" in detail or "at most" in detail


def test_a_csv_of_trials_is_read_no_further_than_its_limit():
    text = "run,status,value,x.x\n" + "0,succeeded,1,1\n" * 3 + '0,"never closed'
    with pytest.raises(InputError, match=r"^/known: The limit is 2 results"):
        parse(JobSpec, {"problem": EXTERNAL, "known": text}).accept(Limits(known_results=2))


def test_heavy_problems_are_never_built_in_the_process_of_the_api(client, monkeypatch):
    assert client.post("/v1/jobs", json={"problem": PLAIN | {"tables": {"a": CSV}}}).status_code == 202
    assert client.app.state.services.heavy_work._pool is None

    monkeypatch.setattr(heavy_work, "LIGHT", 1)
    monkeypatch.setattr(own_problem, "build_space", None)  # the other process has its own

    def call(path, body=None):
        reply = client.request("GET" if body is None else "POST", f"/v1/{path}", json=body)
        assert reply.is_success, reply.text
        return reply.text if "csv" in path else reply.json()

    tables = {"tables": {"a": CSV}}
    formulas = PLAIN | tables | {"minimize": "x * sum(a.v)"}
    assert call("tables", {"table": BOOK})["text"] == CSV
    assert call("evaluations", {"problem": formulas, "points": [[0.5]]})["values"] == [1.5]
    assert refusal(client.post("/v1/jobs", json={"problem": formulas | {"minimize": "a.w"}}))[0] == "/problem/minimize"

    study = call("experiments", {"algorithms": {"name": "mine", "computed_by": "caller"}, "problems": formulas})
    runs = "algorithm,problem,run,value\nmine,formula,0,2\n"
    assert call("runs", {"experiment": study["id"], "table": runs})["progress"]["runs_done"] == 1
    assert call("runs", {"table": runs})["done"]
    assert call(f"experiments/{study['id']}/comparison")["problems"]

    request = {"algorithm": "de", "problem": EXTERNAL | tables, "stop": {"evaluations": 1}}
    job = "jobs/" + call("jobs", request)["id"]
    (trial,) = call(f"{job}/ask", {})["trials"]
    assert call(f"{job}/renew", {"ids": [trial["id"]]})["renewed"] == [trial["id"]]
    assert call(f"{job}/tell", {"results": [{"id": trial["id"], "value": 4.25}]})["done"]
    assert "4.25" in call(f"{job}/trials?format=csv")
    assert "4.25" in call(f"{job}/runs?format=csv")
    assert call(f"{job}/extend", {"evaluations": 1})["spec"]["known"][0]["value"] == 4.25
