"""The command line says how far to trust an answer."""

import json

import pytest
from pytest import approx

from tests.cli.output import fields, lines_of, shown
from tests.harness.models import IN_FRACTIONS, LINE, LINE_ERRORS, OVERBOOKED, UNBOUNDED


def test_a_proof_comes_first_and_constraints_have_their_prices(optiswarm, embedded):
    printed = fields(optiswarm("run -", input=json.dumps(IN_FRACTIONS)))
    assert (printed["outcome"], printed["optimality"]) == ("Proven optimal", "proven")
    assert [float(printed[f"shadow_price.{name}"]) for name in ("labour", "wood")] == approx([4, 1])
    lines = lines_of(shown(embedded, "show", printed["id"]))
    assert lines[0] == "Proven optimal"
    assert "labour 450 <= 450 0 4 binding" in lines


@pytest.mark.parametrize(
    ("problem", "status", "words"),
    [(OVERBOOKED, "infeasible", "No solution: labour and orders conflict"), (UNBOUNDED, "unbounded", "Unbounded: ")],
)
def test_no_answer_is_not_shown_as_a_success(optiswarm, embedded, problem, status, words):
    tag = f"cli-{status}"
    printed = fields(optiswarm("run - --tag", tag, input=json.dumps(problem), code=4))
    assert (printed["status"], printed["optimality"]) == ("succeeded", status)
    page, listed = shown(embedded, "show", printed["id"]), shown(embedded, "jobs", "--tag", tag)
    assert lines_of(page)[0].startswith(words)
    assert lines_of(listed)[-1] == f"{printed['id']} {status} auto formula 1"
    assert "succeeded" not in page + listed
    assert optiswarm("jobs --tag", tag).stdout.endswith(f"\t\t{status}\n")


def test_a_conflict_is_shown_with_its_halves_and_bounds(optiswarm, embedded):
    problem = {
        "variables": [{"name": "x"}, {"name": "y", "upper": 3}],
        "minimize": "x",
        "constraints": {"range": "2 <= x <= 5", "need": "x + y >= 9"},
    }
    printed = fields(optiswarm("run -", input=json.dumps(problem), code=4))
    parts = ["range (its upper limit)", "need", "y <= 3 (a bound)"]
    assert [printed[f"conflict_details.{k}"] for k in range(3)] == parts
    assert set(parts) <= set(lines_of(shown(embedded, "show", printed["id"])))


def test_a_fit_has_its_errors_and_warnings(optiswarm, embedded):
    printed = fields(optiswarm("run -", input=json.dumps(LINE)))
    assert {name: float(printed[f"standard_error.{name}"]) for name in "ab"} == approx(LINE_ERRORS)
    assert "b 0.8 0.4242641" in lines_of(shown(embedded, "show", printed["id"]))
    bounded = LINE | {"variables": [{"name": "a"}, {"name": "b", "upper": 0.5}]}
    assert "bound" in optiswarm("run -", input=json.dumps(bounded)).stderr
