"""Runs that the caller computes, in an experiment that waits for them."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select, update

from optiswarm.engine.core.seeds import run_seed
from optiswarm.store import keys, uploads, work
from optiswarm.store.schema import tasks, teams
from tests.harness.calls import SMALL, events, get, refusal, submit
from tests.releases.in_process import service_on
from tests.worker.test_runner import drain

MINE = {"name": "mine", "computed_by": "caller"}
STUDY = {"algorithms": [MINE, "de"], "problems": [SMALL["problem"]], "stop": {"evaluations": 200}, "runs": 3, "seed": 7}


@pytest.fixture
def service(database):
    with service_on(database.engine.url.render_as_string(hide_password=False)) as api:
        yield api


def run(index, value=1.0, **fields):
    return {"algorithm": "mine", "problem": "sphere", "run": index, "value": value, **fields}


def upload(api, experiment, *runs):
    return api.post("/v1/runs", json={"experiment": experiment["id"], "runs": runs})


def job_of(api, experiment, place=0):
    return api.get(f"/v1/jobs/{experiment['jobs'][place]['id']}").json()


def test_an_experiment_ends_once_both_sides_have_done_their_part(service, database):
    study = submit(service, STUDY, "/v1/experiments")
    assert [job.get("computed_by") for job in study["jobs"]] == ["caller", None]
    drain(database)
    assert [job["status"] for job in get(service, study)["jobs"]] == ["queued", "succeeded"]
    assert work.backlog(database)[0] == 0
    job = job_of(service, study)
    assert [each["seed"] for each in get(service, job, "runs")["items"]] == [run_seed(7, k) for k in range(3)]

    history = {"evaluations": [10, 50, 90], "value": [None, 9.0, 3.0]}
    first = run(2, 3.0, x=[1, 1, 1], evaluations=200, seconds=0.5, history=history)
    for _ in range(2):
        reply = upload(service, study, first).json()
        assert (reply["status"], reply["progress"]["runs_done"]) == ("running", 4)
    assert "cannot be changed" in refusal(upload(service, study, run(0), first | {"value": 2.0}), 409)[1]
    assert get(service, study)["progress"]["runs_done"] == 4

    last = run(0, 5.0), run(1, None, error="Traceback\nZeroDivisionError")
    for _ in range(2):
        assert upload(service, study, *last).json()["status"] == "succeeded"
    job = get(service, job)
    assert job["warnings"] == ["1 of 3 runs failed. Run 1: Traceback\nZeroDivisionError"]
    assert (job["result"]["best"]["x"], job["result"]["best"]["gap"]) == ([1, 1, 1], 3)
    listed = [(each["status"], each["x"], each.get("error")) for each in get(service, job, "runs")["items"]]
    assert listed == [("succeeded", None, None), ("failed", None, last[1]["error"]), ("succeeded", [1, 1, 1], None)]
    stored = service.get(f"{job['links']['runs']}/2/history").json()
    assert (stored["evaluations"], stored["value"]) == ([50, 90, 200], [9, 3, 3])
    assert [name for name, _, _ in events(service, job)] == ["progress", "run", "run", "run", "done"]

    mine, de = get(service, study, "comparison")["cells"]
    assert (mine["computed_by"], mine["mean"], mine["feasible_runs"], mine["evaluations"]) == ("caller", 4, 2, 200)
    assert "computed_by" not in de
    assert de["p_value"] is not None
    assert refusal(service.post(f"/v1/jobs/{job['id']}/extend", json={"evaluations": 5}), 409)
    with database.reading() as connection:
        assert connection.scalar(select(teams.c.runs)) == 3  # the metrics count only the service's work


def test_uploads_at_the_same_moment_store_each_run_once(api):
    study = submit(api, STUDY | {"algorithms": [MINE], "runs": 6}, "/v1/experiments")
    with ThreadPoolExecutor(4) as threads:
        replies = list(threads.map(lambda k: upload(api, study, run(k // 2, k // 2)), range(12)))
    assert {reply.status_code for reply in replies} == {200}
    assert get(api, study)["status"] == "succeeded"
    assert job_of(api, study)["result"]["summary"]["mean"] == 2.5


def test_cells_that_are_never_filled_time_out_and_each_upload_renews_the_wait(service, database):
    def let_the_time_pass():
        with database.writing() as connection:
            connection.execute(update(tasks).values(lease_until=1.0))

    study = submit(service, STUDY, "/v1/experiments")
    drain(database)
    let_the_time_pass()
    assert work.recover(database, max_attempts=5) == []
    upload(service, study, run(0))
    assert uploads.end_overdue(database) == []
    let_the_time_pass()
    assert uploads.end_overdue(database) == [study["id"]]
    job = job_of(service, study)
    assert (job["status"], job["progress"]["runs_done"], get(service, study)["status"]) == ("failed", 1, "succeeded")
    assert "OPTISWARM_MAX_UPLOAD_WAIT_SECONDS" in job["error"]
    assert "has ended (failed)" in refusal(upload(service, study, run(1)), 409)[1]


def test_cancelling_a_cell_leaves_the_others_open_and_cancelling_the_experiment_closes_all(service):
    study = submit(service, STUDY | {"algorithms": [MINE, MINE | {"name": "other"}]}, "/v1/experiments")
    service.post(job_of(service, study)["links"]["cancel"])
    reply = upload(service, study, run(0), run(0, algorithm="other")).json()
    assert reply["progress"]["runs_done"] == 1
    assert "has ended (cancelled)" in reply["warnings"][0]
    assert service.post(study["links"]["cancel"]).json()["status"] == "cancelled"
    assert refusal(upload(service, study, run(1, algorithm="other")), 409)
    assert service.delete(study["links"]["self"]).status_code == 204
    assert refusal(upload(service, study, run(1)), 404)


def test_a_cell_whose_runs_all_fail_has_their_error(service):
    study = submit(service, STUDY | {"algorithms": [MINE], "runs": 1}, "/v1/experiments")
    assert upload(service, study, run(0, None, error="No licence")).json()["status"] == "failed"
    assert job_of(service, study)["error"] == "1 of 1 runs failed. Run 0: No licence"


def test_another_team_cannot_fill_it_and_waiting_for_uploads_saves_up_no_turns(service, database):
    ours, theirs = ({"Authorization": f"Bearer {keys.create_key(database, team, None)[1]}"} for team in "ab")
    study = service.post("/v1/experiments", json=STUDY | {"algorithms": [MINE]}, headers=ours).json()
    assert refusal(service.post("/v1/runs", json={"experiment": study["id"], "runs": [run(0)]}, headers=theirs), 404)
    service.post("/v1/jobs", json=SMALL, headers=theirs)
    with database.writing() as connection:
        connection.execute(update(teams).where(teams.c.name == "b").values(served=1000))
    service.post("/v1/jobs", json=SMALL, headers=ours)
    with database.reading() as connection:
        assert set(connection.scalars(select(teams.c.served))) == {1000}
