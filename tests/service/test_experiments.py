import secrets

import pytest

from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.registry import FOR_ONE_OBJECTIVE
from optiswarm.fields.centre_bias import measured_ratios
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.presets import presets
from tests.harness.calls import ENDLESS, SMALL, SMALL_STUDY, events, finish, get, refusal, submit, under_way, wait

PATH = "/v1/experiments"


def test_a_study_from_request_to_tables_and_plots(api):
    algorithms = ["zoa", {"name": "zoa", "parameters": {"escape_scale": 0.01}}, {"name": "woa", "label": "<W>"}]
    problems = ["spring", {"name": "sphere", "dimension": 3}]
    study = finish(api, SMALL_STUDY | {"algorithms": algorithms, "problems": problems, "runs": 6, "seed": 4}, PATH)
    labels = ["zoa (escape_scale 0.1)", "zoa (escape_scale 0.01)", "<W>"]
    assert [job["algorithm"] for job in study["jobs"]] == labels * 2
    assert (study["progress"]["runs_done"], study["progress"]["fraction"]) == (36, 1)

    comparison = get(api, study, "comparison", baseline="WOA")
    alone = finish(api, SMALL | {"problem": "spring", "runs": 6, "seed": 4})["result"]
    assert comparison["cells"][0].items() >= (alone["summary"] | {"x": alone["best"]["x"], "evaluations": 1230}).items()
    assert (comparison["baseline"], list(comparison["tallies"])) == ("<W>", labels[:2])
    assert "Evaluations are unequal" in comparison["warnings"][0]
    assert '"shift": 1' in comparison["warnings"][-1]
    assert (
        get(api, finish(api, study["spec"], PATH), "comparison", baseline="woa")["friedman"] == comparison["friedman"]
    )

    jobs = [job["id"] for job in study["jobs"]]
    assert api.get("/v1/comparison", params={"job": jobs, "baseline": "<W>"}).json()["cells"] == comparison["cells"]
    assert [job["id"] for job in api.get("/v1/jobs", params={"experiment": study["id"]}).json()["items"]] == jobs[::-1]
    for format in ("csv", "markdown", "latex", "html"):
        text = api.get(study["links"]["comparison"], params={"format": format}).text
        assert ("Best designs for spring" if format != "csv" else "p_adjusted") in text
    assert text.count("data:image/svg+xml") == 5
    for kind in ("convergence", "box", "ranks"):
        assert "&lt;W&gt;" in api.get(study["links"]["plot"], params={"kind": kind, "problem": "sphere"}).text
    assert refusal(api.get(study["links"]["plot"], params={"problem": "sphre"}))[0] == "/problem"
    assert refusal(api.get(study["links"]["comparison"], params={"baseline": "de"}))[0] == "/baseline"


def test_a_sweep_is_every_combination_and_dimension_passes_over_fixed_problems():
    request = {
        "algorithms": [{"name": "msczoa", "sweep": {"population": [20, 50], "memory": [True, False]}}, "de"],
        "problems": ["sphere", "spring", {"name": "ackley", "dimension": 2}],
        "dimension": 5,
    }
    accepted = ExperimentSpec.model_validate(request).accept(Limits())
    settings = [(20, True), (20, False), (50, True), (50, False)]
    algorithms = [job.spec["algorithm"] for job in accepted.jobs[:4]]
    assert [(each["population"], each["parameters"]["memory"]) for each in algorithms] == settings
    labels = [f"msczoa (population {size}, memory {str(memory).lower()})" for size, memory in settings]
    assert [cell["algorithm"] for cell in accepted.cells[:5]] == [*labels, "de"]
    assert [job.dimension for job in accepted.jobs[::5]] == [5, 3, 2]
    assert ExperimentSpec.model_validate(accepted.spec).accept(Limits()) == accepted


