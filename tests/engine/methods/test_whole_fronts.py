"""Discrete fronts against plain enumeration in exact arithmetic."""

import itertools
import json
from fractions import Fraction

import numpy as np
import pytest

from optiswarm.engine.core import checkpoint
from optiswarm.engine.fronts.record import FrontRecord
from optiswarm.engine.methods.choice import open_run
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.tracing import run as tracing
from optiswarm.engine.methods.tracing.region import SearchRegion
from optiswarm.requests.job import JobSpec
from tests.engine.methods.test_tracing import POWER, plan_of, traced


@pytest.fixture(params=["enumeration", "boxes"])
def method(request, monkeypatch):
    if request.param == "boxes":
        monkeypatch.setattr(tracing, "is_enumerable", lambda plan: False)
    return request.param


@pytest.fixture
def by_boxes(monkeypatch):
    monkeypatch.setattr(tracing, "is_enumerable", lambda plan: False)


def knapsack(rng, size):
    weights = rng.integers(1, 20, size)
    points = np.array(list(itertools.product((0, 1), repeat=size)))
    rule = f"dot({weights.tolist()}, x) <= {weights.sum() // 2}"
    return {"type": "binary", "size": size}, [rule], points[points @ weights <= weights.sum() // 2]


def assignment(rng, size):
    points = np.array([np.eye(size, dtype=int)[list(order)].ravel() for order in itertools.permutations(range(size))])
    rules = [f"sum(x[{k * size}:{(k + 1) * size}]) == 1" for k in range(size)]
    rules += [" + ".join(f"x[{k + size * row}]" for row in range(size)) + " == 1" for k in range(size)]
    return {"type": "binary", "size": size * size}, rules, points


def general(rng, size):
    rows, points = rng.integers(-4, 5, (2, size)), np.array(list(itertools.product(range(-1, 3), repeat=size)))
    rules = [f"dot({row}, x) <= 2" for row in rows.tolist()]
    return {"type": "integer", "lower": -1, "upper": 2, "size": size}, rules, points[(points @ rows.T <= 2).all(axis=1)]


COEFFICIENTS = {
    "whole": lambda rng, size, k: [Fraction(int(each)) for each in rng.integers(1, 10, size)],
    "tenths": lambda rng, size, k: [Fraction(int(each), 10) for each in rng.integers(1, 10, size)],
    "scales": lambda rng, size, k: [
        Fraction(int(each), 3) * Fraction(10) ** (9, -9, 0, 4)[k] for each in rng.integers(1, 30, size)
    ],
    "any": lambda rng, size, k: list(map(Fraction, rng.random(size))),
    "one huge": lambda rng, size, k: [
        Fraction(int(each)) for each in np.roll([10**6, *rng.integers(1, 9, size - 1)], k)
    ],
}


def random_model(kind, size, count, coefficients, seed):
    """A problem, a function that gives a point's exact values, and the set of those on the front."""
    rng = np.random.default_rng(seed)
    variable, rules, points = kind(rng, size)
    rows = [COEFFICIENTS[coefficients](rng, points.shape[1], k) for k in range(count)]
    signs = [1 if k % 2 else -1 for k in range(count)]
    objectives = {
        f"f{k}": {"minimize" if sign > 0 else "maximize": f"dot({list(map(float, row))}, x)"}
        for k, (row, sign) in enumerate(zip(rows, signs, strict=True))
    }

    def exactly(x):
        return tuple(sign * np.dot(row, list(map(int, x))) for row, sign in zip(rows, signs, strict=True))

    front = []
    for values in sorted(set(map(exactly, points))):
        if not any(all(a <= b for a, b in zip(other, values, strict=True)) for other in front):
            front.append(values)
    return {"variables": [{"name": "x", **variable}], "objectives": objectives, "constraints": rules}, exactly, front


def binaries(size, constraints=(), **objectives):
    return {
        "variables": [{"name": "x", "type": "binary", "size": size}],
        "objectives": {name: dict([text.split(" ", 1)]) for name, text in objectives.items()},
        "constraints": list(constraints),
    }


FOUR = binaries(4, a="maximize dot([9,6,7,9],x)", b="minimize dot([6,7,8,3],x)", c="minimize dot([1,3,3,8],x)")


@pytest.mark.parametrize(
    ("kind", "size", "count", "coefficients"),
    [
        (knapsack, 7, 2, "any"),
        (knapsack, 6, 3, "scales"),
        (knapsack, 5, 4, "tenths"),
        (knapsack, 7, 2, "one huge"),
        (assignment, 3, 4, "whole"),
        (assignment, 4, 3, "tenths"),
        (general, 3, 2, "scales"),
        (general, 2, 3, "any"),
    ],
)
def test_a_random_model_gives_its_whole_front(method, kind, size, count, coefficients):
    problem, exactly, front = random_model(kind, size, count, coefficients, seed=1)
    run = traced(problem)
    assert sorted(map(exactly, run.front.points)) == front
    assert (run.assessment.status, run.assessment.method, run.warnings) == ("proven", method, [])


def test_four_binaries_have_ten_points(method):
    run = traced(FOUR)
    assert (len(run.front), run.assessment.status) == (10, "proven")


def test_round_off_keeps_no_point_on_the_front(method):
    run = traced(
        binaries(3, ["x[0] == x[1]"], cost="minimize dot([0.1, 0.2, 0.3], x)", gain="maximize dot([2, 2, 3], x)")
    )
    assert sorted(run.front.values[:, 1]) == [0, 4, 7]
    assert run.assessment.status == "proven"


def test_values_that_differ_by_a_hair_are_told_apart(method):
    costs = "dot([pi, pi + 1e-10, sqrt(2)], x)"
    run = traced(binaries(3, ["sum(x) == 1"], cost=f"minimize {costs}", gain="maximize dot([2, 3, 1], x)"))
    assert (len(run.front), run.assessment.status) == (3, "proven")


def test_a_small_model_is_enumerated_whatever_its_formulas():
    problem = {
        "variables": [{"name": "n", "type": "integer", "lower": 0, "upper": 40}, {"name": "k", "values": [0.5, 2]}],
        "objectives": {"a": {"minimize": "sin(n*k)"}, "b": {"maximize": "ln(n) - k"}},
    }
    values = [(np.sin(n * k), k - np.log(n)) for n in range(1, 41) for k in (0.5, 2)]
    front = sorted(a for a in values if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in values))
    run = traced(problem)
    assert np.array(sorted((run.front.values * (1, -1)).tolist())) == pytest.approx(np.array(front))
    assert (run.assessment.status, run.evaluations) == ("proven", 82)
    begun = FrontSearch(plan := plan_of(problem, evaluations=500), 1)  # as release 0.2.0 began it
    begun.advance(0)
    assert isinstance(open_run(plan, 1, begun.save()), FrontSearch)


