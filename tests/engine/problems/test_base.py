import numpy as np
import pytest

from optiswarm.engine.core.space import Variable
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import with_bounds
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.inputs.errors import InputError
from tests.engine.problems.instances import instance, sample


@pytest.mark.parametrize("name", PROBLEMS.names)
def test_a_value_does_not_depend_on_its_batch(name):
    for options in [{}, {"shift": 1, "rotate": 1}] if PROBLEMS.find(name).transformable else [{}]:
        problem = instance(name, **options)
        points, evaluate = sample(problem, 19), problem.evaluator()
        points[4], points[9] = np.nan, 1e15  # neighbours that take the slow paths
        untouched, results = points.copy(), []
        for size in (19, 8, 3, 1):
            rng = new_rng(0)
            batches = [evaluate(points[first : first + size], rng) for first in range(0, 19, size)]
            results.append(np.vstack([np.column_stack(batch) for batch in batches]))
        for result in results[1:]:
            assert np.array_equal(result, results[0], equal_nan=True)
        assert np.array_equal(points, untouched, equal_nan=True)


@pytest.mark.parametrize(
    ("name", "options", "pointer", "hint"),
    [
        ("branin", {"dimension": 3}, "/dimension", "only at dimension 2"),
        ("spring", {"dimension": 30}, "/dimension", "only at dimension 3"),
        ("rosenbrock", {"dimension": 1}, "/dimension", "at least 2"),
        ("spring", {"shift": 0}, "/shift", "leave it out"),
        ("spring", {"rotate": 0}, "/rotate", "leave it out"),
        ("sphere", {"shift": [1.0, 2.0]}, "/shift", "30 offsets"),
        ("rosenbrock", {"dimension": 2, "shift": [0.0, 29.5]}, "/shift/1", "from -31 to 29"),
        ("sphere", {"bounds": [(0, 1)] * 2}, "/bounds", "each of the 30"),
        ("sphere", {"bounds": [(2, 1)]}, "/bounds", "This variable can take no value"),
        ("gear-train", {"bounds": [(12.2, 12.8)]}, "/bounds", "teeth_a can take no value"),
        ("gear-train", {"bounds": [(12, 60)] * 3 + [(12.2, 12.8)]}, "/bounds/3", "teeth_f"),
    ],
)
def test_an_unsuitable_option_is_refused_with_a_way_to_mend_it(name, options, pointer, hint):
    with pytest.raises(InputError, match=hint) as refusal:
        instance(name, **options)
    assert refusal.value.pointer == pointer


def test_bounds_narrow_a_discrete_variable_to_the_values_within():
    gauge = Variable(1, 8, "gauge", values=(1, 2, 4, 8))
    assert with_bounds([gauge], [(1.5, 7)]) == [Variable(2, 4, "gauge", values=(2, 4))]
    with pytest.raises(InputError, match="gauge can take no value"):
        with_bounds([gauge], [(5, 7)])