def test_errors_stand_for_values_where_the_optimum_is_known_and_settings_are_listed(embedded):
    api, unknown = embedded.client, {"name": "sphere", "dimension": 2, "bounds": [1, 2]}
    request = {"algorithms": ["zoa", "l-shade"], "problems": [{"name": "cec2017-f5", "dimension": 10}, unknown]}
    study = finish(api, request | {"stop": {"evaluations": 300}, "runs": 3}, PATH)
    plain, errors = get(api, study, "comparison"), get(api, study, "comparison", errors=True)
    cell = errors["cells"][0]
    assert (cell["optimum"], cell["error"]["best"]) == (500, cell["best"] - 500)
    assert cell.items() > plain["cells"][0].items()
    assert errors["cells"][2:] == plain["cells"][2:]
    assert "No optimum is known for sphere" in errors["warnings"][-1]
    text = api.get(study["links"]["comparison"], params={"format": "markdown", "errors": True}).text
    assert f"{cell['error']['mean']:.5g}" in text
    assert f"{cell['mean']:.5g}" not in text
    assert "| sphere (values) |" in text
    assert "| l-shade | 36 to 180 | evaluations 300 |" in text
    assert plain["settings"]["zoa"]["parameters"]["escape_scale"] == 0.1
    assert "error of the best" in api.get(study["links"]["plot"], params={"errors": True}).text


def test_an_ablation_is_labelled_by_what_it_leaves_out():
    parts = ["chaotic_step", "perturbation", "memory"]
    algorithms = ["msczoa", *({"name": "msczoa", "parameters": {part: False}} for part in parts)]
    cells = ExperimentSpec.model_validate({"algorithms": algorithms, "problems": "spring"}).accept(Limits()).cells
    assert [cell["algorithm"] for cell in cells] == ["msczoa", *(f"msczoa ({part} false)" for part in parts)]


def test_jobs_on_problems_that_only_share_a_name_are_not_tested_against_each_other(api):
    other = SMALL | {"algorithm": "woa", "problem": {"name": "sphere", "dimension": 4}}
    comparison = api.get("/v1/comparison", params={"job": [finish(api, each)["id"] for each in (SMALL, other)]}).json()
    assert comparison["problems"] == ["sphere (dimension 3)", "sphere (dimension 4)"]
    assert [cell["p_value"] for cell in comparison["cells"]] == [None, None]
    assert "differ in dimension" in comparison["warnings"][0]


def test_one_failed_cell_does_not_spoil_the_others(api):
    study = finish(api, SMALL_STUDY | {"problems": [{"name": "zakharov", "bounds": [1e99, 1e100]}, "spring"]}, PATH)
    assert [job["status"] for job in study["jobs"]] == ["failed"] * 2 + ["succeeded"] * 2
    assert "zoa on zakharov" in study["warnings"][0]
    assert [cell["mean"] is None for cell in get(api, study, "comparison")["cells"]] == [True, True, False, False]
    assert api.get(study["links"]["comparison"], params={"format": "html"}).is_success


def test_a_small_job_passes_thousands_of_runs_and_cancel_and_delete_end_them(api):
    study = submit(
        api, {"algorithms": ["zoa", "woa"], "problems": "classic", "stop": ENDLESS["stop"], "runs": 100}, PATH
    )
    assert (under_way(api, study)["status"], study["progress"]["runs"]) == ("running", 5400)
    finish(api, SMALL)
    cell = f"/v1/jobs/{study['jobs'][0]['id']}"
    assert study["id"] in refusal(api.delete(cell), 409)[1]
    assert api.get(cell).json()["status"] == "running"
    assert get(api, study, "comparison")["cells"][0]["runs"] == 0
    cancelled = api.post(study["links"]["cancel"]).json()
    assert {cancelled["status"]} == {job["status"] for job in cancelled["jobs"]} == {"cancelled"}
    assert api.get(PATH, params={"status": "cancelled", "limit": 1}).json()["items"] == [cancelled]
    assert api.delete(study["links"]["self"]).status_code == 204
    assert api.get(cell).status_code == api.get(study["links"]["plot"]).status_code == 404


def test_the_stream_announces_each_job_once_and_resumes(api):
    study = submit(api, SMALL_STUDY, PATH)
    received = events(api, study, most=2)
    received += events(api, study, after=received[-1][1])
    done = wait(api, study)
    assert sorted(data["id"] for name, _, data in received if name == "job") == sorted(
        job["id"] for job in done["jobs"]
    )
    assert (received[-1][0], received[-1][2]) == ("done", done)


