"""A program written against any release keeps working."""

import copy
import json
from pathlib import Path

import pytest

from tests.releases.breaks import breaks
from tests.releases.in_process import service_on
from tests.releases.names import public_names

each_release = pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name
)


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    with service_on(f"sqlite:///{tmp_path_factory.mktemp('schema')}/empty.db") as api:
        return api.get("/openapi.json").json()


@each_release
def test_the_schema_breaks_nothing(release, schema):
    assert breaks(json.loads((release / "openapi.json").read_text()), schema) == []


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
        ("paths /v1/jobs post responses 202", None, "202 application/json is gone"),
        ("#JobSpec required", ["problem", "seed"], "seed changed in being required"),
        ("#JobSpec properties runs default", 30, "runs has a new default"),
        ("#StopSpec properties target", None, "stop target is gone"),
        ("#VariableSpec properties scale enum", ["linear"], "scale has other values"),
        ("#Best properties gap", None, "result best gap is gone"),
        ("#Job required", [], "done changed in being required"),
        ("#Job properties status enum", ["paused"], "status has other values"),
        ("#Progress properties runs", {"anyOf": [{"type": "integer"}, {"type": "null"}]}, "runs has another type"),
    ],
)
def test_a_breaking_change_is_noticed(schema, path, value, line):
    assert line in "\n".join(breaks(schema, changed(schema, path, value)))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("paths /v2", {}),
        ("paths /v1/jobs get parameters 0 schema maximum", 5000),
        ("#JobSpec properties priority", {"type": "integer"}),
        ("#Job properties cost", {"type": "number"}),
        ("#VariableSpec properties scale enum", ["linear", "log", "logit"]),
    ],
)
def test_an_addition_is_no_break(schema, path, value):
    assert breaks(schema, changed(schema, path, value)) == []
