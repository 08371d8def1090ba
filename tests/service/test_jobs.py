import csv
import secrets

import pytest

from tests.harness.calls import ENDLESS, SMALL, WAIT, finish, get, numbers, refusal, submit, under_way, undisturbed


def test_the_first_job_of_the_readme_gives_a_feasible_spring(api):
    reply = api.post("/v1/jobs", json={"algorithm": "msczoa", "problem": "spring", "runs": 30, "seed": 1}, headers=WAIT)
    job = reply.json()
    best = job["result"]["best"]
    assert (reply.status_code, reply.headers["location"]) == (200, f"/v1/jobs/{job['id']}")
    assert best["feasible"]
    assert best["value"] == pytest.approx(0.0127, abs=1e-4)
    assert best["gap"] == pytest.approx(best["value"] - 0.01266523279)
    assert list(best["variables"].values()) == best["x"]
    assert job["progress"] == {
        "runs_done": 30,
        "runs": 30,
        "evaluations": 900_000,
        "fraction": 1,
        "best_value": best["value"],
    }
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    checked = api.post("/v1/evaluations", json={"problem": "spring", "points": [best["x"]]}).json()
    assert (checked["values"], checked["constraints"]) == ([best["value"]], [best["constraints"]])


def test_both_modes_give_the_bare_engines_numbers_however_the_work_is_sliced(api):
    spec = {"algorithm": "edbo", "problem": {"name": "quartic-noise", "shift": 2, "rotate": 3}, "runs": 4, "seed": 5}
    job = finish(api, spec | {"stop": {"iterations": 5000}})
    assert numbers(api, job) == undisturbed(job["spec"])


def test_the_spec_has_every_default_and_repeats_the_job(api):
    job = finish(api, {"problem": "Gear_Train", "runs": 2})
    spec = job["spec"]
    assert (spec["algorithm"]["name"], spec["problem"], spec["stop"]) == (
        "auto",
        {"name": "gear-train", "dimension": 4},
        {"evaluations": 40_000},
    )
    again = finish(api, spec)
    assert (again["spec"], again["result"]) == (spec, job["result"])
    assert all(type(teeth) is int for teeth in job["result"]["best"]["variables"].values())


def test_any_runs_seed_repeats_that_run(api):
    job = finish(api, SMALL | {"runs": 3})
    runs = get(api, job, "runs")["items"]
    assert runs[0]["seed"] == 1
    assert numbers(api, finish(api, SMALL | {"seed": runs[2]["seed"]})) == numbers(api, job)[2:]


def test_a_start_point_is_evaluated_first(api):
    job = finish(api, SMALL | {"start": [[1, 2, 2]], "stop": {"evaluations": 1}})
    assert (job["result"]["best"]["x"], job["result"]["best"]["value"]) == ([1, 2, 2], 9)


def test_bounds_without_a_feasible_point_give_a_warning_and_a_plot_of_the_violation(api):
    job = finish(api, SMALL | {"problem": {"name": "spring", "bounds": [[1, 2], [1.1, 1.3], [2, 15]]}})
    assert (job["result"]["best"]["feasible"], job["result"]["summary"]["mean"]) == (False, None)
    assert "No feasible point" in job["warnings"][-1]
    assert "least constraint violation" in api.get(job["links"]["plot"]).text


def test_no_finite_value_fails_with_the_reason(api):
    problem = {"name": "zakharov", "bounds": [1e99, 1e100]}
    job = api.post("/v1/jobs", json=SMALL | {"problem": problem}, headers=WAIT).json()
    assert (job["status"], job["result"], get(api, job, "runs")["items"][0]["status"]) == ("failed", None, "failed")
    assert "finite" in job["error"]


def test_a_wait_that_runs_out_is_a_202_and_cancel_keeps_the_best_so_far(api):
    reply = api.post("/v1/jobs", json=ENDLESS | {"runs": 5}, headers={"Prefer": "respond-async, wait=0.1"})
    assert (reply.status_code, reply.json()["done"]) == (202, False)
    job = under_way(api, reply.json())
    cancelled = api.post(job["links"]["cancel"]).json()
    assert (cancelled["status"], cancelled["done"]) == ("cancelled", True)
    assert cancelled["result"]["best"]["value"] <= job["result"]["best"]["value"]
    assert {run["status"] for run in get(api, job, "runs")["items"]} == {"cancelled"}
    finish(api, SMALL)
    assert get(api, job) == cancelled


def test_a_small_job_passes_endless_ones_and_delete_ends_them(api):
    endless = under_way(api, submit(api, ENDLESS | {"runs": 8}))
    finish(api, SMALL)
    assert api.delete(endless["links"]["self"]).status_code == 204
    for link in ("self", "runs", "events", "plot"):
        assert "no job" in refusal(api.get(endless["links"][link]), 404)[1]


def test_an_idempotency_key(api):
    key = {"Idempotency-Key": secrets.token_hex()}
    first = api.post("/v1/jobs", content='{"problem": "spring", "runs": 2}', headers=key)
    again = api.post("/v1/jobs", content='{"runs":2,"problem":"spring"}', headers=key | WAIT)
    assert (again.json()["id"], again.json()["spec"]) == (first.json()["id"], first.json()["spec"])
    assert refusal(api.post("/v1/jobs", json={"problem": "spring"}, headers=key))[0] == "/Idempotency-Key"


def test_lists_are_filtered_and_paged(api):
    tag = f"50% & '{secrets.token_hex(4)}'"
    made = [finish(api, SMALL | {"algorithm": name, "tags": [tag]})["id"] for name in ("zoa", "mi-zoa", "zoa", "zoa")]
    query = {"tag": tag, "algorithm": "ZOA", "problem": "Sphere", "status": "succeeded", "limit": 2}
    first = api.get("/v1/jobs", params=query).json()
    second = api.get("/v1/jobs", params=query | {"cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == [made[3], made[2], made[0]]
    assert second["next_cursor"] is None


def test_runs_are_paged_and_the_same_in_csv(api):
    job = finish(api, SMALL | {"problem": "spring", "runs": 250})
    first = get(api, job, "runs", limit=200)
    runs = first["items"] + get(api, job, "runs", cursor=first["next_cursor"])["items"]
    rows = list(csv.DictReader(api.get(job["links"]["runs"], params={"format": "csv"}).text.splitlines()))
    assert [run["index"] for run in runs] == list(range(250))
    assert {(run["evaluations"], run["iterations"], run["stop_reason"]) for run in runs} == {(1230, 20, "iterations")}
    assert [(int(row["seed"]), float(row["value"]), float(row["x.active_coils"])) for row in rows] == [
        (run["seed"], run["value"], run["x"][2]) for run in runs
    ]
    assert "0 to 249" in refusal(api.get(job["links"]["runs"] + "/250/history"), 404)[1]


@pytest.mark.parametrize(("format", "mark"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_plot(api, format, mark):
    job = finish(api, SMALL | {"runs": 3, "name": "<script>$x^$"})
    reply = api.get(job["links"]["plot"], params={"format": format})
    assert format in reply.headers["content-type"]
    assert reply.content.startswith(mark)
    assert b"<script>" not in reply.content or format != "svg"