def test_one_key_makes_one_experiment(api):
    key = {"Idempotency-Key": secrets.token_hex()}
    assert len({api.post(PATH, json=SMALL_STUDY, headers=key).json()["id"] for _ in range(2)}) == 1


@pytest.mark.parametrize(
    ("change", "pointer", "advice"),
    [
        ({"algorithms": ["zoa", "woaa"]}, "/algorithms/1/name", "'woa'"),
        ({"algorithms": [{"name": "zoa", "sweep": {"population": [9, 8]}}, "woaa"]}, "/algorithms/1/name", "'woa'"),
        ({"algorithms": [{"name": "zoa", "sweep": {"escape": [1]}}]}, "/algorithms/0/sweep/escape", "'escape_scale'"),
        (
            {"algorithms": [{"name": "zoa", "sweep": {"escape_scale": [1, -1]}}]},
            "/algorithms/0/sweep/escape_scale/1",
            "0",
        ),
        ({"algorithms": [{"sweep": {"population": [9, 9]}}]}, "/algorithms/0/sweep/population/1", "once"),
        ({"algorithms": [{"name": "de", "sweep": {"population": [9, 2]}}]}, "/algorithms/0/sweep/population/1", "4"),
        ({"algorithms": [{"sweep": {"population": []}}]}, "/algorithms/0/sweep/population", "at least 1"),
        ({"algorithms": [{"population": 9, "sweep": {"population": [8]}}]}, "/algorithms/0/sweep/population", "both"),
        ({"algorithms": [{"sweep": dict.fromkeys("abcdef", [1] * 99)}]}, "/algorithms", "fewer values"),
        ({"algorithms": None}, "/algorithms", "preset"),
        ({"problems": []}, "/problems", "at least 1"),
        ({"problems": ["spring", {"suite": "cec2017", "dimension": 7}]}, "/problems/1/dimension", "10, 30, 50 or 100"),
        ({"problems": [{"suite": "cec2019"}]}, "/problems/0/suite", "'cec2017'"),
        ({"problems": ["cec2017-f2"]}, "/problems/0/name", "withdrew"),
        ({"problems": ["classic"] * 100}, "/problems", "2,000"),
        ({"problems": ["classic"], "runs": 10_000}, "/runs", "200,000"),
        ({"preset": "edbo"}, "/problems", "Leave it out"),
        ({"preset": "edb", "problems": None, "stop": None}, "/preset", "'edbo'"),
    ],
)
def test_a_refused_experiment_stores_none_of_its_jobs(embedded, change, pointer, advice):
    api, tag = embedded.client, secrets.token_hex()
    found, detail = refusal(api.post(PATH, json=SMALL_STUDY | change | {"tags": [tag]}))
    assert found == pointer
    assert advice in detail
    assert api.get("/v1/jobs", params={"tag": tag}).json()["items"] == []


@pytest.mark.parametrize("name", [name for name in presets().names if name != "centre-bias"])
def test_a_preset_has_published_figures_in_every_cell(name):
    cells = ExperimentSpec(preset=name).accept(Limits()).cells
    assert all(cell["published"] for cell in cells if cell["algorithm"] != "esoa")
    assert sum(map(len, presets().find(name).published.values())) == sum(bool(cell["published"]) for cell in cells)


def test_published_stands_beside_measured_only_for_the_papers_settings(embedded):
    algorithms = [{"name": "logistic-woa", "population": 30}, "woa"]
    study = finish(embedded.client, {"preset": "Logistic_WOA", "algorithms": algorithms, "runs": 2}, PATH)
    cells = get(embedded.client, study, "comparison")["cells"]
    assert [cell["published"] for cell in cells[:2]] == [{"mean": 6.584e-4, "best": 3.397e-13, "worst": 2.961e-3}, None]


def test_every_algorithm_has_a_measured_centre_bias_and_a_biased_one_warns(embedded):
    assert list(measured_ratios()) == list(FOR_ONE_OBJECTIVE)
    assert "shift" in submit(embedded.client, SMALL)["warnings"][0]
    assert submit(embedded.client, SMALL | {"problem": {"name": "sphere", "shift": 1}})["warnings"] == []
    assert submit(embedded.client, SMALL | {"algorithm": "de"})["warnings"] == []
