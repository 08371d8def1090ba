from dataclasses import replace

import pytest

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.methods.choice import open_run
from optiswarm.engine.methods.search import pieces
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.requests.job import JobSpec
from tests.engine.searches import bowl, outcome, plan_of, problem_of

# No solver takes the remainder, so `auto` comes to its search.
RUGGED = {
    "variables": [{"name": "x", "size": 3, "lower": -5, "upper": 5}],
    "minimize": "sum(x^2 + x % 1.3 + atan2(x, 2))",
    "constraints": ["sum(x) >= 1"],
}
REQUESTS = {
    "constrained": {"algorithm": {"name": "cma-es", "population": 20}, "problem": RUGGED},
    "formulas": {"algorithm": {"name": "auto", "population": 20}, "problem": RUGGED},
    "noisy": {"algorithm": "auto", "problem": {"name": "quartic-noise", "dimension": 3}},
    "recorded": {"algorithm": "cma-es", "problem": {"name": "rastrigin", "dimension": 2}, "diversity": True},
    "front": {"algorithm": "auto", "problem": {"name": "zdt1", "dimension": 3}},
}


@pytest.mark.parametrize("request_", REQUESTS.values(), ids=REQUESTS)
def test_a_run_that_is_saved_after_every_piece_ends_as_an_undisturbed_one(request_, monkeypatch):
    plan = JobSpec.model_validate(request_ | {"stop": {"evaluations": 1000}}).as_kind().plan
    straight = open_run(plan, 1)
    straight.advance()

    sizes, evaluate = [], Machine.__call__
    monkeypatch.setattr(pieces, "_WORK_OF_A_PIECE", 1)
    monkeypatch.setattr(Machine, "__call__", lambda self, x, *rest: sizes.append(len(x)) or evaluate(self, x, *rest))
    sliced, slices = open_run(plan, 1), 0
    while True:
        sliced.advance(0)
        report = sliced.report()
        slices += 1
        if report.stop_reason:
            break
        saved = sliced.save()
        sliced.close()
        sliced = open_run(plan, 1, saved)
    assert outcome(report) == outcome(straight.report())
    assert max(sizes, default=8) == 8
    assert slices >= (report.used["search"] if plan.reads_model else 1000) / 8 > 20


def test_a_limit_on_time_ends_a_batch_part_way():
    problem = replace(problem_of(bowl), work=10**9)
    search = Search(plan_of(ALGORITHMS.find("de"), problem, population=100, seconds=1e-9), 1)
    search.advance()
    assert (search.stop_reason, search.evaluations) == ("seconds", 8)
    assert search.best.value == bowl(search.points).min()
