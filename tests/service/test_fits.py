"""Fits through the API: the curve between the data, and rows that no point can satisfy."""

import pytest

from tests.harness.calls import WAIT, finish

DOSES = {"tables": {"runs": "dose,y\n1,0.2\n0,0\n4,0.5\n12,0.75\n36,0.9\n"}, "variables": [{"name": "k", "lower": 1}]}
QUICK = {"stop": {"evaluations": 300}}


def test_a_dose_of_zero_is_fitted_and_drawn(api):
    job = finish(api, QUICK | {"problem": DOSES | {"minimize": "sum((runs.y - 1/(1 + k/runs.dose))^2)"}})
    points = api.get(job["links"]["self"] + "/fit").json()
    assert (job["result"]["best"]["x"], points["x"]) == ([pytest.approx(4)], [0, 1, 4, 12, 36])
    assert points["curve_y"] == pytest.approx([x / (x + 4) for x in points["curve_x"]])
    assert 500 <= len(points["curve_x"]) <= 1000


def test_a_row_that_the_data_leave_undefined_is_refused(api):
    reply = api.post("/v1/jobs", json={"problem": DOSES | {"minimize": "sum((runs.y - k*log(runs.dose))^2)"}})
    assert reply.status_code == 422
    assert "Line 3 of the table 'runs', where dose is 0," in reply.json()["detail"]


def test_a_row_that_the_bounds_leave_undefined_is_named_in_the_error(api):
    problem = DOSES | {"minimize": "sum((runs.y - sqrt(runs.dose + 1 - 2*k))^2)"}
    problem["tables"] = {"runs": "dose,y\n1e6,0.2\n0,0\n4e6,0.5\n"}
    job = api.post("/v1/jobs", json=QUICK | {"problem": problem}, headers=WAIT).json()
    assert job["status"] == "failed"
    assert "Line 3 of the table 'runs', where dose is 0," in job["error"]
