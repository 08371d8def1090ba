import numpy as np
import pytest

from optiswarm.engine.modelling.evaluating.derivatives import Derivatives
from optiswarm.engine.modelling.operations.elementwise import NAMED
from tests.engine.modelling.building import build
from tests.engine.problems.instances import evaluate

POINT = np.array([0.7, 0.3, 1.4, 0.45, 2.6])
OPERANDS = ["x*y", "w[1]", "w[2]"]
CALLS = [f"{name}({', '.join(OPERANDS[: each.arity])}{' + 1' * name.endswith('cosh')})" for name, each in NAMED.items()]


def gradient_of(formula, point):
    derivatives = Derivatives(len(point), [build(formula).model.objective])
    return derivatives.dense(derivatives.entries(np.array(point, float)))[0]


@pytest.mark.parametrize(
    "formula",
    [
        *CALLS, "x/y - -x^5", "x^y + 2^x + x^1", "floor(9*x)*y", "prod(w*x)", "min(w) * max(w*y)", "sum(cumsum(w)^2)",
        "sum(outer(w, w) @ (w*x))", "sum(prod(outer(w, [x, y]), axis=0))", "w[floor(3*x)]*y", "sum([x, 2, y]*w[::-1])",
        "if(x > y, x^2, sqrt(-x))", "sum(max(outer(w, [x, y]), axis=1))", "sum(cumsum(outer(w, [x, y]), axis=0)^2)",
    ],
)  # fmt: skip
def test_slopes_match_differences(formula):
    ahead, behind = (evaluate(build(formula), POINT + step * np.eye(5))[0] for step in (1e-6, -1e-6))
    assert gradient_of(formula, POINT) == pytest.approx((ahead - behind) / 2e-6, rel=1e-6, abs=1e-8)


def test_a_product_has_slopes_where_a_factor_is_zero():
    assert gradient_of("prod(w)", [0, 0, 2, 0, 3]).tolist() == [0, 0, 0, 6, 0]
    assert not gradient_of("prod(w)", [0, 0, 0, 0, 3]).any()


def test_the_jacobian_holds_only_what_each_row_depends_on():
    model = build("x", constraints=["w[1:] - w[:-1] <= y"]).model
    derivatives = Derivatives(5, model.roots)
    assert np.diff(derivatives.starts).tolist() == [1, 3, 3]
    assert derivatives.dense(derivatives.entries(POINT))[1:].tolist() == [[0, -1, -1, 1, 0], [0, -1, 0, -1, 1]]
