"""What must hold when work is sent again or goes on: retries, earlier results, extended fronts and time limits."""

import hashlib
import json
import time

import numpy as np
import pytest

from optiswarm.requests.fingerprint import fingerprint, is_same_request
from tests.harness.calls import finish, get, refusal, submit
from tests.service.test_trials import PLANE, ask, begin, post, tell


@pytest.fixture
def service(embedded):
    return embedded.client


def backwards(members):
    return dict(reversed(members.items()))


def test_a_key_tells_goals_in_another_order_apart(service):
    def send(goals, order=dict):
        body = order({"problem": order({"variables": PLANE, "external": {"goals": goals}}), "seed": 1})
        return service.post("/v1/jobs", json=body, headers={"Idempotency-Key": "order of goals"})

    goals = {"cost": "minimize", "life": "maximize"}
    assert send(goals).json()["id"] == send(goals, backwards).json()["id"]
    assert "another body" in refusal(send(backwards(goals)))[1]


@pytest.mark.parametrize(
    ("body", "matters"),
    [
        (lambda members: {"problem": {"objectives": members}}, True),
        (lambda members: {"problems": ["sphere", {"constraints": members}]}, True),
        (lambda members: {"algorithms": [{"sweep": members}]}, True),
        (lambda members: {"problem": {"tables": {"parts": [members]}}}, True),
        (lambda members: {"problem": {"constants": members, "tables": members}}, False),
        (lambda members: {"problem": {"tables": {"parts": [{"a": 1, "b": 2}, members]}}}, False),
        (lambda members: {"known": [{"variables": {"goals": members}}]}, False),
    ],
)
def test_order_counts_only_where_it_has_a_meaning(body, matters):
    first, second = body({"a": 1, "b": 2}), body({"b": 2, "a": 1})
    assert is_same_request(fingerprint(first), fingerprint(second)) != matters
    of_last_release = hashlib.sha256(json.dumps(first, sort_keys=True).encode()).hexdigest()
    assert is_same_request(of_last_release, fingerprint(first))
    assert not is_same_request(of_last_release, fingerprint(body({"a": 1, "b": 3})))


def test_a_job_reads_its_own_csv_whatever_its_cells_hold(service):
    choices = ["a;b;1", " padded ", "padded", "=sum", "'quoted", 'say "no"', "zero\u200bwidth", "1,5"]
    errors = ["\x01\x07\x1b[31mred", "1;2;3|4\t5\n" * 40, "a\rb\r\n```\n|---|", '"', "\ufeff\x1a", "-1"]
    variables, external = [{"name": "kind", "values": choices}], {"goals": {"-a": "minimize", "b;c": "maximize"}}
    job, asked = begin(service, variables, len(choices), external), []
    while trials := ask(service, job, 1):
        k = len(asked)
        outcome = {"error": errors[k]} if k < len(errors) else {"values": [k, k]}
        post(service, job, "tell", results=[{"id": trials[0]["id"], **outcome}])
        asked.append(trials[0]["x"])
    trials, front = (service.get(job["links"][link], params={"format": "csv"}).text for link in ("trials", "front"))
    known = begin(service, variables, 1, external, known=trials)["spec"]["known"]
    assert [each["x"] for each in known] == asked
    assert [each.get("values") for each in known] == [None] * 6 + [[6, 6], [7, 7]]
    assert begin(service, variables, 1, external, known=front)["spec"]["known"] == known[6:]


def test_a_control_character_survives_a_spreadsheet(service):
    text = "status;value;error;x.a;x.b\nfailed;;\x07bell;1,5;2\n"
    assert begin(service, known=text)["spec"]["known"][0]["x"] == [1.5, 2]


@pytest.mark.parametrize(
    ("algorithm", "external"),
    [("de", {}), ("auto", {"batch": 4}), ("auto", {"parallel": 4}), ("nsga2", {"goals": ["minimize"] * 2})],
)
def test_no_trial_is_handed_out_once_the_time_is_up(service, algorithm, external):
    def answer(trial):
        outcome = {"values": trial["x"]} if "goals" in external else {"value": sum(trial["x"])}
        return post(service, job, "tell", results=[{"id": trial["id"], **outcome}])

    job = begin(service, external=external, algorithm=algorithm, stop={"seconds": 0.2})
    (slow,) = ask(service, job, 1)
    time.sleep(0.25)
    assert post(service, job, "ask") == {"done": False, "trials": []}
    assert answer(slow)["done"]
    (run,) = get(service, job, "runs")["items"]
    assert (run["stop_reason"], run["evaluations"]) == ("seconds", 1)


