import pytest

from optiswarm.config.limits import Limits
from optiswarm.requests.experiment import ExperimentSpec
from tests.harness.calls import EXTERNAL, SMALL, SMALL_STUDY, finish, get, refusal, submit

FORMULA = {"variables": [{"name": "x", "lower": 0, "upper": 1}], "minimize": "x^2"}


@pytest.fixture
def api(embedded):
    return embedded.client


@pytest.mark.parametrize("mode", ["embedded", "cluster"])
def test_a_job_records_on_request_and_keeps_its_result(request, mode):
    api = request.getfixturevalue(mode).client
    plain, job = finish(api, SMALL), finish(api, SMALL | {"diversity": True})
    assert job["result"] == plain["result"]
    assert "diversity" not in plain["spec"]
    histories = [api.get(each["links"]["runs"] + "/0/history").json() for each in (plain, job)]
    assert histories[0] == histories[1]
    found = api.get(job["links"]["runs"] + "/0/diversity").json()
    assert (found["iterations"], found["evaluations"][-1], found["visited"]) == (list(range(21)), 1230, None)
    assert found["exploration"][0] == found["exploitation"][0] + 100 == 100 > 100 * found["exploration"][-1]
    assert '"diversity": true' in refusal(api.get(plain["links"]["runs"] + "/0/diversity"), 404)[1]
    assert "0 to 0" in refusal(api.get(job["links"]["runs"] + "/1/diversity"), 404)[1]


def test_a_study_lists_the_plots_that_it_has_and_refuses_the_others(api):
    study = finish(api, SMALL_STUDY | {"problems": ["spring", "branin"], "diversity": True}, "/v1/experiments")
    curves = ["diversity", "exploration"]
    assert get(api, study, "comparison")["recorded_plots"] == {"spring": curves, "branin": [*curves, "visited"]}
    plot = study["links"]["plot"]
    assert "two variables, not 3" in refusal(api.get(plot, params={"kind": "visited"}))[1]
    assert refusal(api.get(plot, params={"kind": "visited", "problem": "branin", "run": 3}))[0] == "/run"
    assert refusal(api.get(finish(api, SMALL)["links"]["plot"], params={"kind": "diversity"}))[0] == "/kind"


def test_a_recorded_trade_off_can_be_extended_by_a_budget_that_models_would_spend(api):
    job = finish(api, {"problem": {"name": "zdt1", "dimension": 2}, "stop": {"iterations": 2}, "diversity": True})
    assert api.get(job["links"]["runs"] + "/0/diversity").json()["iterations"] == [0, 1, 2]
    extension = submit(api, {"evaluations": 1}, job["links"]["extend"])
    assert "diversity" not in extension["spec"]


def test_an_algorithm_that_the_caller_computes_records_nothing():
    algorithms = [{"name": "mine", "computed_by": "caller"}, "de"]
    jobs = ExperimentSpec(**SMALL_STUDY | {"algorithms": algorithms, "diversity": True}).accept(Limits()).jobs
    assert [job.spec.get("diversity") for job in jobs] == [None, True]


@pytest.mark.parametrize(
    ("path", "spec", "pointer", "advice"),
    [
        ("jobs", {"problem": EXTERNAL}, "/diversity", "trials"),
        ("jobs", {"problem": FORMULA}, "/diversity", "`structure`"),
        ("jobs", {"problem": "zdt1", "stop": {"evaluations": 50}}, "/diversity", "nsga2"),
        ("experiments", SMALL_STUDY | {"runs": 5001}, "/runs", "OPTISWARM_MAX_RECORDED_RUNS"),
    ],
)
def test_what_cannot_be_recorded_is_refused(api, path, spec, pointer, advice):
    where, detail = refusal(api.post(f"/v1/{path}", json=spec | {"diversity": True}))
    assert where == pointer and advice in detail
