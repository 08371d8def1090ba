"""Fronts that `auto` traces, against fronts that are known."""

import itertools

import numpy as np
import pytest

from optiswarm.config.limits import Limits
from optiswarm.engine.methods.choice import open_run
from optiswarm.engine.methods.tracing.run import TracingRun
from optiswarm.requests.job import JobSpec

POWER = {
    "variables": [{"name": "x", "lower": 0, "size": 4}],
    "constants": {"price": [10, 14, 22, 40], "smoke": [9, 5, 2, 0], "capacity": [80, 60, 50, 40]},
    "objectives": {"cost": {"minimize": "sum(price*x)"}, "co2": {"minimize": "sum(smoke*x)"}},
    "constraints": ["sum(x) == 120", "x <= capacity"],
}
# From the cheapest mix, the exchange that saves smoke most cheaply is made until a plant is full or idle.
POWER_CORNERS = [(1360, 920), (1440, 840), (2040, 490), (2340, 400), (3120, 250)]


def plan_of(problem, **stop):
    return JobSpec.model_validate(JobSpec(problem=problem, stop=stop).accept(Limits()).spec).as_kind().plan


def traced(problem, **stop):
    run = open_run(plan_of(problem, **stop), 1)
    assert isinstance(run, TracingRun)
    run.advance()
    return run.report()


def test_every_point_of_a_linear_model_lies_on_its_front():
    run = traced(POWER, iterations=15)
    cost, smoke = run.front.values[np.argsort(run.front.values[:, 0])].T
    assert (len(cost), cost[0], cost[-1]) == (17, 1360, 3120)
    assert smoke == pytest.approx(np.interp(cost, *zip(*POWER_CORNERS, strict=True)), rel=1e-9)
    assert np.diff(cost).max() < 0.2 * np.ptp(cost)
    assert run.front.points.sum(axis=1) == pytest.approx(120, rel=1e-12)
    assert run.assessment.status == "local"
    assert (np.diff(run.history.value) >= 0).all()
    assert run.history.value[-1] == run.best.value > 0


def test_an_integer_model_gives_its_whole_front_also_where_no_weighted_sum_would():
    weight, first, noise = np.random.default_rng(3).integers(5, 50, (3, 11))
    second = 50 - first + noise // 4
    run = traced(
        {
            "variables": [{"name": "x", "type": "binary", "size": 11}],
            "constants": {"w": weight.tolist(), "p": first.tolist(), "q": second.tolist()},
            "objectives": {"p": {"maximize": "sum(p*x)"}, "loss": {"minimize": "-1e6*sum(q*x)"}},
            "constraints": ["sum(w*x) <= 110"],
        }
    )
    packs = np.array(list(itertools.product((0, 1), repeat=11)))
    gains = {(int(x @ first), int(x @ second)) for x in packs[packs @ weight <= 110]}
    best = {a for a in gains if not any(b != a and b[0] >= a[0] and b[1] >= a[1] for b in gains)}
    assert len(best) > 3
    assert {(p, -loss / 1e6) for p, loss in run.front.values.tolist()} == best


def test_three_objectives_on_a_curved_equality_reach_the_corners_and_the_middle():
    objectives = {name: {"minimize": f"x[{k}]"} for k, name in enumerate("abc")}
    sphere = {"variables": [{"name": "x", "lower": 0, "size": 3}], "constraints": ["sum(x^2) == 1"]}
    run = traced(sphere | {"objectives": objectives}, iterations=30, evaluations=6000)
    assert np.linalg.norm(run.front.values, axis=1) == pytest.approx(1, abs=1e-9)
    assert run.front.values.max(axis=0) == pytest.approx(1, abs=1e-6)
    assert min(run.best.values) > 0.4
    assert run.assessment.status != "proven"


def test_a_model_without_a_front_says_why():
    run = traced(POWER | {"constraints": {"demand": "sum(x) == 300", "plants": "x <= capacity", "idle": "x[0] <= 99"}})
    assert (run.assessment.status, len(run.front)) == ("infeasible", 0)
    assert "demand" in run.assessment.conflict
    assert "idle" not in run.assessment.conflict
    run = traced(
        {"variables": [{"name": "x", "lower": 0}], "objectives": {"a": {"minimize": "x"}, "b": {"maximize": "x"}}}
    )
    assert (run.assessment.status, run.warnings) == ("unbounded", ["The objective without a limit is 'b'."])
