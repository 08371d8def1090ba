import numpy as np
import pytest
from matplotlib.figure import Figure

from optiswarm.analysis import plots
from optiswarm.analysis.convergence import curve_of
from optiswarm.analysis.value_axis import ValueAxis
from optiswarm.engine.core.history import History


def history(*rows):
    return History(np.array(rows, dtype=float))


RUNS = [
    history((1, 0, 9, 0), (3, 1, 1, 0)),
    history((1, 0, 0, 5), (2, 1, 4, 0), (4, 2, 2, 0)),
    history((1, 0, 7, 0), (4, 2, 6, 0)),
]


def test_the_median_ranks_an_infeasible_run_last_and_keeps_an_ended_runs_value():
    curve = curve_of("a", RUNS)
    assert (curve.x.tolist(), curve.centre.tolist()) == ([1, 2, 3, 4], [9, 7, 4, 2])
    assert (curve.band[0][-1], curve.band[1][-1]) == (1.5, 4)
    assert curve_of("a", RUNS, maximize=True).centre[0] == 7


def test_the_mean_begins_once_every_run_is_feasible():
    curve = curve_of("a", RUNS, "iterations", "mean")
    np.testing.assert_allclose(curve.centre, [np.nan, 4, 3])


@pytest.mark.parametrize(
    "values", [[0, 5e-324, 1e-100, 1e5], [-12569, -3, 0, 2, 1e4], [-1e308, 1e308], [-10.5, -0.01], [0.0126, 0.02], [0]]
)
def test_the_log_axis_keeps_the_order_of_any_values_and_labels_them(values):
    axis, axes = ValueAxis(np.array(values, dtype=float), "log"), Figure().subplots()
    places = axis.place(np.array(values, dtype=float))
    assert np.isfinite(places).all()
    assert (np.diff(places) > 0).all()
    axes.plot(places)
    axis.label_ticks(axes.yaxis)
    assert len(axes.get_yticks()) >= 2


def test_a_label_is_not_read_as_mathematics():
    figure = plots.convergence([curve_of(r"$\bad{$", RUNS), curve_of("_b", RUNS)], "<t>", "x", "y", "auto", "svg")
    assert rb"$\bad{$" in figure
    assert b"<!-- _b -->" in figure
