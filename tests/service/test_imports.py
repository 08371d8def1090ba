"""Results from elsewhere as an experiment, and what POST /v1/runs refuses."""

import base64
import csv
import io

import numpy as np
import pytest

from optiswarm.config.limits import Limits
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.uploads.histories import UploadedHistory
from optiswarm.requests.uploads.importing import accept_import
from optiswarm.requests.uploads.request import UploadSpec
from tests.harness.calls import SMALL, finish, get, refusal, submit
from tests.harness.schemas import ReplyChecker

HEADER = "algorithm,problem,run,value\n"
HOSTILE = "=1+1 <b>\\input{x}_$%"
MINE = {"name": "mine", "computed_by": "caller"}
RUN = {"algorithm": "mine", "problem": "sphere", "run": 0, "value": 1.0}


def imported(api, **body):
    reply = api.post("/v1/runs", json=body)
    assert reply.status_code == 201, reply.text
    return reply.json()


def accepted(limits=None, **body):
    return accept_import(parse(UploadSpec, body), limits or Limits())


def records(algorithm, problem, values):
    return [{"algorithm": algorithm, "problem": problem, "run": k, "value": each} for k, each in enumerate(values)]


def test_a_table_becomes_a_finished_experiment_in_which_a_problem_is_only_a_label(api):
    rows = [f"woa;sphere;{k};{k},5" for k in range(1, 6)] + [f"de;sphere;{k};1{k},5" for k in range(1, 6)]
    rows += ["woa;profit;1;7", "woa;profit;2;NaN", "de;profit;1;9", "de;profit;2;8", "de;lonely;1;1,0E-200"]
    body = {"table": "\n".join(["Algorithm;Problem;Run;Value", *rows]), "maximize": ["profit"], "tags": ["old"]}
    study, again = (api.post("/v1/runs", json=body, headers={"Idempotency-Key": "table"}).json() for _ in range(2))
    assert (study["status"], study["progress"]["runs_done"], again["id"]) == ("succeeded", 15, study["id"])
    for part in ("first in line 13", "no runs of woa on lonely", "from 1 to 5 runs"):
        assert part in " ".join(study["warnings"])

    comparison = get(api, study, "comparison", errors=True)
    cells = {(cell["algorithm"], cell["problem"]): cell for cell in comparison["cells"]}
    assert [cell["mean"] for cell in cells.values()] == [3.5, 13.5, 7, 8.5, 1e-200]
    assert (cells["de", "sphere"]["p_value"], cells["de", "sphere"]["outcome"]) == (pytest.approx(2 / 252), "+")
    assert (cells["de", "profit"]["best"], cells["de", "profit"]["rank"]) == (9, 1)
    assert {(cell["computed_by"], cell["evaluations"], cell.get("optimum")) for cell in cells.values()} == {
        ("caller", None, None)
    }
    assert "towards the centre" not in " ".join(comparison["warnings"])
    assert "@" not in api.get(study["links"]["comparison"], params={"format": "bibtex"}).text


def test_replies_fit_the_schema_and_labels_stay_text_in_every_report(embedded):
    api, history = embedded.client, {"evaluations": [1, 9], "value": [5, 1]}
    runs = [*records(HOSTILE, HOSTILE, [1, None]), RUN | {"problem": HOSTILE, "x": [1, 2], "history": history}]
    study = imported(api, runs=runs)
    schema, job = api.get("/openapi.json").json(), f"/v1/jobs/{study['jobs'][0]['id']}"
    checker = ReplyChecker(schema, extra_fields=False)
    for route, path in {
        "/v1/jobs/{id}": job,
        "/v1/jobs/{id}/runs": f"{job}/runs",
        "/v1/jobs/{id}/events": f"{job}/events",
        "/v1/experiments/{id}": study["links"]["self"],
        "/v1/experiments/{id}/comparison": study["links"]["comparison"],
    }.items():
        assert checker.misfits(schema["paths"][route]["get"], api.get(path).raise_for_status()) == []
    assert api.get(f"{job}/runs").json()["items"][0]["seed"] is None
    assert api.get("/v1/jobs", params={"algorithm": HOSTILE}).json()["items"][0]["links"]["self"] == job

    def document(format):
        return api.get(study["links"]["comparison"], params={"format": format}).raise_for_status().text

    first = next(csv.DictReader(io.StringIO(document("csv"))))
    assert (first["algorithm"], first["computed_by"]) == ("'" + HOSTILE, "caller")
    for format, markup in (("latex", "\\input{x}"), ("html", "<b>\\input"), ("markdown", "<b>\\input")):
        assert markup not in (text := document(format))
        assert "computed by the caller" in text


