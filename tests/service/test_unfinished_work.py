"""Replies about work that is part done, or that its caller has left."""

import httpx
import pytest

from tests.harness.calls import EXTERNAL, submit
from tests.harness.programs import eventually


@pytest.fixture
def api(embedded):
    return embedded.client


def ask(api, job, count=100, **options):
    return api.post(job["links"]["ask"], json={"count": count}, **options).json()["trials"]


def tell(api, job, trials, value):
    return api.post(
        job["links"]["tell"], json={"results": [{"id": each["id"], "value": value} for each in trials]}
    ).json()


def test_a_comparison_has_the_design_of_the_value_that_it_shows(api):
    job = submit(api, {"problem": EXTERNAL, "algorithm": "zoa", "stop": {"evaluations": 2}, "runs": 2})
    tell(api, job, ask(api, job, 1), 5)
    assert api.get("/v1/comparison", params={"job": job["id"]}).json()["cells"][0]["x"] is None
    tell(api, job, best := ask(api, job, 1), 4)
    assert tell(api, job, ask(api, job, 1), 1)["result"]["best"]["value"] == 1
    cell = api.get("/v1/comparison", params={"job": job["id"]}).json()["cells"][0]
    assert (cell["best"], cell["x"]) == (4, best[0]["x"])


def test_a_waiting_ask_takes_nothing_once_its_caller_has_hung_up(api, embedded):
    def answered():
        return embedded.metric('request_seconds_count{method="POST",route="/v1/jobs/{id}/ask",status="200"}')

    job = submit(api, {"problem": EXTERNAL, "algorithm": "zoa"})
    batch, before = ask(api, job), answered()
    with pytest.raises(httpx.ReadTimeout):
        ask(api, job, headers={"Prefer": "wait=30"}, timeout=1.5)
    tell(api, job, batch, 1)
    eventually(lambda: answered() > before)
    assert len(ask(api, job)) == len(batch)


def test_a_run_that_is_overdue_is_no_more_than_whole(api):
    job = submit(api, {"problem": EXTERNAL, "algorithm": "zoa", "stop": {"seconds": 1e-6}})
    assert tell(api, job, ask(api, job, 1), 1)["progress"]["fraction"] == 1
