from pathlib import Path

import numpy as np
import pytest

from optiswarm.engine.problems.cec2017.components import CONSTANTS
from optiswarm.errors import InputError
from tests.engine.problems.instances import evaluate, instance, sample

each_function = pytest.mark.parametrize("number", [1, *range(3, 31)])


@each_function
@pytest.mark.parametrize("dimension", [10, 30, 50, 100])
def test_it_equals_the_organisers_program(number, dimension):
    with np.load(Path(__file__).with_name("cec2017_reference.npz")) as reference:
        rows = reference[f"f{number}_{dimension}"]
    problem = instance(f"cec2017-f{number}", dimension=dimension)
    np.testing.assert_allclose(evaluate(problem, rows[:, :-1].tolist())[0], rows[:, -1], rtol=1e-10, atol=0)
    assert evaluate(problem, [problem.optimum])[0][0] == pytest.approx(100 * number, rel=1e-10)
    assert problem.best_known == 100 * number


@each_function
def test_a_point_has_the_same_bits_in_any_batch(number):
    problem = instance(f"cec2017-f{number}")
    points = sample(problem, 301)
    together = evaluate(problem, points)[0]
    assert evaluate(problem, points[::-1].copy())[0][::-1].tobytes() == together.tobytes()
    assert [evaluate(problem, points[k : k + 1])[0][0] for k in (0, 7, 128, 300)] == together[[0, 7, 128, 300]].tolist()


def test_what_does_not_exist_says_why_and_what_does():
    with pytest.raises(InputError, match=r"withdrew.*cec2017-f3 to cec2017-f30"):
        instance("CEC2017_F2")
    with pytest.raises(InputError, match=r"10, 30, 50 or 100, not 20.*constants"):
        instance("cec2017-f1", dimension=20)


def test_the_constants_carry_their_credit():
    with np.load(CONSTANTS) as constants:
        assert "Suganthan" in str(constants["credit"])