def test_a_small_model_without_a_point_names_its_conflict(method):
    run = traced(FOUR | {"constraints": {"many": "sum(x) >= 3", "few": "sum(x) <= 2", "idle": "x[0] <= 1"}})
    assert (run.assessment.status, run.assessment.conflict, len(run.front)) == ("infeasible", ["many", "few"], 0)


def test_a_model_that_needs_the_tolerance_is_not_proven_by_empty_boxes(method):
    run = traced(FOUR | {"constraints": ["0.33333*sum(x) == 0.66667"]})
    assert run.assessment.status == ("proven" if method == "enumeration" else "unknown")
    assert run.front.points.sum(axis=1).tolist() == [2] * len(run.front)


def test_a_front_that_is_cut_short_is_not_proven(by_boxes):
    run = traced(FOUR, iterations=8)
    assert (run.assessment.status, run.iterations) == ("unknown", 8)
    assert "before the front was shown to be whole" in run.warnings[0]


@pytest.mark.parametrize(
    ("size", "runs", "status"), [(8, 1, "proven"), (8, 50, "unknown"), (10, 1, "unknown"), (12, 1, "unknown")]
)
def test_a_thinned_front_is_not_whole(size, runs, status):
    number = f"dot({[2**k for k in range(size)]}, x)"
    problem = binaries(size, a=f"minimize {number}", b=f"maximize {number}")
    design = JobSpec(problem=problem, runs=runs).as_kind().describe(0, traced(problem)).design
    assert design["optimality"]["status"] == status
    assert (design["front_size"] == 2**size) == (status == "proven") == ("warnings" not in design)


def test_a_run_that_is_saved_after_every_box_ends_with_the_whole_front(by_boxes):
    plan, saved = plan_of(FOUR), None
    while not (run := open_run(plan, 1, saved)).advance(0) and not run.report().stop_reason:
        saved = run.save()
        run.close()
    assert (len(run.report().front), run.report().assessment.status) == (10, "proven")


@pytest.mark.parametrize(("problem", "size", "status"), [(FOUR, 10, "proven"), (POWER, 8, "local")])
def test_a_checkpoint_of_the_last_release_is_finished(monkeypatch, problem, size, status):
    plan = plan_of(problem, iterations=6 if problem is POWER else None)
    with monkeypatch.context() as patch:
        patch.setattr(tracing, "is_enumerable", lambda plan: False)
        run = open_run(plan, 1)
        while not run.report().iterations:
            run.advance(0)
    state = checkpoint.from_bytes(run.save())
    run.close()
    notes = json.loads(state["tracing"])
    older = {name: notes[name] for name in "solves evaluations verdict conflict warnings used tried waiting".split()}
    state["tracing"] = json.dumps(older | {"trust": dict.fromkeys(notes["trust"], "proven")})
    run = open_run(plan, 1, checkpoint.to_bytes(state))
    run.advance()
    assert (len(run.report().front), run.report().assessment.status) == (size, status)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_region_holds_just_what_no_point_dominates_and_no_box_twice(count):
    region, points = SearchRegion.everywhere(count), np.random.default_rng(count).integers(0, 6, (25, count))
    for point in points:
        region.exclude(point)
    grid = np.array(list(itertools.product(range(-1, 7), repeat=count)))[:, None]
    corners = region.corners
    assert ((grid < corners).all(axis=2).any(axis=1) != (grid >= points).all(axis=2).any(axis=1)).all()
    assert (corners[:, None] <= corners).all(axis=2).sum() == len(corners)


def test_trimming_a_full_front_does_not_leave_it_below_the_known_one():
    problem = plan_of(POWER).problem
    record, shares = FrontRecord(problem, np.array([1.1, 1.1])), np.linspace(0, 1, 3001)

    def results(x):
        return np.zeros((len(x), 4)), np.column_stack((x, 1 - x)), np.zeros((len(x), 6))

    known = results(np.linspace(0, 1, record.capacity))  # evenly spread, which no other choice can beat
    record.add_known(*known)
    record.add(*results(np.random.default_rng(0).permutation(shares)), 0)
    record.record(3001, 0, True)
    assert sorted(record.front.values.tolist()) == known[1].tolist()
