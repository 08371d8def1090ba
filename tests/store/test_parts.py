"""Large inputs, answers and checkpoints lie beside their rows, and `fields` reads only what it names."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import event, func, select

from optiswarm.config.limits import Limits
from optiswarm.engine.core import checkpoint
from optiswarm.inputs.byte_cache import ByteCache
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.job import JobSpec
from optiswarm.store import experiments, jobs, runs, work
from optiswarm.store.database import Database, DatabaseUnavailableError
from optiswarm.store.retention import delete_expired
from optiswarm.store.schema import parts
from optiswarm.store.submissions import Envelope
from optiswarm_client import Client, FailedError, WaitTimeoutError, blocking
from optiswarm_service.http import job_fields
from tests.releases.in_process import service_on
from tests.store.test_contract import claim, report

TABLE = "item,cost\n" + "".join(f"item{k},{k + 0.5}\n" for k in range(500))


def model(formula="x * sum(t.cost)", **tables):
    return {"variables": [{"name": "x", "lower": 0, "upper": 1}], "tables": {"t": TABLE, **tables}, "minimize": formula}


def create(database, problem=None, team="default", **spec):
    accepted = JobSpec.model_validate({"problem": problem or model(), **spec}).accept(Limits())
    return jobs.create_job(database, accepted, Envelope(team))


def found(value, run=0, finished=False):
    design = {"x": [value + k / 7 for k in range(2000)], "constraints": [], "variables": {"w": {"a": [value] * 2000}}}
    return replace(report(run, value, finished=finished), design=design)


def count(database):
    with database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(parts))


@pytest.fixture
def service(database):
    with service_on(database.engine.url.render_as_string(False)) as api:
        yield api


def test_an_input_is_stored_once_for_a_team_while_anything_uses_it(database):
    first, second = create(database), create(database, model("x + sum(t.cost)", other="a,b\nc,1\n"))
    spec = ExperimentSpec.model_validate({"algorithms": ["de", "pso"], "problems": [model(), model("x^2")]})
    study = experiments.create_experiment(database, spec.accept(Limits()), Envelope())
    assert count(database) == 1
    assert study.row.spec["problems"][1]["tables"]["t"] == TABLE
    foreign = create(database, team="another")
    assert count(database) == 2
    jobs.delete_job(database, first.id)
    jobs.delete_job(database, foreign.id)
    jobs.cancel_job(database, second.id)
    assert delete_expired(database, days=-1) == 1
    assert count(database) == 1
    assert claim(database).spec["problem"]["tables"]["t"] == TABLE
    experiments.delete_experiment(database, study.row.id)
    assert count(database) == 0


def test_deleting_never_takes_an_input_from_a_job_that_is_being_created(database):
    def churn(_):
        for _ in range(8):
            job = create(database)
            assert jobs.get_job(database, job.id).spec["problem"]["tables"]["t"] == TABLE
            jobs.delete_job(database, job.id)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(churn, range(3)))
    assert count(database) == 0


def test_data_that_looks_like_a_reference_stays_data(database, service):
    key = create(database).spec["problem"]["tables"]["t"]["$part"]
    job = create(database, model("x") | {"tables": {"t": [{"$part": key}]}})
    assert service.get(f"/v1/jobs/{job.id}").json()["spec"]["problem"]["tables"] == {"t": [{"$part": key}]}


def test_an_answer_is_stored_once_and_a_slice_without_news_writes_little(database):
    job, state = create(database), {"best": np.arange(40_000.0), "seconds": 1.0}
    lease = work.hold(database, claim(database), [found(2.0)], checkpoint.to_bytes(state), 1)
    stale = jobs.get_slim_job(database, job.id)
    lease = work.hold(database, lease, [found(1.0)], checkpoint.to_bytes(state), 1)
    assert count(database) == 4  # the table, x, w and the checkpoint's array
    sent = []
    event.listen(database.engine, "before_cursor_execute", lambda *given: sent.append(len(repr(given[3]))))
    assert work.commit(database, lease, [found(1.0)], checkpoint.to_bytes(state | {"seconds": 2.0}))
    lease = claim(database)
    assert sum(sent) < 10_000
    resumed = checkpoint.from_bytes(lease.checkpoint)
    assert (resumed.pop("best").tolist(), resumed) == (state["best"].tolist(), {"seconds": 2.0})
    assert work.commit(database, lease, [found(3.0, finished=True)], None)  # which repeats work, and is worse
    x = found(1.0).design["x"]
    assert jobs.get_job(database, job.id).result["best"]["x"] == x
    assert runs.begun_runs(database, job.pk, range(1))[0].design["x"] == x
    assert json.loads(job_fields.job_json(database, None, stale))["result"]["best"]["x"] == x
    assert count(database) == 3
    jobs.delete_job(database, job.id)
    assert count(database) == 0


def test_fields_pick_from_a_job_and_from_its_list(database, service, monkeypatch):
    job, queued = create(database), create(database)
    work.commit(database, claim(database), [found(1.0, finished=True)], None)
    path = f"/v1/jobs/{job.id}"
    whole = service.get(path).json()
    assert (whole["spec"]["problem"]["tables"]["t"], whole["result"]["best"]["x"]) == (TABLE, found(1.0).design["x"])
    fields = {"fields": "done, result.best.value,result.fit,result.best.variables.w.a,spec,spec.seed"}
    best = {"value": 1.0, "variables": {"w": {"a": [1.0] * 2000}}}
    picked = service.get(path, params=fields, headers={"Prefer": "wait=5"}).json()
    assert picked == {"done": True, "spec": whole["spec"], "result": {"best": best}}
    items = service.get("/v1/jobs?fields=id,result.best.value").json()["items"]
    assert items == [{"id": queued.id, "result": None}, {"id": job.id, "result": {"best": {"value": 1.0}}}]
    assert service.get(f"{path}/events?fields=status").text.endswith('data: {"status":"succeeded"}\n\n')
    monkeypatch.setattr(job_fields, "PAGE_BYTES", 1000)
    assert len(service.get("/v1/jobs?fields=id").json()["items"]) == 2
    first = service.get("/v1/jobs").json()
    assert [each["id"] for each in first["items"]] == [queued.id]
    assert service.get(f"/v1/jobs?cursor={first['next_cursor']}").json() == {"items": [whole], "next_cursor": None}
    assert service.post(f"/v1/jobs/{queued.id}/cancel?fields=status").json() == {"status": "cancelled"}


def test_a_bad_field_is_refused_before_anything_is_done(service):
    for fields, words in {
        "status,result.best.valeu": "'result.best.valeu'. Did you mean 'value'",
        "spec.problem.tabels": "Did you mean 'tables'",
        "spec.stop.evaluation": "Did you mean 'evaluations'",
        "result.best.x.0": "Ask for 'result.best.x' as a whole",
        "status,": "one to eight names",
        "id," * 400: "1000",
    }.items():
        reply = service.post("/v1/jobs", json={"problem": "spring"}, params={"fields": fields})
        assert (reply.status_code, words in reply.text, "/fields" in reply.text) == (422, True, True), reply.text
    assert service.get("/v1/jobs").json()["items"] == []


def test_the_client_polls_for_little_and_still_ends_with_the_whole_job(database, service, monkeypatch):
    monkeypatch.setattr(blocking, "LONGEST_WAIT", 0.005)
    asked = []

    def note(request):
        asked.append(request.url.params.get("fields"))
        if asked[-2:] == ["done", "done"]:
            work.commit(database, claim(database), [found(1.0, finished=True)], None)

    client = Client("http://localhost", transport=service._transport, event_hooks={"request": [note]})
    job = client.submit(model())
    with pytest.raises(WaitTimeoutError):
        job.wait(0)
    assert job.wait().result.best.x == found(1.0).design["x"]
    assert asked.count("done") == 2 and not any("spec" in each for each in asked[1:])
    assert job.data == next(client.jobs()).data


def test_a_job_with_few_fields_can_be_followed_and_says_why_it_failed(database, service):
    client, job = Client("http://localhost", transport=service._transport), create(database)
    few = next(client.jobs(fields=["spec.seed"]))
    assert set(few.data) == {"id", "status", "done", "progress", "error", "links", "spec"}
    work.fail(database, claim(database), "It broke.")
    assert [event.name for event in few.events()] == ["progress", "done"]
    with pytest.raises(FailedError, match="It broke"):
        client.get_job(job.id, fields="spec.seed").wait()


def test_a_stored_job_is_accepted_although_the_database_fails_during_the_wait(service, monkeypatch):
    def fail(*_):
        monkeypatch.setattr(Database, "reading", fail)
        raise DatabaseUnavailableError("It is down.")

    monkeypatch.setattr(jobs, "get_slim_job", fail)
    reply = service.post("/v1/jobs", json={"problem": model()}, headers={"Prefer": "wait=5"})
    assert (reply.status_code, reply.json()["spec"]["problem"]["tables"]["t"]) == (202, TABLE)


def test_many_members_of_middling_size_do_not_stay_in_the_row(database, service, monkeypatch):
    monkeypatch.setattr("optiswarm.store.parts._MOST_KEYS", 7)
    variables = {f"v{k}": [k + 0.5] * (2000 if k == 0 else 700) for k in range(40)}
    job, design = create(database), {"x": [], "constraints": [], "variables": variables}
    work.commit(database, claim(database), [replace(found(1.0, finished=True), design=design)], None)
    assert len(json.dumps(jobs.get_slim_job(database, job.id).result)) < 5000
    assert service.get(f"/v1/jobs/{job.id}").json()["result"]["best"]["variables"] == variables


def test_a_cache_forgets_the_least_recently_used_bytes():
    cache = ByteCache(100)
    for key in "aab":
        cache.put(key, key, 40)
    cache.get("a")
    cache.put("c", "c", 40)
    assert list(map(cache.get, "abc")) == ["a", None, "c"]
    cache.put("d", "d", 1000)
    assert list(map(cache.get, "acd")) == [None, None, "d"]
