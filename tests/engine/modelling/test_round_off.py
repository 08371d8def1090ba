import pytest

from tests.engine.modelling.building import build
from tests.engine.problems.instances import evaluate

FREE = [{"name": "x"}, {"name": "y"}]
BOXED = [{"name": name, "lower": 0, "upper": 2e15} for name in "xy"]


@pytest.mark.parametrize("variables", [FREE, BOXED])
@pytest.mark.parametrize(
    ("constraint", "point", "holds"),
    [
        ("x + y <= 0.3", [0.1, 0.2], True),
        ("x + y - 0.3 <= 0", [0.1, 0.2], True),
        ("1e20*(x + y) <= 0.3e20", [0.1, 0.2], True),
        ("1e-20*(x + y) <= 0.3e-20", [0.1, 0.2], True),
        ("0.3 >= x + y", [0.1, 0.2], True),
        ("x + y == 0.3", [0.1, 0.2], True),
        ("sum(x * ones) >= 100", [0.1, 0], True),
        ("x + y <= 0.3 or x >= 5", [0.1, 0.2], True),
        ("x + y <= 0.3", [0.1, 0.2 + 1e-15], False),
        ("1e-20*x <= 0", [1e-9, 0], False),
        ("x <= 0.5", [0.5 + 2**-53, 0], False),
        ("x <= 1", [1 + 2**-52, 0], False),
        ("x + y < 0.75", [0.5, 0.25], False),
        ("x + y < 0.75 or x >= 5", [0.5, 0.25], False),
        ("floor(x) + floor(y) <= 2e15", [1e15, 1e15 + 1], False),
    ],
)
def test_only_the_round_off_of_its_own_terms_is_forgiven(variables, constraint, point, holds):
    problem = build("0", variables, constraints=[constraint], data={"ones": [1] * 1000}, tolerance=0)
    for others in (0, 200):  # alone, and among points that need no second look
        assert (evaluate(problem, [[9, 9]] * others + [point])[1][-1] <= 0).all() == holds