def test_imported_runs_meet_a_stored_job_only_by_its_label_and_direction(embedded):
    api = embedded.client
    stored = finish(api, SMALL | {"runs": 5})["id"]

    def compared(**body):
        study = imported(api, runs=records("zoa", "Sphere", range(1000, 1005)), **body)
        return api.get("/v1/comparison", params={"job": [stored, study["jobs"][0]["id"]], "errors": True}).json()

    joined = compared()
    assert (joined["algorithms"], joined["problems"]) == (["zoa", "zoa (caller)"], ["sphere"])
    assert [(cell["outcome"], cell.get("error")) for cell in joined["cells"]] == [(None, None), ("+", None)]
    assert "matched by the label alone" in " ".join(joined["warnings"])
    assert [cell["outcome"] for cell in compared(maximize=True)["cells"]] == [None, None]


@pytest.mark.parametrize(
    ("table", "outcomes"),
    [
        ("VALUE\tRun\tproblem\tAlgorithm\n2,5\trun 10\t1\ta\n1,5E-3\trun 9\t1\ta", [(0.0015, 0), (2.5, 0)]),
        (HEADER + "a,p,1,Inf\na,p,2,\na,p,3,-2\na,p,4,n/a", [(None, None), (None, None), (-2, 0), (None, None)]),
        ("algorithm,problem,run,value,violation\na,p,1.0e+00,1,\na,p,2.0e+00,2,0.5", [(1, 0), (2, 0.5)]),
        ({"base64": base64.b64encode((HEADER + "\u00e4,p,1,3").encode("utf-16")).decode()}, [(3, 0)]),
    ],
)
def test_a_table_is_read_as_people_save_it(table, outcomes):
    assert [(run.value, run.violation) for run in accepted(table=table).runs[0]] == outcomes


@pytest.mark.parametrize("twin", ["PSO", "pso.", "\uff50so", "p-so"])
def test_labels_that_differ_by_a_slip_stay_apart_with_a_warning(twin):
    cells = accepted(table=f'{HEADER}pso,"my\nproblem",1,1\n{twin},my problem,1,2').experiment.cells
    assert [(cell["algorithm"], cell["problem"]) for cell in cells] == [("pso", "my problem"), (twin, "my problem")]
    assert cells[0]["warnings"] == [f"'pso' and {twin!r} are kept apart. If they are one, spell them alike."]


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ({}, "/runs", "either"),
        ({"runs": []}, "/runs", "at least one"),
        ({"table": "algorithm,problem,best\na,p,1"}, "/table", "no column run or value"),
        ({"table": HEADER + "a,p,1,1\na ,p,1,1"}, "/table", "line 3, column 'run': Run 1 of 'a' on 'p' is in line 2"),
        ({"table": HEADER + "a,p,1,1\na,p,2,1\na,p,mean,1"}, "/table", "'mean'"),
        ({"table": HEADER + "a,p,1,1\na,p,2,oops"}, "/table", "'oops', which is not a number"),
        ({"table": HEADER + "a,p,1,1\n,p,2,1"}, "/table", "line 3, column 'algorithm'"),
        ({"table": "algorithm;problem;run;value\na;p;1;1,234"}, "/table", "ambiguous"),
        ({"table": "algorithm,problem,run,value,violation\na,p,1,1,Inf"}, "/table", "column 'violation'"),
        ({"runs": [RUN | {"algorithm": "a" * 81}]}, "/runs/0/algorithm", "80 characters"),
        ({"runs": [RUN | {"error": "why"}]}, "/runs/0/error", "Leave one out"),
        ({"runs": [RUN | {"constraints": [2], "violation": 0}]}, "/runs/0/constraints", "add up"),
        ({"runs": [RUN | {"x": [1]}, RUN | {"run": 1, "x": [1, 2]}]}, "/runs/1/x", "this point has 2"),
        ({"runs": [RUN], "maximize": "sphare"}, "/maximize/0", "Did you mean 'sphere'"),
        ({"runs": [RUN | {"history": {"evaluations": [1], "value": []}}]}, "/runs/0/history/value", "as many"),
        ({"runs": [RUN | {"history": {"evaluations": [1, 2], "value": [0, 1]}}]}, "/runs/0/history/value/1", "worse"),
        ({"runs": records("a", "p", [1, 2, 3]), "limits": Limits(runs=2)}, "/runs", "OPTISWARM_MAX_RUNS"),
        ({"table": HEADER + "a,p,1,1\nb,q,1,1", "limits": Limits(cells=3)}, "/table", "OPTISWARM_MAX_CELLS"),
    ],
)
def test_a_faulty_import_is_refused_with_its_place(body, pointer, words):
    with pytest.raises(InputError) as refused:
        accepted(**body)
    assert refused.value.pointer == pointer
    assert words in refused.value.detail