@pytest.mark.parametrize("algorithm", ["de", "auto"])
def test_an_ask_ends_a_run_whose_time_is_up_and_begins_the_next(service, algorithm):
    job = begin(service, algorithm=algorithm, stop={"seconds": 0.3}, runs=2)
    tell(service, job, ask(service, job, 1))
    time.sleep(0.35)
    assert len(ask(service, job, 1, lease_seconds=0.1)) == 1
    time.sleep(0.35)
    assert post(service, job, "ask") == {"done": True, "trials": []}
    runs = get(service, job, "runs")["items"]
    assert [(each["stop_reason"], each["evaluations"]) for each in runs] == [("seconds", 1), ("seconds", 0)]


def test_a_job_that_was_told_nothing_in_time_says_so(service):
    untold, failed = (begin(service, algorithm="de", stop={"seconds": 0.2}) for _ in range(2))
    ask(service, untold, 1, lease_seconds=0.1)
    post(service, failed, "tell", results=[{"id": ask(service, failed, 1)[0]["id"], "failed": True}])
    time.sleep(0.25)
    for job, error in ((untold, "ended before any result was told"), (failed, "No point had a finite value")):
        assert post(service, job, "ask")["done"]
        assert error in get(service, job)["error"]


def values_of(service, job):
    return np.array([each["values"] for each in get(service, job, "front", size=1000)["items"]])


def assert_no_worse(service, job, later):
    before, after = values_of(service, job), values_of(service, later)
    assert (after <= before[:, None]).all(axis=2).any(axis=1).all()
    assert later["result"]["best"]["value"] >= job["result"]["best"]["value"]


LINE = {
    "variables": [{"name": "x", "lower": 0, "upper": 9, "size": 3}],
    "objectives": {"a": {"minimize": "dot([1, 2, 4], x)"}, "b": {"minimize": "dot([5, 2, 1], x)"}},
    "constraints": ["sum(x) == 10"],
}


@pytest.mark.parametrize("evaluations", [1, 40])
@pytest.mark.parametrize(
    "request_",
    [
        {"problem": LINE, "algorithm": {"population": 6}, "stop": {"iterations": 12}},
        {
            "problem": "dtlz2",
            "algorithm": {"name": "nsga2", "population": 20},
            "stop": {"evaluations": 200},
            "runs": 14,
        },
        {"problem": "zdt1", "stop": {"evaluations": 3000}},
        {"problem": "zdt1", "algorithm": "mo-edbo", "stop": {"evaluations": 1000}},
    ],
    ids=["traced", "many runs", "searched", "by name"],
)
def test_an_extended_front_is_no_worse(service, request_, evaluations):
    job = finish(service, request_ | {"seed": 1})
    later = finish(service, {"evaluations": evaluations}, job["links"]["extend"])
    assert_no_worse(service, job, later)
    assert later["progress"]["evaluations"] <= evaluations


def test_the_service_works_out_known_values_itself(service):
    known = [{"x": [9, 1, 0], "values": [-1, -1]}, {"x": [0, 0, 0]}]
    job = finish(service, {"problem": LINE, "known": known, "stop": {"evaluations": 1}})
    assert [each["x"] for each in job["spec"]["known"] if not each.get("failed")] == [[9, 1, 0], [0, 0, 0]]
    assert [11, 47] in values_of(service, job).tolist()
    assert values_of(service, job).min() > 0


def test_a_large_model_takes_known_points(service):
    objectives = {"a": {"minimize": "sum(x)"}, "b": {"maximize": "x[0]"}}
    variables = [{"name": "x", "lower": 0, "upper": 2, "size": 1001}]
    problem = {"variables": variables, "objectives": objectives, "constraints": ["x <= 1"]}
    known = [{"x": [1] + [0] * 1000, "values": [1, 1], "constraints": [0] + [-1] * 1000}]
    job = finish(service, {"problem": problem, "known": known, "stop": {"evaluations": 1}})
    assert [1, 1] in values_of(service, job).tolist()


def test_a_front_is_read_back_from_its_csv(service):
    job = finish(service, {"problem": LINE, "stop": {"iterations": 3}})
    table = service.get(job["links"]["front"], params={"format": "csv"}).text
    again = finish(service, {"problem": LINE, "known": table, "stop": {"evaluations": 1}})
    assert values_of(service, again).tolist() == values_of(service, job).tolist()


def test_an_extended_external_front_keeps_what_every_run_found(service):
    def work(job):
        while trials := ask(service, job):
            results = [{"id": each["id"], "values": [each["x"][0], -each["x"][0]]} for each in trials]
            post(service, job, "tell", results=results)
        return get(service, job)

    job = work(begin(service, evaluations=4, external={"goals": ["minimize"] * 2}, algorithm="nsga2", runs=12))
    assert_no_worse(service, job, work(submit(service, {"evaluations": 1}, job["links"]["extend"])))
