"""A program written against any release keeps working."""

import copy
import json
from dataclasses import replace
from pathlib import Path

import httpx
import pytest

from tests.harness.schemas import ReplyChecker
from tests.releases.breaks import reply_breaks, request_breaks, uncovered
from tests.releases.names import public_names
from tests.releases.replay import replay, version_of

FIRST = Path(__file__).with_name("0.1.0")
each_release = pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name
)


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return replay(tmp_path_factory.mktemp("replay"))


@pytest.fixture(scope="module")
def schema(played):
    return played[0]


@pytest.fixture(scope="module")
def exchanges(played):
    return played[1]


def schema_of(release):
    return json.loads((release / "openapi.json").read_text())


def accepted_by(release, exchanges):
    return [each for each in exchanges if each.since <= version_of(release.name)]


@each_release
def test_requests_have_only_become_more_lenient(release, schema):
    assert request_breaks(schema_of(release), schema) == []


@each_release
def test_a_request_that_it_accepted_gets_replies_that_fit_its_schema(release, exchanges):
    assert reply_breaks(schema_of(release), accepted_by(release, exchanges)) == []


@each_release
def test_those_requests_reach_every_route_and_every_field_of_its_replies(release, exchanges):
    assert uncovered(schema_of(release), accepted_by(release, exchanges)) == []


def test_those_replies_fit_todays_schema_and_have_no_undeclared_field(schema, exchanges):
    checker = ReplyChecker(schema, extra_fields=False)
    assert [
        (each.request, line) for each in exchanges for line in checker.misfits(each.operation(schema), each.reply)
    ] == []


@each_release
def test_no_flag_setting_catalog_name_or_client_function_is_gone(release):
    assert set((release / "names.txt").read_text().splitlines()) - set(public_names()) == set()


def changed(schema, path, value):
    """A copy with one entry set; None removes it."""
    *parents, last = path.replace("#", "components schemas ").split()
    holder = new = copy.deepcopy(schema)
    for key in parents:
        holder = holder[int(key) if key.isdigit() and isinstance(holder, list) else key]
    holder.pop(last) if value is None else holder.update({last: value})
    return new


@pytest.mark.parametrize(
    ("path", "value", "line"),
    [
        ("paths /v1/jobs post", None, "post /v1/jobs is gone"),
        ("paths /v1/jobs get parameters", [], "query limit is gone"),
        ("paths /v1/jobs get parameters 0 required", True, "changed in being required"),
        ("paths /v1/jobs get parameters 0 schema maximum", 500, "new maximum"),
        ("#JobSpec required", ["problem", "seed"], "seed changed in being required"),
        ("#JobSpec properties runs default", 30, "runs has a new default"),
        ("#StopSpec properties target", None, "stop target is gone"),
        ("#VariableSpec properties scale enum", ["linear"], "scale has other values"),
        ("#JobSpec properties algorithm x-default", {"name": "de"}, "algorithm has a new default"),
    ],
)
def test_a_stricter_request_is_noticed(schema, path, value, line):
    assert line in "\n".join(request_breaks(schema, changed(schema, path, value)))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("paths /v2", {}),
        ("paths /v1/jobs get parameters 0 schema maximum", 5000),
        ("#JobSpec properties priority", {"type": "integer"}),
        ("#Best properties x items", {"anyOf": [{"type": "number"}, {"type": "string"}]}),
        ("#Job properties cost", {"type": "number"}),
        ("#VariableSpec properties scale enum", ["linear", "log", "logit"]),
    ],
)
def test_an_addition_is_no_break(schema, path, value):
    assert request_breaks(schema, changed(schema, path, value)) == []


def tampered(exchanges, path, value):
    """The exchange that reads a finished job, with one entry of its reply set."""
    real = next(each for each in exchanges if each.request == "GET /v1/jobs/{auto}")
    return replace(real, reply=httpx.Response(200, json=changed(real.reply.json(), path, value)))


@pytest.mark.parametrize(
    ("path", "value", "line"),
    [
        ("done", None, '"done" is a required property'),
        ("status", "paused", "/status"),
        ("progress runs", "1", "/progress/runs"),
        ("created_at", "yesterday", "/created_at"),
        ("result best variables", {"material": "steel"}, "/result"),
    ],
)
def test_a_reply_outside_the_old_schema_is_noticed(exchanges, path, value, line):
    assert line in "\n".join(reply_breaks(schema_of(FIRST), [tampered(exchanges, path, value)]))


def test_a_request_that_is_now_refused_is_noticed(exchanges):
    refusal = next(each.reply for each in exchanges if each.reply.status_code == 422)
    assert reply_breaks(schema_of(FIRST), [replace(exchanges[0], reply=refusal)]) == [
        "POST /v1/jobs answers 422, not 202"
    ]


def test_an_optional_field_that_no_reply_has_is_noticed(exchanges):
    promising = changed(schema_of(FIRST), "#Best properties cost", {"type": "number"})
    assert uncovered(promising, accepted_by(FIRST, exchanges)) == ["Best.cost"]


def test_an_extra_field_is_no_break_but_must_be_in_todays_schema(schema, exchanges):
    extended = tampered(exchanges, "result best cost", 1.0)
    assert reply_breaks(schema_of(FIRST), [extended]) == []
    assert ReplyChecker(schema, extra_fields=False).misfits(extended.operation(schema), extended.reply)
