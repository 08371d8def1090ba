"""SCIP 10.0.2 proves wrong optima of models with an odd power whose base can have either sign."""

import re

import pyscipopt
import pytest

from optiswarm.backends.messages import Task
from optiswarm.backends.scip import adapter as scip
from optiswarm.engine.methods.exact.translation import translate
from optiswarm.engine.methods.solving.functions import Functions
from tests.engine.methods.solving import plan_of, solve, variable

OBJECTIVE = "-(-1+2*X1+X2)^2 + (2*X1-X2)*X3 + X1*X2 + 2*X0^3"  # at best -23, as trying its 625 points shows
CONSTRAINTS = [
    "-2*abs(1+2*X2+X3) - X1*X0 - (-2*X3+X0)*X0 + 2*(-X3+2*X3)*X1 <= 6",
    "-2*abs(-1+X0+2*X2) + 2*X3*X2 + (1-2*X3-X3)^2 <= 43",
    "(X1+X3)*X2 + 2*X3*X2 + (1+X0+X2)*X1 <= -12",
]
BOX = [variable("x", -2, 3), variable("y", -1, 2), variable("z", -4, 4)]


def translated(problem):
    return translate(Functions(plan_of(problem).problem.model), None)


@pytest.mark.parametrize("seed", [1, 3, 4, 6])
def test_three_copies_of_a_model_with_a_cube(seed):
    translation = translated(
        {
            "variables": [variable(f"{copy}{j}", -2, 2, type="integer") for copy in "abc" for j in range(4)],
            "minimize": " + ".join(f"({OBJECTIVE.replace('X', copy)})" for copy in "abc"),
            "constraints": [each.replace("X", copy) for copy in "abc" for each in CONSTRAINTS],
        }
    )
    report = scip.solve(Task(translation.formulation, 5.0, seed), lambda _: None)
    assert (report.status, translation.value(report.bound)) == ("optimal", pytest.approx(-69, abs=1e-3))


@pytest.mark.parametrize(
    "formula",
    [
        "x^3",
        "(x - y)^5",
        "x * x * x",
        "x * (x + y)^2",
        "(x^2 + x)^2",
        "(x * y)^3",
        "x^4 / (x + 3)",
        "x^2 * x^2",
        "x^2 * z",
        "(x^2 + 1) * (x - 2)",
    ],
)
def test_scip_cannot_make_an_odd_power(formula, tmp_path):
    problem = {"variables": BOX, "minimize": f"{formula} + x * y", "constraints": ["z == x + 1", "x * y <= 1"]}
    model, path = pyscipopt.Model(), tmp_path / "presolved.cip"
    model.hideOutput()
    scip.Builder(model, translated(problem).formulation)
    model.presolve()
    model.writeProblem(str(path), trans=True, verbose=False)
    assert "[nonlinear]" in path.read_text()
    assert not re.search(r"\^[3579]", path.read_text())


@pytest.mark.parametrize(
    ("formula", "best"),
    [
        ("x^3 - 3 * x + y^2", -2),
        ("x * y * z", -24),
        ("(x - y)^3 + 48 * y", -49),
        ("x^5 - 80 * x", -128),
        ("(2*x - 3) * (3*x)^2 + y^2", -252),
    ],
)
def test_they_are_still_proven(formula, best):
    run = solve(BOX, minimize=formula, request={"stop": {"evaluations": 40_000}})
    assert (run.assessment.status, run.best.value) == ("proven", pytest.approx(best))


def test_the_six_hump_camel_is_proven_at_a_glance():
    run = solve(BOX[:2], minimize="(4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2")
    assert (run.assessment.status, run.best.value) == ("proven", pytest.approx(-1.0316284535))
