"""`run --command`, `trials` and `extend`, with real programs."""

import json
import os
import shlex
import signal
import subprocess
import sys

import psutil
import pytest

from optiswarm_cli.command_template import CommandTemplate
from optiswarm_cli.program_runs import ProgramRuns
from optiswarm_client import TrialFailedError
from tests.cli.output import fields, on_a_terminal
from tests.harness.deployment import ROOT, clean_environment
from tests.harness.programs import eventually

SPACE = ROOT / "examples/tuning/space.toml"
SIMULATE = shlex.join([sys.executable, str(ROOT / "examples/tuning/simulate"), "{rate}", "{depth}"])
# It and its child ignore SIGTERM. The child's id goes into the file that the first argument names.
STUBBORN = ["sh", "-c", 'trap "" TERM; sleep 600 & echo $! >> "$0"; echo stuck >&2; wait']


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def trials_of(optiswarm, job_id):
    return json.loads(optiswarm("trials --json", job_id).stdout)


def test_the_example_is_tuned_extended_and_fed_back(optiswarm, tmp_path):
    first = fields(optiswarm("run --parallel 4 --evaluations 60", SPACE, "--command", SIMULATE))
    assert 0.1 <= float(first["value"]) < 0.3
    trials = trials_of(optiswarm, first["id"])
    assert len(trials) == len(optiswarm("trials", first["id"]).stdout.splitlines()) - 1 == 60
    for trial in trials:
        diverges = trial["variables"]["rate"] * trial["variables"]["depth"] > 2
        assert trial["error"] == ("Exit code 1.\nThe loss diverged." if diverges else None)

    second = fields(optiswarm("extend --evaluations 3 --command", "echo 9", first["id"]))
    assert (second["id"] != first["id"], second["value"]) == (True, first["value"])
    (tmp_path / "known.csv").write_text(optiswarm("trials --format csv", first["id"]).stdout)
    third = fields(optiswarm("run --evaluations 2 --command", "echo 9", SPACE, "--known", tmp_path / "known.csv"))
    assert (third["value"], third["x.rate"]) == (first["value"], first["x.rate"])


def test_a_batch_repeats_whatever_runs_in_parallel(optiswarm):
    def points(parallel):
        ran = optiswarm("run --batch 3 --seed 1 --evaluations 15 --parallel", parallel, SPACE, "--command", SIMULATE)
        return [trial["x"] for trial in trials_of(optiswarm, fields(ran)["id"])]

    assert points(1) == points(3)


def test_a_text_choice_is_one_argument_and_constraints_follow_the_value(optiswarm, tmp_path):
    odd = "a b; $(echo c) 'd' {pick}"
    problem = {"variables": [{"name": "pick", "values": [odd, "plain"]}], "external": {"constraints": 1}}
    code = f"import sys; print(*((2, -1) if sys.argv[1:] == [bytes({list(odd.encode())}).decode()] else (1, 1)))"
    command = shlex.join([sys.executable, "-c", code, "{pick}"])
    found = fields(optiswarm("run - --evaluations 9 --command", command, input=json.dumps(problem)))
    assert (found["x.pick"], found["value"], found["constraints"]) == (odd, "2.0", "-1.0")


def test_another_machine_attaches_to_a_noisy_job(optiswarm):
    request = {"variables": [{"name": "a", "lower": 0, "upper": 1}], "external": True}
    job_id = optiswarm("run - --detach --noisy --total-parallel 3 --evaluations 12", input=json.dumps(request)).stdout
    ran = optiswarm(f"run {job_id} --parallel 2 --command", "echo {a}")
    assert (fields(ran)["id"], fields(ran)["evaluations"]) == (job_id.strip(), "12")
    assert float(fields(ran)["standard_error"]) >= 0
    assert "lets 3 run at once" in ran.stderr


def test_a_program_is_tuned_without_a_running_service(tmp_path):
    command = ["optiswarm", "run", SPACE, "--local", "--evaluations", "3", "--command", "echo 1.5"]
    ran = subprocess.run(command, env=clean_environment(data_dir=tmp_path), capture_output=True, text=True, check=True)
    assert (fields(ran)["value"], fields(ran)["evaluations"]) == ("1.5", "3")


