from pathlib import Path

import numpy as np
import pytest

from optiswarm.engine.problems.cec.components import constants_file
from optiswarm.inputs.errors import InputError
from tests.engine.problems.instances import evaluate, instance, sample

OPTIMA = {
    2017: {number: 100 * number for number in (1, *range(3, 31))},
    2022: dict(enumerate((300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700), 1)),
}
DIMENSIONS = {2017: (10, 30, 50, 100), 2022: (10, 20)}
FUNCTIONS = [(year, number) for year in OPTIMA for number in OPTIMA[year]]


@pytest.mark.parametrize(
    ("year", "number", "dimension"), [(year, number, size) for year, number in FUNCTIONS for size in DIMENSIONS[year]]
)
def test_it_equals_the_organisers_program(year, number, dimension):
    with np.load(Path(__file__).with_name(f"cec{year}_reference.npz")) as reference:
        rows = reference[f"f{number}_{dimension}"]
    problem = instance(f"cec{year}-f{number}", dimension=dimension)
    np.testing.assert_allclose(evaluate(problem, rows[:, :-1].tolist())[0], rows[:, -1], rtol=1e-10, atol=0)
    assert evaluate(problem, [problem.optimum])[0][0] == pytest.approx(OPTIMA[year][number], rel=1e-10)
    assert problem.best_known == OPTIMA[year][number]


@pytest.mark.parametrize(("year", "number"), FUNCTIONS)
def test_a_point_has_the_same_bits_in_any_batch(year, number):
    problem = instance(f"cec{year}-f{number}")
    points = sample(problem, 301)
    together = evaluate(problem, points)[0]
    assert evaluate(problem, points[::-1].copy())[0][::-1].tobytes() == together.tobytes()
    assert [evaluate(problem, points[k : k + 1])[0][0] for k in (0, 7, 128, 300)] == together[[0, 7, 128, 300]].tolist()


def test_what_does_not_exist_says_why_and_what_does():
    with pytest.raises(InputError, match=r"withdrew.*cec2017-f3 to cec2017-f30"):
        instance("CEC2017_F2")
    with pytest.raises(InputError, match=r"10, 30, 50 or 100, not 20.*constants"):
        instance("cec2017-f1", dimension=20)
    with pytest.raises(InputError, match=r"10 or 20, not 30"):
        instance("cec2022-f1", dimension=30)


@pytest.mark.parametrize(("year", "author"), [(2017, "Awad"), (2022, "Kumar")])
def test_the_constants_carry_their_credit(year, author):
    with np.load(constants_file(year)) as constants:
        assert author in str(constants["credit"])
