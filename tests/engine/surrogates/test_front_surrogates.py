"""Surrogates for several objectives."""

import moocore
import numpy as np
import pytest

from optiswarm.config.limits import Limits
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.methods.choice import open_run
from optiswarm.engine.surrogates.boxes import open_boxes
from optiswarm.engine.surrogates.evidence import Observations
from optiswarm.engine.surrogates.front_proposer import FrontProposer
from optiswarm.engine.surrogates.warping import Bend
from optiswarm.requests.job import JobSpec


@pytest.mark.parametrize(("objectives", "tolerance"), [(2, 1e-9), (3, 1e-9), (7, 0.2)])
def test_the_boxes_fill_what_the_front_leaves(objectives, tolerance):
    rng = np.random.default_rng(1)
    front = rng.dirichlet(np.ones(objectives), 30)
    unsorted = np.vstack((front, np.zeros(objectives), np.ones(objectives)))
    marks, columns = np.sort(unsorted, axis=0), np.arange(objectives)
    lower, upper, weights = open_boxes(unsorted.argsort(axis=0).argsort(axis=0)[:30], marks, rng)
    volume = weights @ (marks[upper, columns] - marks[lower, columns]).prod(axis=1)
    assert volume == pytest.approx(1 - moocore.hypervolume(front, ref=np.ones(objectives)), rel=tolerance)


def test_a_bend_is_undone_and_knows_its_slope():
    bend, values = Bend(3.0, 2.0), np.array([3.5, 10, 1e3, 1e9])
    assert 3 + 2 * bend.excess(bend.warped(values)) == pytest.approx(values)
    slopes = (bend.warped(values * (1 + 1e-6)) - bend.warped(values)) / (values * 1e-6)
    assert np.exp(bend.log_slopes(values)) == pytest.approx(slopes, rel=1e-4)


def proposals(function, count, pending=0, reference=None):
    space, objectives = Space([Variable(0, 1), Variable(0, 1)]), len(function(np.zeros(2)))
    proposer, points = FrontProposer(space, objectives, 1, count, reference), np.zeros((0, 2))
    while len(points) < count:
        told = max(len(points) - pending, 0)
        values = np.array([function(x) for x in points[:told]], float).reshape(-1, objectives)
        point = proposer.propose(Observations(points[:told], values, np.zeros((told, 0))), points[told:])
        points = np.vstack((points, point))
    assert len(np.unique(points, axis=0)) == count
    return points


@pytest.mark.parametrize("pending", [0, 3])
def test_proposals_spread_over_the_front_whatever_the_scales_and_despite_failures(pending):
    def function(x):
        return [1e-9 * x[0], 1e12 * ((1 - x[0]) ** 2 + 4 * (x[1] - 0.3) ** 2) if x[1] < 0.8 else np.nan]

    points = proposals(function, 32, pending)
    on_front = points[abs(points[:, 1] - 0.3) < 0.05, 0]
    assert len(on_front) >= 12
    assert np.diff([0, *np.sort(on_front), 1]).max() < 0.3


@pytest.mark.parametrize(
    "function",
    [lambda x: [0, 0], lambda x: [x[0], x[0]], lambda x: [1.7e308 * np.sign(x[0] - 0.5), 5e-324 * round(x[1])]],
)
@pytest.mark.parametrize("reference", [None, np.array([1e308, 1e-300])])
def test_odd_values_still_give_new_points(function, reference):
    points = proposals(function, 9, 1, reference)
    assert ((points >= 0) & (points <= 1)).all()


def plan_of(algorithm, evaluations):
    request = {
        "problem": {"name": "zdt1", "dimension": 5},
        "algorithm": algorithm,
        "stop": {"evaluations": evaluations},
    }
    return JobSpec.model_validate(JobSpec.model_validate(request).accept(Limits()).spec).as_kind().plan


def test_the_service_spends_a_small_budget_by_surrogates():
    fitted, searched = open_run(plan_of("auto", 30), 1), open_run(plan_of("nsga2", 600), 1)
    fitted.advance()
    searched.advance()
    assert fitted.report().used == {"surrogate": 30}
    assert fitted.report().best.value > searched.best.value


def test_a_run_hands_over_to_the_search_after_its_share():
    plan = plan_of({"name": "surrogate", "parameters": {"model_evaluations": 12}}, 250)
    run = open_run(plan, 1)
    run.advance()
    assert run.report().used == {"surrogate": 12, "search": 238}
