"""What a caller is told about how far to trust a result."""

import pytest

from tests.harness.calls import SMALL, events, finish, get, refusal

WORKSHOP = {
    "variables": [{"name": "c", "lower": 0, "upper": 99}, {"name": "t", "lower": 0, "upper": 99}],
    "maximize": "45*c + 80*t",
    "constraints": {"wood": "5*c + 20*t <= 400", "labour": "10*c + 15*t <= 450", "store": "c + t <= 90"},
}
LINE = {
    "tables": {"runs": "speed,drag\n3,7.1\n1,2.9\n2,5.2\n4,8.8\n"},
    "variables": [{"name": "k", "size": 2}],
    "minimize": "sum((k[0]*runs.speed + k[1] - runs.drag)^2)",
}


def test_a_proof_with_shadow_prices(api):
    job = finish(api, {"problem": WORKSHOP, "runs": 2})
    best = job["result"]["best"]
    assert job["result"]["optimality"] == {
        "status": "proven",
        "bound": 2200,
        "gap": 0,
        "conflict": None,
        "method": "highs",
    }
    assert (best["variables"], job["warnings"]) == ({"c": 24, "t": 14}, [])
    assert [row["shadow_price"] for row in best["constraint_report"]] == [1, 4, 0]
    assert {run["stop_reason"] for run in get(api, job, "runs")["items"]} == {"target"}
    assert events(api, job)[-1][0] == "done"
    assert "no curve" in refusal(api.get(job["links"]["self"] + "/fit"), 404)[1]


def test_infeasible_and_unbounded_jobs_succeed_and_say_so(api):
    job = finish(api, {"problem": WORKSHOP | {"constraints": WORKSHOP["constraints"] | {"orders": "c >= 50"}}})
    assert (job["result"]["optimality"]["status"], job["result"]["best"]["feasible"]) == ("infeasible", False)
    assert job["result"]["optimality"]["conflict"] == ["labour", "orders"]
    assert "No feasible point exists" in job["warnings"][0]
    job = finish(api, {"problem": {"variables": [{"name": "x"}], "maximize": "2*x"}})
    assert job["result"]["optimality"]["status"] == "unbounded"
    assert "without limit" in job["warnings"][0]


def test_a_job_warns_of_an_answer_that_only_the_tolerance_has_made(api):
    problem = {"variables": [{"name": "a", "lower": 0, "upper": 1e-8}], "minimize": "a", "constraints": ["a == 5e-7"]}
    (warning,) = finish(api, {"problem": problem, "algorithm": "de", "stop": {"evaluations": 200}})["warnings"]
    assert "only within the `tolerance`" in warning


def test_a_black_box_claims_nothing_and_a_comparison_warns_of_the_other_side(api):
    assert finish(api, SMALL)["result"]["optimality"]["status"] == "unknown"
    read, blind, rival = (
        finish(api, {"problem": WORKSHOP, "algorithm": algorithm, "stop": {"evaluations": 500}})
        for algorithm in ("auto", {"parameters": {"structure": False}}, "de")
    )
    assert blind["result"]["optimality"]["status"] == "unknown"

    def warns(*jobs):
        reply = api.get("/v1/comparison", params={"job": [job["id"] for job in jobs]})
        return any("`structure`" in warning for warning in reply.json()["warnings"])

    assert (warns(read, rival), warns(blind, rival)) == (True, False)


def test_a_fit_has_errors_and_points(api):
    job = finish(api, {"problem": LINE})
    # By hand: the slope is 1.96, the squares add up to 0.092, and speed varies by a sum of squares of 5.
    assert job["result"]["fit"] == {
        "standard_errors": {"k": pytest.approx([(0.046 / 5) ** 0.5, (0.046 * 1.5) ** 0.5])},
        "residual_standard_deviation": pytest.approx(0.046**0.5),
        "degrees_of_freedom": 2,
        "warnings": [],
    }
    points = api.get(job["links"]["self"] + "/fit").json()
    assert (points["x_name"], points["x"], points["rows"]) == ("speed", [1, 2, 3, 4], [1, 2, 0, 3])
    assert points["fitted"] == pytest.approx([3.06, 5.02, 6.98, 8.94])
    assert points["residuals"] == pytest.approx([-0.16, 0.18, 0.12, -0.14])
