"""The Python in the docs and in examples/ runs as a user would run it, and prints the right answer."""

import math
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import curve_fit, linprog, minimize_scalar

from optiswarm.own_algorithm import run_once
from tests.harness.deployment import ROOT, clean_environment
from tests.harness.docs import code_blocks

# A closed can of volume V has the least area where h = 2r, so V = 2 pi r^3.
CAN_RADIUS = (330 / (2 * math.pi)) ** (1 / 3)
BEST_SPRING = 0.01266523279


@pytest.fixture
def output_of(embedded):
    def run(*arguments):
        environment = clean_environment(url=embedded.url)
        ran = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)
        assert (ran.returncode, ran.stderr) == (0, "")
        return ran.stdout

    return run


def numbers_in(text):
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", text)]


def test_every_example_has_a_test():
    """A new example fails this until it has a test below."""
    pages = ["README.md", *(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
    counts = {page: len(code_blocks("python", page)) for page in pages if code_blocks("python", page)}
    assert counts == {
        "docs/client.md": 7,  # see test_shown_output.py
        "docs/diversity.md": 1,
        "docs/extending.md": 4,  # see test_extending.py
        "docs/importing.md": 1,
        "docs/own-algorithm.md": 5,
        "docs/tutorial-engineer.md": 1,  # see test_shown_output.py
        "docs/tutorial-researcher.md": 1,
    }
    assert {file.stem for file in ROOT.glob("examples/*.py")} == {
        "design_a_can",
        "fit_a_curve",
        "own_algorithm",
        "trade_off",
        "tune_a_simulator",
    }


def test_the_readme_shows_the_right_can():
    _, reply = code_blocks("console", "README.md")[0].split("'\n{")
    assert numbers_in(reply) == approx([6 * math.pi * CAN_RADIUS**2, CAN_RADIUS, 2 * CAN_RADIUS], abs=5e-4)


def test_the_tutorial_shows_the_cheapest_feed():
    (table,) = code_blocks("csv", "docs/tutorial-engineer.md")
    price, protein, fibre, stock, _ = np.reshape(numbers_in(table.partition("\n")[2]), (5, 5)).T
    limits = {"A_ub": [-protein / 100, fibre / 100], "b_ub": [-180, 55], "A_eq": [[1] * 5], "b_eq": [1000]}
    cheapest = linprog(price, bounds=[(0, most) for most in stock], **limits)
    assert numbers_in(code_blocks("text", "docs/tutorial-engineer.md")[0]) == approx(cheapest.x, abs=0.05)


def test_own_algorithm(output_of):
    rows = [line.split() for line in output_of(ROOT / "examples/own_algorithm.py").splitlines()]
    medians = {(problem, algorithm): float(median) for problem, algorithm, median, *_ in rows}
    assert 0 < medians["sphere", "cross_entropy"] < 1e-3 < medians["sphere", "random-search"]
    assert BEST_SPRING < medians["spring", "cross_entropy"] < 1.01 * BEST_SPRING


def test_the_docs_wrappers_of_scipy():
    """mealpy's is left out, since it cannot be installed beside our NumPy without overriding its pins."""
    (with_scipy,) = (block for block in code_blocks("python", "docs/own-algorithm.md") if "scipy" in block)
    names = {}
    exec(with_scipy, names)
    for name in ("scipy_de", "restarted_bfgs"):
        outcome = run_once(names[name], {"name": "sphere", "dimension": 2, "shift": 1}, evaluations=700)
        assert (outcome.value, outcome.evaluations) == (approx(0, abs=1e-3), 700)


def test_design_a_can(output_of):
    # The thinnest wall allowed, 0.01, permits a radius of 3.75, so the can of least area is also the lightest.
    mass = 2.7 * 0.01 * 6 * math.pi * CAN_RADIUS**2
    printed = output_of(ROOT / "examples/design_a_can.py")
    assert numbers_in(printed) == approx([CAN_RADIUS, 2 * CAN_RADIUS, 0.01, mass], abs=1e-3)


def test_trade_off(output_of):
    rows = np.reshape(numbers_in(output_of(ROOT / "examples/trade_off.py")), (7, 4))
    mass, sag, width, height = rows.T
    # Height stiffens more than width does, so a bar is as slender as allowed until it is as high as allowed.
    assert height == approx(np.minimum(4 * width, 120), rel=0.03)
    assert mass == approx(7.85e-3 * width * height, rel=0.01)
    lightest_width = (6 * 2000 * 1000 / (16 * 160)) ** (1 / 3)  # at the limit on stress
    assert (width[0], width[5]) == approx((lightest_width, 50), rel=0.01)
    stiff_width = (4 * 2000 * 1000**3 / (210_000 * 64 * 2)) ** (1 / 4)  # that sags 2 mm
    assert (sag[6], mass[6]) == approx((2, 7.85e-3 * 4 * stiff_width**2), rel=0.02)


def test_fit_a_curve(output_of):
    def decay(hours, start, half_life, background):
        return start * 0.5 ** (hours / half_life) + background

    hours, counts = [0, 0.5, 1, 2, 3, 4, 6, 8, 12], [1052, 889, 760, 548, 405, 298, 176, 113, 66]
    parameters, covariance = curve_fit(decay, np.array(hours), counts, p0=[1000, 2, 50])
    printed = np.reshape(numbers_in(output_of(ROOT / "examples/fit_a_curve.py")), (3, 2))
    assert printed == approx(np.column_stack((parameters, np.diag(covariance) ** 0.5)), abs=0.0051)


def test_tune_a_simulator(output_of):
    example = ROOT / "examples/tune_a_simulator.py"
    simulate = runpy.run_path(str(example))["simulate"]
    # The first force equals the stiffness, so the limit of 20 caps it. That leaves the damping to search for.
    expected = minimize_scalar(lambda damping: simulate(20, damping)[0], bounds=(0.1, 100))
    evaluations, stiffness, damping = numbers_in(output_of(example))
    error, peak_force = simulate(stiffness, damping)
    assert evaluations == 200
    assert peak_force <= 20
    assert error == approx(expected.fun, rel=1e-3)
    assert [stiffness, damping] == approx([20, expected.x], rel=0.02)
