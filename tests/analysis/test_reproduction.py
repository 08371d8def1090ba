import pytest

from optiswarm.analysis.reproduction import agreement
from optiswarm.config.limits import Limits
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.job import problem_of
from optiswarm.requests.presets import presets


@pytest.mark.parametrize(
    ("ours", "published", "optimum", "expected"),
    [
        (0.0, 0.0, 0.0, "close"),
        (19.9, 10.0, 0.0, "close"),
        (20.1, 10.0, 0.0, "differs"),
        (4.9, 10.0, 0.0, "differs"),
        (1e-200, 1.5e-200, 0.0, "close"),
        (1e-100, 1e-200, 0.0, "both solved"),
        (1e-200, 0.0, 0.0, "both solved"),
        (1e-7, 0.0, 0.0, "differs"),
        (610.0, 672.61, 600.0, "differs"),  # the values are near each other, and the errors are not
        (-1.0316284, -1.03, -1.0316285, "close"),  # as printed
        (-1.0316284, -1.0307, -1.0316285, "differs"),
        (3.4, 3.0, 3.0, "differs"),  # a printed 3 is 3.00
        (-10.0, -99.5, -10.5364, "differs"),  # a misprint below the optimum
        (None, 1.0, 0.0, "differs"),  # no feasible run
    ],
)
def test_the_rule(ours, published, optimum, expected):
    assert agreement(ours, published, optimum) == expected


@pytest.mark.parametrize("preset", [each for each in presets() if each.published], ids=lambda each: each.name)
def test_what_a_preset_publishes_is_whole(preset):
    names = [each["name"] for each in preset.experiment["algorithms"]]
    jobs = ExperimentSpec(preset=preset.name, algorithms=names[:1]).accept(Limits()).jobs
    assert all(problem_of(job.spec).best_known is not None for job in jobs)
    assert all({"mean", "best"} & set(cell) for row in preset.published.values() for cell in row.values())
    if tests := preset.published_tests:
        assert [tests["baseline"], *tests["tallies"]] == names
        assert {sum(tally.values()) for tally in tests["tallies"].values()} == {len(jobs)}
        if ranks := tests.get("mean_ranks"):
            assert sum(map(ranks.get, names)) == pytest.approx(len(names) * (len(names) + 1) / 2, abs=0.02)
