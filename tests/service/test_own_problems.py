import csv
from concurrent.futures import ThreadPoolExecutor

import pytest

from optiswarm.engine.algorithms.registry import FOR_ONE_OBJECTIVE
from optiswarm.engine.methods.tuning.tuner import SURROGATE_BASED
from tests.harness.calls import EXTERNAL, SMALL, SMALL_STUDY, WAIT, events, finish, get, numbers, refusal, submit
from tests.harness.deployment import Deployment

CANS = {
    "variables": [
        {"name": "r", "lower": 1, "upper": 20, "scale": "log"},
        {"name": "n", "type": "integer", "lower": 1, "upper": 8},
        {"name": "t", "values": [1.25, 0.5, 0.8]},
        {"name": "w", "size": 5, "lower": 0, "upper": 1},
    ],
    "minimize": "2*pi*r^2*t*n + sum(w^2)",
    "constraints": ["pi*r^2*n >= 330", "w[0] + w[1] == 1"],
}


def test_formulas_with_every_kind_of_variable_and_constraint(api):
    job = finish(api, {"problem": CANS, "seed": 1})
    best = job["result"]["best"]
    assert (best["feasible"], best["value"]) == (True, pytest.approx(330.5, abs=1e-12))
    assert (best["variables"]["t"], best["variables"]["w"], len(best["constraints"])) == (0.5, best["x"][3:], 2)
    assert sum(best["used"].values()) == job["progress"]["evaluations"] < 80_000  # a proof ends it early
    assert finish(api, job["spec"])["result"] == job["result"]
    checked = api.post("/v1/evaluations", json={"problem": CANS, "points": [best["x"]]}).json()
    assert (checked["values"], checked["constraints"]) == ([best["value"]], [best["constraints"]])
    assert ",x.r,x.n,x.t,x.w[0]," in api.get(job["links"]["runs"], params={"format": "csv"}).text


def test_every_algorithm_maximises_formulas_in_an_experiment(embedded):
    api = embedded.client
    hill = {"name": "hill", "variables": [{"name": "x", "lower": -2, "upper": 2}], "maximize": "sqrt(x)*(2 - x)"}
    request = SMALL_STUDY | {"algorithms": list(FOR_ONE_OBJECTIVE), "problems": [hill]}
    cells = get(api, finish(api, request, "/v1/experiments"), "comparison")["cells"]
    assert [cell["best"] for cell in cells] == pytest.approx([4 / 3 * (2 / 3) ** 0.5] * len(cells), abs=0.01)
    assert all(cell["best"] >= cell["worst"] for cell in cells)
    assert len(api.get("/v1/jobs?problem=hill").json()["items"]) == len(cells)


def test_a_start_point_keeps_its_bits_on_a_log_scale(api):
    start = [10.1, 3, 0.8, 0.5, 0.5, 0, 0, 0]
    assert finish(api, {"problem": CANS, "start": [start], "stop": {"evaluations": 1}})["result"]["best"]["x"] == start


def test_a_mistake_in_a_formula_is_a_422_with_its_position(api):
    reply = api.post("/v1/experiments", json=SMALL_STUDY | {"problems": [CANS | {"constraints": ["2r <= 5"]}]})
    assert reply.json()["errors"][0].items() >= {"pointer": "/problems/0/constraints/0", "position": 2}.items()


def ask(api, job, headers=None, **request):
    reply = api.post(job["links"]["ask"], json=request, headers=headers)
    assert reply.status_code == 200, reply.text
    return reply.json()


def tell(api, job, *results):
    return api.post(job["links"]["tell"], json={"results": list(results)})


def answer(api, job, count, problem=SMALL["problem"], most=10**6):
    """Evaluate trials with a built-in problem, and tell them backwards."""
    for _ in range(most):
        if (asked := ask(api, job, WAIT, count=count))["done"]:
            return
        found = api.post(
            "/v1/evaluations", json={"problem": problem, "points": [t["x"] for t in asked["trials"]]}
        ).json()
        rows = zip(asked["trials"], found["values"], found["constraints"], strict=True)
        results = [{"id": trial["id"], "value": value, "constraints": limits} for trial, value, limits in rows]
        assert tell(api, job, *results[::-1]).status_code == 200


def test_parallel_evaluators_get_exactly_the_built_in_jobs_result(api):
    bounds = api.get("/v1/problems/spring").json()["bounds"]
    variables = [{"name": f"size {k}", "lower": lower, "upper": upper} for k, (lower, upper) in enumerate(bounds)]
    spec = {"algorithm": "cma-es", "stop": {"evaluations": 150}, "seed": 9, "runs": 2, "start": [[0.06, 0.5, 10]]}
    job = submit(api, spec | {"problem": {"variables": variables, "external": {"constraints": 4}}})
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda count: answer(api, job, count, "spring"), (1, 2, 5)))
    assert numbers(api, job) == numbers(api, finish(api, spec | {"problem": "spring"}))
    assert [name for name, *_ in events(api, job)] == ["progress", "run", "run", "done"]
    assert api.get(job["links"]["plot"]).is_success


