"""The code that docs/extending.md shows works as written. Release 0.1.0 showed the same imports."""

import runpy

import numpy as np
import pytest

from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.problems import classic, scalable
from optiswarm.engine.problems.base import Options
from tests.engine.problems.instances import evaluate
from tests.engine.searches import plan_of
from tests.harness.deployment import ROOT
from tests.harness.docs import code_blocks

ALGORITHM, PROBLEM, CLIENT_METHOD = code_blocks("python", "docs/extending.md")


def names_from(code, folder, **given):
    (folder / "example.py").write_text(code, encoding="utf-8")
    return runpy.run_path(str(folder / "example.py"), given)


def test_the_algorithm_imports_and_finds_a_minimum(tmp_path):
    search = Search(plan_of(names_from(ALGORITHM, tmp_path)["Nudge"], evaluations=10_000), 1)
    search.run()
    assert search.best.x == pytest.approx([1.25, 1.25, -0.5], abs=0.01)  # the bowl's lowest point in the box


@pytest.mark.parametrize("time", ["first", "again, when its kernel is in the cache"])
def test_the_problem_compiles_and_gives_its_formulas_values(tmp_path, time):
    formula = names_from(PROBLEM, tmp_path, **vars(scalable))["sum_of_squares"]
    entry = classic._scalable("sum-of-squares", "Sum of squares", formula, 10, reference="...")
    values, _ = evaluate(entry.instance(Options(dimension=3)), [[1, 2, 3], [0, 0, -1]])
    assert np.array_equal(values, [1 + 2 * 4 + 3 * 9, 3])


def test_the_client_method_is_the_real_one():
    source = (ROOT / "client/optiswarm_client/asynchronous.py").read_text(encoding="utf-8")
    assert " ".join(CLIENT_METHOD.split()) in " ".join(source.split())
