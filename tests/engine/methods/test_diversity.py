from dataclasses import replace

import numpy as np
import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS, FOR_ONE_OBJECTIVE, FOR_SEVERAL_OBJECTIVES
from optiswarm.engine.core.diversity import DiversityRecord, diversity_of
from optiswarm.engine.core.history import History, attachment_of
from optiswarm.engine.core.space import Variable
from optiswarm.engine.methods.choice import open_run
from optiswarm.engine.methods.search import recording
from optiswarm.engine.methods.search.loop import Search
from tests.engine.problems.instances import instance
from tests.engine.searches import BOX, finish, outcome, plan_of, problem_of

PLANE = problem_of(variables=BOX[:2])
WIDTHS = np.array([8.0, 3.0])


def recorded(name, problem=PLANE, **options):
    return replace(plan_of(ALGORITHMS.find(name), problem, **options), records_diversity=True)


def by_definition(points, widths=WIDTHS):
    return (abs(points - np.median(points, axis=0)) / widths).mean()


@pytest.mark.parametrize("count", [2, 7, 10])
def test_diversity_is_the_mean_distance_from_the_median_without_fixed_variables(count):
    points = np.random.default_rng(count).random((count, 2))
    with_fixed = np.column_stack((points, np.ones(count)))
    assert diversity_of(with_fixed, np.r_[WIDTHS, 0]) == pytest.approx(by_definition(points))


@pytest.mark.parametrize("name", FOR_ONE_OBJECTIVE)
def test_recording_changes_no_result_and_follows_the_population(name):
    parameters = {"model_evaluations": 12} if name == "surrogate" else {}
    plan = recorded(name, evaluations=301, parameters=parameters)
    plain, search = open_run(replace(plan, records_diversity=False), 1), open_run(plan, 1)
    assert type(plain) is Search
    points = finish(search)
    assert (finish(plain).tobytes(), outcome(plain)) == (points.tobytes(), outcome(search))
    record = search.diversity
    assert record.rows[0] == pytest.approx([10, 0, by_definition(points[:10])])
    assert len(set(record.diversity)) > 2 and (np.diff(record.iterations) > 0).all()
    assert np.array_equal(record.visited, np.column_stack((np.arange(1, 302), points)))


@pytest.mark.parametrize("name", FOR_SEVERAL_OBJECTIVES)
def test_with_several_objectives_too(name):
    plan = recorded(name, instance("disc-brake"), population=20, iterations=4)
    plain, search = open_run(replace(plan, records_diversity=False), 1), open_run(plan, 1)
    assert finish(plain).tobytes() == finish(search).tobytes()
    assert search.diversity.iterations.tolist() == [0, 1, 2, 3, 4]
    assert len(set(search.diversity.diversity)) > 1


@pytest.mark.parametrize("name", ["pso", "cma-es", "gwo"])
def test_where_all_agents_move_the_population_is_the_last_batch(name):
    search = open_run(recorded(name, iterations=5), 1)
    batches = finish(search).reshape(6, 10, 2)
    assert search.diversity.diversity == pytest.approx(list(map(by_definition, batches)))


def test_a_logarithmic_variable_is_measured_on_its_own_scale():
    problem = problem_of(variables=[Variable(1e-6, 1.0, logarithmic=True)])
    search = open_run(recorded("cma-es", problem, iterations=1), 1)
    batches = np.log10(finish(search)).reshape(2, 10, 1)
    assert search.diversity.diversity == pytest.approx([by_definition(batch, 6) for batch in batches])
    assert not len(search.diversity.visited)


def test_agents_that_are_rounded_to_one_point_have_no_diversity():
    search = open_run(recorded("de", problem_of(variables=[Variable(0.0, 9.0, integer=True)]), iterations=30), 1)
    search.advance()
    assert np.ptp(search.algorithm.agents) > 0 == search.diversity.diversity[-1]


def test_a_long_run_keeps_an_even_sample_from_its_start_to_its_end():
    search = open_run(recorded("de", population=4, iterations=2101), 1)
    points, record = finish(search), search.diversity
    assert record.iterations.tolist() == [*range(0, 2101, 4), 2101]
    numbers = record.visited[:, 0].astype(int)
    assert 1000 < len(numbers) <= recording.MOST_VISITED
    assert np.array_equal(record.visited[:, 1:], points[numbers - 1])
    for shares in (np.bincount(numbers % 4), np.histogram(numbers, 4, (0, len(points)))[0]):
        assert shares / len(numbers) == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("name", ["abc", "auto", "cma-es", "nsga2"])
def test_the_record_survives_checkpoints_and_storage(name, monkeypatch):
    monkeypatch.setattr(recording, "MOST_ITERATIONS", 4)
    monkeypatch.setattr(recording, "MOST_VISITED", 16)
    plan = recorded(name, instance("zdt1", dimension=2) if name == "nsga2" else PLANE, evaluations=300)
    straight, resumed = open_run(plan, 1), open_run(plan, 1)
    straight.advance()
    while not resumed.stop_reason:
        resumed.ask()
        resumed = open_run(plan, 1, resumed.save())
        resumed.advance(0)
    stored = resumed.history.to_bytes(resumed.diversity.to_bytes())
    record = DiversityRecord.from_bytes(attachment_of(stored))
    assert 1 < len(record) <= 5
    assert np.array_equal(record.rows, straight.diversity.rows)
    assert np.array_equal(record.visited, straight.diversity.visited)
    assert np.array_equal(History.from_bytes(stored).rows, straight.history.rows)