def test_placeholders():
    template = CommandTemplate("""echo --a={a} {x} x={x} {x[1]} {{a}} '{"k": {a}}' '{print $1}'""")
    expected = ["echo", "--a=1e-07", "1", "2", "x=1,2", "2", "{a}", '{"k": 1e-07}', "{print $1}"]
    assert template.arguments({"a": 1e-7, "x": [1, 2]}) == expected


@pytest.mark.parametrize(
    ("output", "constraints", "expected"),
    [
        ("step 1\r\n-1.5e-3\r\n\r\n", 0, [-0.0015]),
        ("10%\r100%\r  2.5D+02", 0, [250]),
        ("1, -2\t.5", 2, [1, -2, 0.5]),
        ("", 0, "printed nothing"),
        ("loss: 3", 0, "'loss: 3', but must be one finite number"),
        ("1,5", 0, "must be one"),
        ("nan", 0, "must be one"),
        ("1e999", 0, "must be one"),
        ("3", 1, "must be 2 finite numbers"),
    ],
)
def test_the_last_line(output, constraints, expected):
    runs, command = ProgramRuns(constraints, None), ["printf", "%s", output]
    if isinstance(expected, list):
        assert runs.run(command) == expected
    else:
        with pytest.raises(TrialFailedError, match=expected):
            runs.run(command)


def test_much_output_is_read_from_its_end():
    assert ProgramRuns(0, None).run(["seq", "500000"]) == [500_000]
    with pytest.raises(TrialFailedError, match=r"(?s)^Ended by signal 9.{1400,1600}\n500000$"):
        ProgramRuns(0, None).run(["sh", "-c", "seq 500000 >&2; echo 1; kill -9 $$"])


def test_a_time_out_ends_the_whole_group(optiswarm, tmp_path):
    command = shlex.join([*STUBBORN, str(tmp_path / "pids")])
    ran = optiswarm("run --evaluations 1 --timeout 1 --command", command, SPACE, code=1)
    assert [trial["error"] for trial in trials_of(optiswarm, fields(ran)["id"])] == ["Timed out after 1 s.\nstuck"]
    eventually(lambda: has_ended((tmp_path / "pids").read_text()))


@pytest.mark.parametrize("attached", [False, True])
def test_ctrl_c_ends_the_programs_and_cancels_only_its_own_job(embedded, tmp_path, attached):
    tag, pids, subject = f"interrupted-{attached}", tmp_path / "pids", [SPACE, "--tag", f"interrupted-{attached}"]
    if attached:
        problem = {"variables": [{"name": "a", "lower": 0, "upper": 1}], "external": {"parallel": 2}}
        subject = [embedded.client.post("/v1/jobs", json={"problem": problem, "tags": [tag]}).json()["id"]]
    command = ["optiswarm", "run", *subject, "--parallel", "2", "--command", shlex.join([*STUBBORN, str(pids)])]
    with on_a_terminal(command, clean_environment(url=embedded.url)) as (process, _):
        eventually(lambda: pids.exists() and len(pids.read_text().split()) == 2)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    eventually(lambda: all(map(has_ended, pids.read_text().split())))
    (job,) = embedded.client.get("/v1/jobs", params={"tag": tag}).json()["items"]
    assert (job["status"], job["progress"]["evaluations"]) == ("running" if attached else "cancelled", 0)
    if attached:
        assert [
            each["id"] for each in embedded.client.post(job["links"]["ask"], json={"count": 2}).json()["trials"]
        ] == [0, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SPACE, "--command", "echo {rat}"], "{rat}, which is not a variable"),
        ([SPACE, "--command", "echo {rate[3]}"], "the elements are rate, depth"),
        ([SPACE, "--command", "./absent {rate}"], "no program './absent'"),
        ([SPACE, "--command", "echo 'open"], "Check its quotes"),
        ([SPACE, "--command", ""], "is empty"),
        ([SPACE, "--command", "echo", "--detach"], "cannot go with --detach"),
        ([SPACE, "--command", "echo", "--timeout", "nan"], "above 0"),
        ([SPACE, "--command", "echo", "--known", "absent.csv"], "Cannot read the known results"),
        ([SPACE, "--command", "echo", "--known", os.devnull], "is empty. Give a CSV"),
        (["spring", "--command", "echo"], "no formula"),
        (["job_1"], "Give --command"),
        (["job_1", "--command", "echo", "--seed", "0"], "--seed is for a new job"),
    ],
)
def test_refusals(optiswarm, arguments, message):
    assert message in optiswarm("run", *arguments, code=2).stderr
