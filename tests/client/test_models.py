"""Paths and frames as tables, and what a model's result says."""

import subprocess
import sys

import pandas as pd
import pytest

from optiswarm_client import InputError
from tests.client.either_client import client_of
from tests.harness.models import LINE, LINE_ERRORS, OVERBOOKED, PARTS, WORKSHOP

FRAME = pd.DataFrame({"part": ["chair", "table"], "profit": [45, 80], "hours": [10.0, 15.0], "wood": [5, 20]})


@pytest.fixture(params=["blocking", "async"])
def client(request, embedded):
    with client_of(request.param, embedded.url) as made:
        yield made


def value_with(client, table):
    problem = WORKSHOP | {"tables": {"parts": table}}
    return client.evaluate(problem, [{"make": {"chair": 24, "table": 14}}])["values"][0]


def test_paths_and_frames_give_what_the_text_gives(client, tmp_path):
    (tmp_path / "parts.csv").write_text(PARTS, encoding="utf-16")
    FRAME.to_excel(tmp_path / "parts.xlsx", index=False)
    files = [tmp_path / "parts.csv", str(tmp_path / "parts.csv"), tmp_path / "parts.xlsx"]
    for table in (PARTS, *files, FRAME, FRAME.set_index("part"), FRAME.sort_values("part", ascending=False)):
        assert value_with(client, table) == 2200


def test_a_missing_cell_of_a_frame_never_becomes_a_number(client):
    with pytest.raises(InputError, match=r"row 'table' .* column 'hours' is empty"):
        value_with(client, FRAME.assign(hours=[10, None]))


def test_a_frames_fractions_are_never_thousands(client):
    read = client.read_table(pd.DataFrame({"rate": [1.125, 2.375], "price": ["1,5", "2,5"]}))
    assert [column["cells"] for column in read["columns"]] == [[1.125, 2.375], [1.5, 2.5]]


def test_optimality_and_a_fit(client):
    result = client.submit(OVERBOOKED).wait().result
    assert (result.optimality.status, result.optimality.conflict, result.fit) == (
        "infeasible",
        ["labour", "orders"],
        None,
    )
    job = client.submit(LINE).wait()
    assert (job.result.fit.standard_errors, job.result.fit.degrees_of_freedom) == (pytest.approx(LINE_ERRORS), 2)
    points = job.fit()
    assert (points.x, points.rows, points.observed) == ([0, 1, 2, 3], [1, 3, 0, 2], [1, 3, 2, 4])
    assert points.residuals == pytest.approx([-0.3, 0.9, -0.9, 0.3])
    assert points.curve_y == pytest.approx([1.3 + 0.8 * x for x in points.curve_x])


def test_the_client_does_not_import_pandas():
    script = "import sys, optiswarm_client; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