def test_every_algorithm_can_be_asked_and_told(embedded):
    for name in set(FOR_ONE_OBJECTIVE) - set(SURROGATE_BASED):  # those are sparing with a caller's evaluations
        spec = SMALL | {"algorithm": {"name": name, "population": 6}, "stop": {"iterations": 2}}
        job = submit(embedded.client, spec | {"problem": EXTERNAL})
        answer(embedded.client, job, 100)
        assert numbers(embedded.client, job) == numbers(embedded.client, finish(embedded.client, spec)), name


def test_the_state_survives_a_restart(tmp_path):
    with Deployment(tmp_path, workers=1) as deployment:
        api, spec = deployment.start().client, SMALL | {"stop": {"iterations": 3}}
        job = submit(api, spec | {"problem": EXTERNAL})
        answer(api, job, 20, most=3)
        deployment.api.kill()
        deployment.api.wait()
        deployment.start_api()
        answer(api, job, 20)
        assert numbers(api, job) == numbers(api, finish(api, spec))


def test_results_in_parts_twice_and_in_conflict(api):
    problem = EXTERNAL | {"external": {"goal": "maximize"}}
    job = submit(api, {"problem": problem, "algorithm": {"name": "de", "population": 4}})
    assert job["spec"]["stop"] == {"evaluations": 300}
    trials = ask(api, job, count=9)["trials"]
    assert ([trial["id"] for trial in trials], trials[1]["variables"]) == ([0, 1, 2, 3], {"x": trials[1]["x"]})
    assert ask(api, job) == {"done": False, "trials": []}
    best = tell(api, job, {"id": 1, "value": -5}).json()["result"]["best"]
    assert (best["value"], best["x"]) == (-5, trials[1]["x"])
    assert "Trial 1" in refusal(tell(api, job, {"id": 0, "value": 99}, {"id": 1, "value": 6}), 409)[1]
    assert refusal(tell(api, job, {"id": 4, "value": 1}))[0] == "/results/0/id"
    assert refusal(tell(api, job, {"id": 0, "value": 1, "constraints": [1]}))[0] == "/results/0/constraints"
    failures = {"id": 0, "failed": True, "value": 99}, {"id": 2, "value": None}, {"id": 3}
    told = tell(api, job, *failures).json()
    assert (told["progress"]["evaluations"], told["result"]["best"]) == (4, best)
    assert tell(api, job, {"id": 1, "value": -5}, *failures).json() == told
    assert tell(api, job, {"id": 2, "value": 1}).status_code == 409


def test_an_unanswered_trial_is_handed_out_again_and_cancel_ends_it_all(api):
    job = submit(api, {"problem": EXTERNAL, "algorithm": {"name": "de", "population": 4}})
    held, dropped = ask(api, job, count=3)["trials"], ask(api, job, lease_seconds=0.05)["trials"]
    assert ask(api, job, WAIT, count=4)["trials"] == dropped
    tell(api, job, {"id": held[0]["id"], "value": 2})
    assert api.post(job["links"]["cancel"]).json()["result"]["best"]["value"] == 2
    assert api.post(job["links"]["ask"]).json() == {"done": True, "trials": []}
    assert tell(api, job, {"id": held[1]["id"], "value": 1}).json()["result"]["best"]["value"] == 2


def test_what_is_only_for_one_kind_of_problem_is_refused_for_the_other(api):
    assert "external" in refusal(api.post(finish(api, SMALL)["links"]["self"] + "/ask"), 409)[1]
    assert (
        refusal(api.post("/v1/evaluations", json={"problem": EXTERNAL, "points": [[0, 0, 0]]}))[0]
        == "/problem/external"
    )
    assert (
        refusal(api.post("/v1/experiments", json=SMALL_STUDY | {"problems": [EXTERNAL]}))[0] == "/problems/0/external"
    )


def test_a_callers_names_do_not_hide_ours_nor_ours_theirs(embedded):
    api, variables = embedded.client, [{"name": "value", "lower": 1, "upper": 1}]
    job = finish(api, SMALL | {"problem": {"name": "Pressure vessel", "variables": variables, "minimize": "7 * value"}})
    (row,) = csv.DictReader(api.get(job["links"]["runs"], params={"format": "csv"}).text.splitlines())
    assert (row["value"], row["x.value"]) == ("7.0", "1.0")
    assert api.get("/v1/jobs", params={"problem": "Pressure vessel"}).json()["items"][0]["id"] == job["id"]


def test_a_page_of_large_runs_is_cut_short(embedded):
    variables = [{"name": f"{'v' * 70}{j}", "lower": 0, "upper": 1} for j in range(1000)]
    spec = {"problem": {"variables": variables, "minimize": "1"}, "algorithm": "zoa", "stop": {"evaluations": 1}}
    page = get(embedded.client, finish(embedded.client, spec | {"runs": 100}), "runs")
    assert 50 < len(page["items"]) == int(page["next_cursor"]) < 100
