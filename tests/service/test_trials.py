"""Ask and tell for dear evaluations: nothing is asked twice, nobody waits, and nothing is lost."""

import csv
import io
import time

import numpy as np
import pytest

from tests.harness.calls import SMALL, finish, get, refusal, submit

PLANE = [{"name": "a", "lower": -5, "upper": 5}, {"name": "b", "lower": -5, "upper": 5}]
GRID = [{"name": name, "type": "integer", "lower": 0, "upper": 5} for name in "ab"]


def bowl(x):
    return (x[0] - 1.2) ** 2 + (x[1] - 3.1) ** 2


def begin(api, variables=PLANE, evaluations=30, external=None, **request):
    problem = {"variables": variables, "external": external or {}}
    return submit(api, {"problem": problem, "stop": {"evaluations": evaluations}, "seed": 1, **request})


def post(api, job, link, **body):
    reply = api.post(job["links"][link], json=body)
    assert reply.is_success, reply.text
    return reply.json()


def ask(api, job, count=1000, **body):
    return post(api, job, "ask", count=count, **body)["trials"]


def tell(api, job, trials, function=bowl):
    return post(api, job, "tell", results=[{"id": each["id"], "value": function(each["x"])} for each in trials])


def work(api, job, function=bowl):
    """The points asked, in order."""
    asked = []
    while trials := ask(api, job):
        asked += [tuple(each["x"]) for each in trials]
        tell(api, job, trials[::-1], function)
    assert get(api, job)["status"] == "succeeded"
    return asked


def test_thirty_evaluations_solve_a_bowl_and_repeat(api):
    job = begin(api)
    asked = work(api, job)
    assert len(set(asked)) == 30
    assert get(api, job)["result"]["best"]["value"] < 1e-6
    assert work(api, begin(api)) == asked


@pytest.mark.parametrize("evaluations", [200, 5000])
def test_a_finite_space_is_used_up_and_the_job_says_so(api, evaluations):
    job = begin(api, GRID, evaluations)
    asked = work(api, job)
    assert len(asked) == len(set(asked)) == 36
    assert get(api, job)["result"]["best"]["variables"] == {"a": 1, "b": 3}
    assert "Every point" in get(api, job)["warnings"][0]


def test_a_search_that_presses_against_a_corner_asks_it_once(embedded):
    api = embedded.client
    asked = work(api, begin(api, evaluations=2000), sum)
    assert len(set(asked)) == 2000
    assert (-5, -5) in asked


@pytest.mark.parametrize(("algorithm", "evaluations", "reached"), [("auto", 50, 1e-3), ("de", 300, 0.05)])
def test_parallel_always_has_a_trial_and_still_converges(embedded, algorithm, evaluations, reached):
    api = embedded.client
    job, out, rng = begin(api, PLANE, evaluations, {"parallel": 6}, algorithm=algorithm), [], np.random.default_rng(0)
    for told in range(evaluations):
        out += ask(api, job)
        assert len(out) == min(6, evaluations - told)
        ended = tell(api, job, [out.pop(int(rng.integers(len(out))))])
    assert (ended["status"], ended["progress"]["evaluations"]) == ("succeeded", evaluations)
    assert ended["result"]["best"]["value"] < reached


def test_under_noise_the_best_is_an_estimate_and_not_the_luckiest_draw(embedded):
    api = embedded.client
    rng, job = np.random.default_rng(0), begin(api, evaluations=60, external={"noisy": True, "batch": 5})
    work(api, job, lambda x: 0.1 * bowl(x) + rng.normal())
    best, trials = get(api, job)["result"]["best"], get(api, job, "trials")["items"]
    repeats = [each["value"] for each in trials[-9:]]
    assert {tuple(each["x"]) for each in trials[-9:]} == {tuple(best["x"])}
    assert (best["value"], best["standard_error"]) == pytest.approx((np.mean(repeats), np.std(repeats, ddof=1) / 3))
    assert best["value"] > min(each["value"] for each in trials)


def test_a_lease_is_renewed_and_a_trial_lost_three_times_fails(api):
    job = begin(api, external={"parallel": 1})
    (trial,) = ask(api, job, lease_seconds=1e-3)
    assert post(api, job, "renew", ids=[trial["id"], 99]) == {"done": False, "renewed": [trial["id"]]}
    time.sleep(0.01)
    assert ask(api, job) == []
    post(api, job, "renew", ids=[trial["id"]], lease_seconds=1e-3)
    handed = []
    for _ in range(3):
        time.sleep(0.01)
        handed += [each["id"] for each in ask(api, job, lease_seconds=1e-3)]
    assert handed == [0, 0, 1]
    lost = get(api, job, "trials")["items"][0]
    assert (lost["status"], "3 times" in lost["error"]) == ("failed", True)
    tell(api, job, [trial])
    assert get(api, job, "trials")["items"][0]["value"] == bowl(trial["x"])


