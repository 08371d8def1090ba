import numpy as np
import pytest

from optiswarm.analysis.diversity import average_along, diversity_curve
from optiswarm.engine.core.diversity import NO_RECORD, DiversityRecord


def record_of(*diversity):
    return DiversityRecord(np.array([(10 * k + 10, k, each) for k, each in enumerate(diversity)]), NO_RECORD.visited)


def test_each_run_explores_relative_to_its_own_peak_and_keeps_its_last_value():
    runs = [record_of(0.1, 0.2, 0.05), record_of(0.4, 0.1), NO_RECORD]
    curve = diversity_curve("a", runs, "exploration", "iterations", "mean")
    assert (curve.x.tolist(), curve.centre.tolist()) == ([0, 1, 2], [75, 62.5, 25])


def test_a_population_that_never_spreads_does_not_explore():
    assert record_of(0.0, 0.0).exploration.tolist() == [0, 0]


def test_an_average_weighs_each_stretch_by_its_length():
    assert average_along(np.array([0, 1, 10]), np.array([100, 0, 0])) == pytest.approx(5)
