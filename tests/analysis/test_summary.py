import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiswarm.analysis.export.csv import to_csv
from optiswarm.analysis.summary import summarise


@given(st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=20))
def test_it_agrees_with_exact_arithmetic(values):
    summary = summarise(values)
    assert summary["mean"] == pytest.approx(
        statistics.mean(values), rel=1e-14, abs=1e-300 * max(1e-20, *map(abs, values))
    )
    assert summary["std"] == pytest.approx(statistics.stdev(values), rel=1e-13, abs=1e-322)
    assert summary["median"] == statistics.median(values)


@pytest.mark.parametrize("scale", [1e-200, 1e200, 1e-310])
def test_the_deviation_survives_extreme_magnitudes(scale):
    assert summarise([scale, 2 * scale, 3 * scale])["std"] == pytest.approx(scale, rel=1e-12, abs=0)


def test_equal_values_have_no_deviation_and_one_value_has_none_to_give():
    assert summarise([0.1] * 3) == {"best": 0.1, "mean": 0.1, "median": 0.1, "std": 0, "worst": 0.1}
    assert summarise([0.1])["std"] is None


def test_csv_keeps_text_from_being_a_formula_and_numbers_as_they_are():
    assert to_csv([["=1+1", 'a,"b"', -1.5, "-", None, True]]) == '\'=1+1,"a,""b""",-1.5,-,,true\r\n'