def test_trials_are_kept_and_their_csv_can_be_fed_back(api):
    variables = [*PLANE, {"name": "value", "values": ["=a, b", "plain"]}]
    job, error = begin(api, variables, 8, {"constraints": 1}), '=cmd|"x",\n<b>'
    while trials := ask(api, job, count=1):
        (trial,) = trials
        assert get(api, job, "trials")["items"][-1]["status"] == "running"
        outcome = (
            {"value": bowl(trial["x"]), "constraints": [-1]} if trial["id"] != 2 else {"failed": True, "error": error}
        )
        post(api, job, "tell", results=[{"id": trial["id"], **outcome}])
    first = get(api, job, "trials", limit=5)
    items = first["items"] + get(api, job, "trials", cursor=first["next_cursor"])["items"]
    assert [each["id"] for each in items] == list(range(8))
    assert [(each["status"], each["error"]) for each in items[1:3]] == [
        ("succeeded", None),
        ("failed", error),
    ]
    assert all(each["asked_at"] and each["finished_at"] for each in items)
    text = api.get(job["links"]["trials"], params={"format": "csv"}).text
    assert list(csv.DictReader(io.StringIO(text)))[2]["error"].startswith("'=cmd")
    again = begin(api, variables, 8, {"constraints": 1}, known=text)
    assert [(each["x"], each.get("value")) for each in again["spec"]["known"]] == [
        (each["x"], each["value"]) for each in items
    ]
    assert submit(api, again["spec"])["spec"] == again["spec"]


@pytest.mark.parametrize("algorithm", ["auto", "de"])
def test_known_results_can_be_the_best_and_cost_nothing(api, algorithm):
    known = [{"variables": {"a": 1, "b": 3}, "value": -7}, {"x": [2, 2], "failed": True}]
    job = begin(api, GRID, 20, known=known, algorithm=algorithm)
    asked = work(api, job)
    assert (len(asked), {(1, 3), (2, 2)} & set(asked)) == (20, set())
    assert get(api, job)["result"]["best"]["value"] == -7


def test_a_space_that_is_all_known_ends_at_once(api):
    job = begin(api, [{"name": "a", "type": "binary"}], known=[{"x": [0], "value": 3}, {"x": [1], "value": 2}])
    assert work(api, job) == []
    assert get(api, job)["result"]["best"]["x"] == [1]


@pytest.mark.parametrize(
    ("known", "pointer", "words"),
    [
        ([{"value": 1}], "/known/0/x", "Give the point"),
        ([{"variables": {"a": 9, "b": 0}, "value": 1}], "/known/0/variables/a", "outside the bounds"),
        ([{"x": [0, 0], "value": 1, "constraints": [1]}], "/known/0/constraints", "declared 0"),
        ("a,value\n1,2", "/known", "needs a column"),
        ("A;B;Value\n1,5;;2", "/known", "Line 2"),
    ],
)
def test_bad_known_results_are_refused(api, known, pointer, words):
    found = refusal(api.post("/v1/jobs", json={"problem": {"variables": PLANE, "external": {}}, "known": known}))
    assert (found[0], words in found[1]) == (pointer, True)


def test_extending_goes_on_and_leaves_the_first_job_alone(api):
    job = begin(api, GRID, 10)
    assert "not ended" in refusal(api.post(job["links"]["extend"], json={"evaluations": 5}), 409)[1]
    asked, before = work(api, job), get(api, job)
    second = post(api, job, "extend", evaluations=5)
    asked += work(api, second)
    asked += work(api, post(api, second, "extend", evaluations=100))
    assert len(asked) == len(set(asked)) == 36
    assert get(api, job) == before
    first = finish(api, SMALL | {"runs": 3})
    extended = finish(api, {"evaluations": 900}, first["links"]["extend"])
    assert extended["result"]["best"]["value"] < first["result"]["best"]["value"]
    assert extended["progress"]["evaluations"] == 900
    assert refusal(api.get(first["links"]["self"] + "/trials?format=csv"), 409)
