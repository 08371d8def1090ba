"""An experiment keeps what it showed when its preset is corrected."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import optiswarm_migrations as migrations
from optiswarm.config.limits import Limits
from optiswarm.requests.experiment import AcceptedExperiment
from optiswarm.requests.job import JobSpec
from optiswarm.store.database import Database
from optiswarm.store.experiments import create_experiment
from optiswarm.store.submissions import Envelope
from tests.harness.calls import get, refusal, submit
from tests.releases.in_process import service_on
from tests.worker.test_runner import drain

PATH = "/v1/experiments"
# The rows that release 0.1.0 stored for one run of IESOA in its preset, with the notes and the result that it showed.
THEN = json.loads(Path(__file__).with_name("iesoa-preset-0.1.0.json").read_text())


@pytest.fixture
def service(tmp_path):
    migrations.upgrade(database := Database(url := f"sqlite:///{tmp_path}/test.db"))
    with service_on(url) as api:
        yield api, database
    database.close()


def settings_of(api, study):
    spec = api.get(f"/v1/jobs/{study['jobs'][0]['id']}").json()["spec"]
    return spec["algorithm"]["population"], spec["stop"]["iterations"]


def test_an_iesoa_study_of_release_0_1_0_keeps_its_settings_notes_and_published_figures(service):
    api, database = service
    jobs = [replace(JobSpec.model_validate(spec).accept(Limits()), spec=spec) for spec in THEN["jobs"]]
    stored = create_experiment(database, AcceptedExperiment(THEN["spec"], jobs, THEN["cells"]), Envelope("default"))
    old = api.get(f"{PATH}/{stored.row.id}").json()
    again = submit(api, old["spec"], PATH)
    drain(database)
    for study in (old, again):
        comparison = get(api, study, "comparison")
        assert settings_of(api, study) == (30, 50)
        assert comparison["preset"]["notes"] == THEN["notes"]
        assert [cell["published"] for cell in comparison["cells"]] == [cell["published"] for cell in THEN["cells"]]
        assert comparison["cells"][0]["mean"] == pytest.approx(THEN["sphere"], rel=1e-6, abs=0)

    # The old jobs lack the parameters that were added since, and are still the same algorithm.
    picked = [old["jobs"][0]["id"], again["jobs"][1]["id"]]
    assert api.get("/v1/comparison", params={"job": picked}).json()["algorithms"] == ["iesoa"]


@pytest.mark.parametrize("preset", ["iesoa", "iesoa-engineering"])
def test_a_new_iesoa_study_has_50_agents_and_100_iterations(service, preset):
    api, _ = service
    study = submit(api, {"preset": preset, "runs": 1}, PATH)
    assert (settings_of(api, study), study["spec"]["preset_revision"]) == ((50, 100), 2)
    assert settings_of(api, submit(api, {"preset": preset, "preset_revision": 1, "runs": 1}, PATH)) == (30, 50)
    assert refusal(api.post(PATH, json={"preset": preset, "preset_revision": 3}))[0] == "/preset_revision"
