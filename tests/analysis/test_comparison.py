import math

import numpy as np
import pytest

from optiswarm.analysis.comparison import compare
from optiswarm.analysis.errors import sample_of_errors
from optiswarm.analysis.statistics import holm
from optiswarm.analysis.ties import places_of
from optiswarm.engine.core.scores import INVALID
from optiswarm.wording.labels import distinct_labels
from tests.analysis.samples import sample

LOW, HIGH = range(1, 31), range(31, 61)


def versus(baseline, rival, **options):
    return compare([sample("a", baseline, **options), sample("b", rival, **options)], "a", 0.05)["cells"][1]


def warnings_of(*samples):
    return " ".join(compare(samples, "a", 0.05)["warnings"])


@pytest.mark.parametrize(
    ("baseline", "rival", "p", "outcome", "effect"),
    [
        ([0] * 30, LOW, 1.21e-12, "+", 1),
        (LOW, HIGH, 3.02e-11, "+", 1),
        (HIGH, LOW, 3.02e-11, "-", -1),
        ([0] * 30, [k * 1e-320 for k in LOW], 1.21e-12, "+", 1),
        (LOW[:5], HIGH[:5], 2 / math.comb(10, 5), "+", 1),
        ([1, 2, 4], [3, 5, 6], 4 / 20, "=", 7 / 9),
        ([0] * 30, [0] * 30, 1, "=", 0),
        (LOW, LOW, 1, "=", 0),
        ([1], [2], 1, "=", 1),
        ([3 - k * 4e-15 for k in LOW], [3 + k * 4e-15 for k in LOW], 1, "=", 0),
        ([-3 - 2e-12] * 30, [-3] * 30, 1, "=", 0),
        ([3] * 30, [3 + 4e-12] * 30, 1.685e-14, "+", 1),
        ([1e-200] * 30, [1e-100] * 30, 1.685e-14, "+", 1),
        ([-1e308] * 30, [1e308] * 30, 1.685e-14, "+", 1),
    ],
)
def test_the_rank_sum_test(baseline, rival, p, outcome, effect):
    cell = versus(baseline, rival)
    assert cell["p_value"] == pytest.approx(p, rel=2e-3, abs=0)
    assert (cell["outcome"], cell["effect"]) == (outcome, pytest.approx(effect))


def test_a_maximised_problem_ranks_the_other_way():
    cell = versus(LOW, HIGH, maximize=True)
    assert (cell["outcome"], cell["rank"], cell["best"], cell["worst"]) == ("-", 1, 60, 31)


def test_infeasible_runs_rank_last_and_stay_out_of_the_summary():
    cells = compare([sample("a", HIGH), sample("b", LOW, violations=[0] + [1] * 29)], "a", 0.05)["cells"]
    assert (cells[1]["outcome"], cells[1]["rank"], cells[1]["feasible_runs"], cells[1]["mean"]) == ("+", 2, 1, 1)


def test_round_off_ties_ranks_and_violations_but_no_violation_ties_with_none():
    means = {"a": 3.0, "b": 3 + 1e-13, "c": 3 + 1e-9}
    cells = compare([sample(name, [mean] * 5) for name, mean in means.items()], "a", 0.05)["cells"]
    assert [cell["rank"] for cell in cells] == [1.5, 1.5, 3]
    scores = [complex(1 + 1e-15, 2), complex(1, 5), complex(1e-300, 0), 9j, INVALID, INVALID, complex(1, 2)]
    assert places_of(np.array(scores)).tolist() == [2, 3, 1, 0, 4, 4, 2]


@pytest.mark.parametrize(("sign", "maximize"), [(1, False), (-1, True)])
def test_an_error_is_the_shortfall_and_round_off_is_none(sign, maximize):
    errors = sample_of_errors(sample("a", [3 - 1e-13, 3 + sign], best_known=3, maximize=maximize))
    assert errors.feasible_values.tolist() == [0, 1]


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.9])


def test_friedman_and_the_tallies():
    means = {"p": (0, 100, 200), "q": (0, 100, 200), "r": (0, 200, 100), "s": (100, 0, 200)}
    samples = [
        sample(name, [mean + k for k in LOW], problem)
        for problem, row in means.items()
        for name, mean in zip("abc", row, strict=True)
    ]
    comparison = compare(samples, "a", 0.05)
    assert comparison["tallies"] == {"b": {"+": 3, "-": 1, "=": 0}, "c": {"+": 4, "-": 0, "=": 0}}
    assert comparison["friedman"] == {
        "mean_ranks": {"a": 1.25, "b": 2, "c": 2.75},
        "statistic": pytest.approx(4.5),  # 12 / (4 * 3 * 4) * (25 + 64 + 121) - 3 * 4 * 4
        "p_value": pytest.approx(math.exp(-4.5 / 2)),
        "problems": 4,
    }
    assert comparison["cells"][1]["p_adjusted"] == 2 * comparison["cells"][1]["p_value"]
    assert comparison["warnings"] == []


def test_a_study_of_nothing_but_ties():
    friedman = compare([sample(name, [0] * 5, problem) for problem in "pq" for name in "abc"], "a", 0.05)["friedman"]
    assert (friedman["statistic"], friedman["p_value"]) == (0, 1)


def test_what_cannot_be_said_gets_a_note():
    assert "One run" in warnings_of(sample("a", [1]), sample("b", [2]))
    assert "three algorithms and two problems" in warnings_of(sample("a", LOW), sample("b", HIGH))
    assert "one algorithm" in warnings_of(sample("a", LOW))
    assert "no mean ranks" in warnings_of(sample("a", []), sample("b", HIGH))


def test_what_is_unfair_gets_a_warning():
    assert "b had 300 a run and a 100" in warnings_of(sample("a", LOW), sample("b", LOW, evaluations=300))
    small, large = sample("a", LOW, "p 2", spec={"dimension": 2}), sample("b", LOW, "p 9", spec={"dimension": 9})
    assert "differ in dimension" in warnings_of(small, large)


def test_centre_bias_is_a_geometric_mean_of_floored_errors():
    runs = [("p", {}, 0), ("p shifted", {"shift": 1}, 1), ("q", {}, 2), ("q shifted", {"shift": 1}, 2)]
    samples = [sample("a", [5 + error], problem, spec=spec, best_known=5) for problem, spec, error in runs]
    assert compare(samples, "a", 0.05)["centre_bias"] == {"a": pytest.approx(1e4)}


def test_labels_are_made_distinct():
    zoa = {"name": "zoa", "parameters": {"r": 1}}
    assert distinct_labels([zoa, zoa | {"parameters": {"r": 2}}, {"name": "de"}]) == ["zoa (r 1)", "zoa (r 2)", "de"]
    assert distinct_labels([zoa, zoa, zoa | {"label": "zoa (2)"}]) == ["zoa", "zoa (3)", "zoa (2)"]