def test_a_run_that_does_not_fit_its_cell_is_refused(embedded):
    api, spring = embedded.client, RUN | {"problem": "spring"}
    request = {"algorithms": [MINE], "problems": [SMALL["problem"], "spring"], "stop": {"evaluations": 100}, "runs": 2}
    study = submit(api, request, "/v1/experiments")
    faulty = {
        "/runs/1/algorithm": RUN | {"algorithm": "de"},
        "/runs/1/problem": RUN | {"problem": "ackley"},
        "/runs/1/run": RUN | {"run": 2},
        "/runs/1/evaluations": RUN | {"evaluations": 101},
        "/runs/1/x/2": RUN | {"x": [0, 0, 101]},
        "/runs/1/violation": spring,
        "/runs/1/constraints": spring | {"constraints": [0]},
    }
    for pointer, run in faulty.items():
        body = {"experiment": study["id"], "runs": [RUN | {"run": 1}, run]}
        assert refusal(api.post("/v1/runs", json=body))[0] == pointer
    assert api.post(study["links"]["cancel"]).json()["progress"]["runs_done"] == 0
    assert refusal(api.post("/v1/jobs", json={"algorithm": MINE, "problem": "sphere"}))[0] == "/algorithm/computed_by"
    assert refusal(api.post("/v1/jobs", json={"problem": MINE}))[0] == "/problem/computed_by"
    for change, pointer in (
        ({"problems": ["zdt1"]}, "/algorithms/0/name"),
        ({"stop": {"seconds": 1}}, "/stop/evaluations"),
    ):
        assert refusal(api.post("/v1/experiments", json=request | change))[0] == pointer


@pytest.mark.parametrize(
    ("algorithms", "stop", "budget"),
    [
        ([MINE], {"iterations": 10}, 300),
        ([MINE, {"name": "de", "population": 12}], {"iterations": 10}, 120),
        ([MINE | {"population": 7}, "de"], {"iterations": 10}, 70),
        ([MINE], {"iterations": 10, "evaluations": 50}, 50),
        ([MINE], None, 30_000),
    ],
)
def test_a_callers_cell_has_its_budget_in_evaluations(algorithms, stop, budget):
    study = parse(ExperimentSpec, {"algorithms": algorithms, "problems": [SMALL["problem"]], "stop": stop})
    assert study.accept(Limits()).jobs[0].spec["stop"]["evaluations"] == budget


def test_a_callers_algorithm_joins_a_preset_without_the_figures_of_its_namesake():
    study = parse(ExperimentSpec, {"preset": "logistic-woa", "algorithms": [MINE | {"name": "woa"}]}).accept(Limits())
    plain = parse(ExperimentSpec, {"preset": "logistic-woa"}).accept(Limits())
    assert [cell for cell in study.cells if "computed_by" not in cell] == plain.cells
    assert (study.cells[0]["algorithm"], study.cells[0]["published"]) == ("woa (caller)", None)
    ours, theirs = (job.spec for job in study.jobs[:2])
    assert ours["stop"]["evaluations"] == theirs["stop"]["iterations"] * theirs["algorithm"]["population"]


def test_a_long_history_is_thinned_without_delaying_a_gain():
    evaluations = [*range(1, 5001), 10**6]
    rows = UploadedHistory(evaluations=evaluations, value=[1 / each for each in evaluations]).rows(maximize=False)
    assert len(rows) < 400
    assert rows[-2:, 0].tolist() == [5000, 10**6]
    assert (np.diff(rows[:-1, 0]) <= rows[1:-1, 0] / 32 + 1).all()
