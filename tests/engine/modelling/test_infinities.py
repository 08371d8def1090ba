"""An infinity that the data cause passes as in NumPy. One that a variable causes makes the point invalid."""

import numpy as np
import pytest

from optiswarm.engine.modelling.checking.undefined_rows import seemingly_undefined
from optiswarm.engine.modelling.evaluating.derivatives import Derivatives
from optiswarm.engine.modelling.evaluating.report import values_at
from optiswarm.inputs.errors import InputError
from tests.engine.methods.solving import plan_of, solve, variable
from tests.engine.modelling.building import build

D = np.array([0.5, 0, 2, 0, 7])
FREE = [variable("k"), variable("n")]
RUNS = {"runs": "well,dose,y\nA1,3,0.5\nA2,0,0.1\nA3,9,0.8\n", "plain": "dose,y\n3,0.5\n9,0.8\n-1,0.1\n"}


def curve_of(text):
    return build(variables=FREE, data={"d": D.tolist()}, definitions={"f": text}).model.definitions["f"]


def by_numpy(text, k, n):
    with np.errstate(all="ignore"):
        return eval(text.replace("^", "**"), vars(np) | {"d": D, "k": np.float64(k), "n": np.float64(n)})


@pytest.mark.parametrize(
    "text",
    ["1/(1 + (k/d)^n)", "1/(1 + (k/d)^2)", "1/(1 + (d/k)^-n)", "1/(1 + k*d^-n)", "1/(1 + k^n/d^n)", "k/(n + 1/d)",
     "1/(1 + exp(-n*(log(d) - log(k))))", "1/(1 + 10^((k - log10(d))*n))", "exp(-exp(n*log(d/k)))", "n*exp(-k/d)",
     "k*exp(-1/d) + n", "1/(n + exp(-k/d))", "tanh(n*log(d) + k)", "arctan(k/d)*n", "minimum(k/d, n)",
     "(k/3)^(1/d) + n", "exp(-(log(d) - k)^2/n^2)", "1/hypot(1, k/d) + n", "n/(1 + k/(1 - exp(-n*d)))", "(k/d > 2)*n",
     "1/(1 + 1/(k*d + n*d^2))", "n/cbrt(k/d)",
     "n/sum(k/d) + d", "n*min(k/d) + d", "1/(1 + exp(-(k + n*log(d))))[::-1]"],
)  # fmt: skip
@pytest.mark.parametrize("x", [(1.5, 0.7), (2.5, -1.3)])
def test_values_and_slopes_at_a_dose_of_zero(text, x):
    curve, x = curve_of(text), np.array(x)
    expected = by_numpy(text, *x)
    assert values_at(x, [curve])[0] == pytest.approx(expected, rel=1e-12)
    derivatives = Derivatives(2, [curve])
    slopes = [(by_numpy(text, *(x + step)) - by_numpy(text, *(x - step))) / 2e-6 for step in 1e-6 * np.eye(2)]
    assert derivatives.dense(derivatives.entries(x)) == pytest.approx(np.transpose(slopes), rel=1e-5, abs=1e-8)


def test_an_infinity_passes_through_joined_lists():
    assert values_at([2, 3], [curve_of("1/[k/d, n, d + 1]")])[0][:6] == pytest.approx([0.25, 0, 1, 0, 3.5, 1 / 3])


@pytest.mark.parametrize(
    "text",
    ["1/(1 + k/d + 1/n)", "1/(1 + k/d/n)", "exp(-k/(d + n))", "minimum(k/d, log(n))", "sqrt(n - 1)^(0*d)/(1 + k/d)",
     "1/(k/d + exp(1000*k))", "exp(-1/max(d, n))", "exp(-1/(n + exp(-k/d)))", "1/sum([k/d, 1/n]) + d", "(n/d)^0"],
)  # fmt: skip
def test_a_variables_infinity_is_invalid_in_that_row_too(text):
    assert np.isnan(values_at([1, 0], [curve_of(text)])[0][1])


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"minimize": "sum((k*log(runs.dose) - runs.y)^2)"}, "minimize", "row 'A2' (line 3) of the table 'runs'"),
        ({"minimize": "sum(k*sqrt(plain.dose))"}, "minimize", "Line 4 of the table 'plain', where dose is -1"),
        ({"minimize": "sum(((k - runs.y)/runs.dose)[1:]^2)"}, "minimize", "'A2'"),
        ({"minimize": "sum(k*d*log(d))"}, "minimize", "d[1], which is 0,"),
        ({"minimize": "sum(sin(k*d)/(k*d))"}, "minimize", "d[1]"),
        ({"minimize": "sum(k/runs)"}, "minimize", "'A2'"),
        ({"minimize": "k", "constraints": ["0 <= k <= 1", "k/d <= 1"]}, "constraints/1", "d[1]"),
        ({"minimize": "k", "constraints": {"rate": "k/d <= 1"}}, "constraints/rate", "d[1]"),
    ],
)  # fmt: skip
def test_a_row_that_makes_every_point_invalid_is_named_at_once(fields, pointer, words):
    with pytest.raises(InputError) as refusal:
        plan_of({"variables": FREE, "tables": RUNS, "data": {"d": D.tolist()}, **fields})
    assert refusal.value.pointer == f"/problem/{pointer}"
    assert words in refusal.value.detail


@pytest.mark.parametrize(
    "text",
    ["sum(if(d > 0, k*log(d), 0))", "sum((k/d)[d > 0])", "sum(d^n)", "sum(if(n > 0, k/d, 1))", "sum(1/(d + (k > 99)))",
     "sum(sqrt(k - d - 99))", "sum(1/max(d, k - 99))", "sum(log(d^n + k))"],
)  # fmt: skip
def test_a_row_that_can_be_valid_is_accepted(text):
    assert plan_of({"variables": FREE, "data": {"d": D.tolist()}, "minimize": text}).problem.model


def test_a_row_that_the_bounds_leave_undefined_is_found_by_trying():
    model = build("sum(log(runs.dose - k))", [variable("k", 1, 2)], tables=RUNS).model
    assert seemingly_undefined(model).startswith("The row 'A2' (line 3) of the table 'runs', where dose is 0,")
    assert seemingly_undefined(build("sum(runs.dose*sqrt(-k))", [variable("k", 1, 2)], tables=RUNS).model) is None


@pytest.mark.parametrize(
    ("objective", "least"),
    [("sum(x*min(1/d, 3)) + sum(abs(x - 1))", 4 / 7 + 0.5 + 3 - 3 / 7), ("sum((min(x/d, 1) - 0.5)^2)", 0.5 + 1 / 196)],
)
def test_solvers_are_not_misled_by_an_infinity(objective, least):
    bounds, request = (0, 3) if "abs" in objective else (0.1, 3), {"stop": {"evaluations": 3000}}
    run = solve([variable("x", *bounds, size=5)], request=request, data={"d": D.tolist()}, minimize=objective)
    assert run.best.value == pytest.approx(least, rel=1e-6)
    assert (run.assessment.bound or 0) <= least * (1 + 1e-6)


def test_solvers_compare_an_infinity_as_the_evaluator_does():
    limits = ["x <= if(0.3/d >= 3, 1, 0.5)"]  # 0.3/0.1 is a little below 3
    run = solve([variable("x", 0, 1, size=3)], data={"d": [0, 0.1, 2]}, maximize="sum(x)", constraints=limits)
    assert (run.best.value, run.assessment.status) == (2.5, "proven")
