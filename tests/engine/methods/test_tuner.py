"""A tuner driven as the service drives it: saved and restored around every step."""

import numpy as np
import pytest

from optiswarm.config.limits import Limits
from optiswarm.engine.methods.choice import open_external_run
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.methods.tuning.terms import key_of
from optiswarm.requests.job import JobSpec

REALS = [{"name": "x", "size": 2, "lower": -5, "upper": 5}]
MIXED = [{"name": "n", "type": "integer", "lower": -9, "upper": 9}, {"name": "m", "values": [0.5, 1, 2, 4]}]


def bumpy(x):
    return float(((x - 1.3) ** 2 - 3 * np.cos(4 * (x - 1.3))).sum())


def spec_of(variables, external, **request):
    given = {"problem": {"variables": variables, "external": external}, **request}
    return JobSpec.model_validate(JobSpec.model_validate(given).accept(Limits()).spec)


def drive(spec, function, seed=0):
    """The finished run's report, and the points that it asked."""
    plan, terms, order = spec.as_kind().plan, spec.as_kind().terms, np.random.default_rng(seed)
    run, memory, asked, out = open_external_run(plan, terms, seed), {}, [], np.zeros((0, 2))
    while run.stop_reason is None:
        wanted = terms.parallel and terms.parallel - len(out)
        new = run.propose(out, wanted, lambda points: [memory.get(key_of(x)) for x in points])
        asked, out = asked + list(map(tuple, new)), np.vstack((out, new))
        if run.stop_reason:
            break
        run = open_external_run(plan, terms, seed, run.save())
        is_told = np.arange(len(out)) == order.integers(len(out)) if terms.parallel else np.ones(len(out), bool)
        results = np.array([[function(x)] for x in out[is_told]])
        memory.update(zip(map(key_of, out[is_told]), results, strict=True))
        run.take(out[is_told], results)
        run, out = open_external_run(plan, terms, seed, run.save()), out[~is_told]
    return run.report(), asked


@pytest.mark.parametrize("algorithm", ["auto", "zoa"])
@pytest.mark.parametrize("variables", [REALS, MIXED], ids=["reals", "mixed"])
@pytest.mark.parametrize(
    "external", [{}, {"parallel": 5}, {"noisy": True, "batch": 4}, {"noisy": True, "parallel": 3}], ids=str
)
@pytest.mark.parametrize("stop", [{"evaluations": 1}, {"evaluations": 14}, {"iterations": 2}], ids=str)
def test_every_run_ends_within_its_budget(algorithm, variables, external, stop):
    known = [{"x": [0, 1], "value": 99}]
    run, asked = drive(
        spec_of(variables, external, algorithm={"name": algorithm, "population": 5}, stop=stop, known=known), bumpy
    )
    assert (run.stop_reason, run.evaluations) == (*stop, stop.get("evaluations", len(asked)))
    assert run.history.rows[-1].tolist() == [run.evaluations, run.iterations, run.best.value, 0]
    if algorithm == "auto" and "noisy" not in external:
        assert len({*asked, (0, 1)}) == len(asked) + 1


def test_a_run_in_which_everything_fails_still_ends():
    for external in ({}, {"noisy": True}):
        run, asked = drive(spec_of(REALS, external, stop={"evaluations": 20}), lambda _: np.nan)
        assert (run.best, len(asked)) == (None, 20)


def test_a_large_budget_is_no_worse_than_the_search_alone():
    spec = spec_of(REALS, {}, stop={"evaluations": 2000})
    search = Search(spec.as_kind().plan, 0)
    while search.stop_reason is None:
        points = search.ask()
        search.tell(np.array(list(map(bumpy, points))), np.empty((len(points), 0)))
    assert drive(spec, bumpy)[0].best.value <= search.best.value + 1e-12


def test_the_reported_value_under_noise_is_unbiased():
    noise, errors = np.random.default_rng(5), []
    spec = spec_of(REALS, {"noisy": True, "batch": 8}, algorithm="de", stop={"evaluations": 70})
    for seed in range(30):
        run = drive(spec, lambda x: 0.01 * x @ x + noise.normal(), seed)[0]
        errors.append(run.best.value - 0.01 * np.square(run.best.x).sum())
    assert abs(np.mean(errors)) < 0.2  # the luckiest of 70 draws is off by about 2.4
