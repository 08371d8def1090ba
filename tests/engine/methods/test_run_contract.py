"""What every method promises, seen only through the protocol of a run."""

import math
import threading
import time
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from optiswarm.backends.process import SolverPool, SolverProcess
from optiswarm.config.limits import Limits
from optiswarm.engine.core import checkpoint
from optiswarm.engine.methods.choice import SHARED_SOLVERS, open_external_run, open_run
from optiswarm.engine.methods.tuning.terms import key_of
from optiswarm.requests.job import JobSpec
from tests.engine.methods.solving import variable
from tests.engine.methods.test_staged_run import BUMPY, FIT, LINEAR, MIXED
from tests.engine.methods.test_tracing import POWER

ZDT = {"name": "zdt1", "dimension": 2}
WEIGHTS, GAINS, OTHER_GAINS = np.random.default_rng(3).integers(5, 50, (3, 30)).tolist()
KNAPSACK = {
    "variables": [variable("x", type="binary", size=30)],
    "objectives": {"a": {"maximize": f"dot({GAINS}, x)"}, "b": {"maximize": f"dot({OTHER_GAINS}, x)"}},
    "constraints": [f"dot({WEIGHTS}, x) <= 70"],
}


def external(**terms):
    return {"variables": [variable("x", -5, 5, size=2)], "external": terms}


class Case(NamedTuple):
    made_by: str  # the class of its run
    problem: object
    algorithm: object
    budget: int
    target: float | None = None  # that it reaches within the budget


FEW_SURROGATES = {"name": "surrogate", "parameters": {"model_evaluations": 8}}
TWO_GOALS = external(goals=["minimize", "minimize"], parallel=6)
CASES = {
    "search": Case("Search", "spring", "de", 3000, 0.05),
    "noisy search": Case("Search", {"name": "quartic-noise", "dimension": 3}, "zoa", 900, 0.1),
    "front search": Case("FrontSearch", ZDT, "nsga2", 2000, 0.6),
    "surrogates": Case("SurrogateRun", ZDT, FEW_SURROGATES, 250, 0.5),
    "bumpy model": Case("SolvingRun", BUMPY, "auto", 3000, 50),
    "mixed model": Case("SolvingRun", MIXED, "auto", 3000),
    "linear model": Case("SolvingRun", LINEAR, "auto", 3000),
    "fit": Case("SolvingRun", FIT, "auto", 3000),
    "tracing": Case("TracingRun", POWER, "auto", 200, 7e5),
    "discrete tracing": Case("TracingRun", KNAPSACK, "auto", 60),
    "batches": Case("BatchSearch", external(), "zoa", 600, 0.1),
    "trials": Case("Tuner", external(parallel=6), "de", 600, 0.1),
    "trials by surrogates": Case("Tuner", external(), "auto", 10, 5),
    "front trials": Case("FrontTuner", TWO_GOALS, {"name": "nsga2", "population": 12}, 240, 100),
}
every_case = pytest.mark.parametrize("name", CASES)
WITH_A_TARGET = [name for name, case in CASES.items() if case.target]  # of each method, one that no proof ends early
with_a_target = pytest.mark.parametrize("name", WITH_A_TARGET)


class AskAndTell:
    """Gives an external run the protocol, by doing the work of its caller. `trials` stands in for the store."""

    def __init__(self, run, parallel, trials):
        self.run, self.save, self.report, self.close = run, run.save, run.report, run.close
        self._parallel, self._trials = parallel, trials

    def advance(self, seconds=math.inf, may_hold=False):
        run, pause_at, origin = self.run, self.run.seconds + seconds, time.perf_counter() - self.run.seconds
        while not run.stop_reason:
            points = run.propose(np.zeros((0, 2)), self._parallel, lambda x: [self._trials.get(key_of(y)) for y in x])
            if len(points):
                centres = (1, -1)[: run.plan.problem.objective_count]
                results = np.column_stack([((points - centre) ** 2).sum(axis=1).round(2) for centre in centres])
                self._trials.update(zip(map(key_of, points), results, strict=True))
                run.seconds = time.perf_counter() - origin
                run.take(points, results)
            if run.seconds >= pause_at:
                break


def opener(name, solvers=SHARED_SOLVERS, **stop):
    """A function that begins a run of the case, or resumes it."""
    case, trials = CASES[name], {}
    request = {"problem": case.problem, "algorithm": case.algorithm, "stop": stop or {"evaluations": case.budget}}
    job = JobSpec.model_validate(JobSpec.model_validate(request).accept(Limits()).spec).as_kind()
    if job.name != "external":
        return lambda saved=None: open_run(job.plan, 5, saved, solvers)
    return lambda saved=None: AskAndTell(open_external_run(job.plan, job.terms, 5, saved), job.terms.parallel, trials)


def finished(name, **stop):
    run = opener(name, **stop)()
    run.advance()
    return run.report()


undisturbed = cache(finished)


def numbers(report):
    """All that it says, but for its time."""
    exact = {"history": report.history.to_bytes(), "front": report.front and report.front.to_bytes()}
    return replace(report, seconds=0, scores_seen=set(), assessment=repr(report.assessment), **exact)


@pytest.fixture(autouse=True)
def short_solves(monkeypatch):
    monkeypatch.setattr("optiswarm.engine.methods.solving.budget._LEAST_EFFORT", 0.4)


@every_case
def test_a_run_that_has_not_advanced_has_nothing_to_show(name):
    run = opener(name)()
    report = run.report()
    assert type(getattr(run, "run", run)).__name__ == CASES[name].made_by
    assert (report.stop_reason, report.best, report.is_held) == (None, None, False)
    assert report.evaluations == report.iterations == report.seconds == report.fraction == len(report.history) == 0


@pytest.mark.parametrize(
    ("name", "budget"),
    [(name, budget) for name, case in CASES.items() for budget in (1, 2, 7, 60, 150, 900) if budget <= case.budget],
)
def test_the_budget_is_an_upper_limit_and_is_accounted_for(name, budget):
    report = finished(name, evaluations=budget)
    history, best, is_solved = report.history, report.best, CASES[name].made_by == "SolvingRun"
    assert report.stop_reason == "evaluations" or (is_solved and report.stop_reason == "target")
    assert report.evaluations == budget if report.stop_reason == "evaluations" else report.evaluations <= budget
    assert (report.used is None and not is_solved) or sum(report.used.values()) == report.evaluations
    assert history.rows[-1].tolist() == [report.evaluations, report.iterations, best.value, best.violation]
    rises = report.front is not None or name == "linear model"
    scores = history.violation + 1j * history.value * (-1 if rises else 1)
    assert (np.sort(scores) == scores[::-1]).all()
    # A front is measured once more at the end, when it has been trimmed.
    assert (np.diff(history.evaluations[: None if report.front is None else -1]) > 0).all()


@with_a_target
@pytest.mark.parametrize("iterations", [1, 3])
def test_a_limit_on_iterations_is_met(name, iterations):
    report = finished(name, iterations=iterations)
    assert (report.stop_reason, report.fraction) == ("iterations", 1)
    # `auto` asks for no point twice, and a last iteration that needed no trial is not counted.
    assert report.iterations == iterations or (name == "trials by surrogates" and report.iterations < iterations)


@with_a_target
def test_a_target_ends_the_run_early_with_a_point_that_meets_it(name):
    case = CASES[name]
    report = finished(name, evaluations=case.budget, target=case.target)
    assert (report.stop_reason, report.best.violation) == ("target", 0)
    assert report.best.value <= case.target if report.front is None else report.best.value >= case.target
    assert report.evaluations < case.budget


# Every solve improves a continuous front, so only a discrete one can stall.
@pytest.mark.parametrize("name", [name.replace("tracing", "discrete tracing") for name in WITH_A_TARGET])
def test_a_stall_ends_the_run(name):
    report = finished(name, evaluations=100 * CASES[name].budget, stall_evaluations=1)
    assert report.stop_reason == "stall_evaluations"


@every_case
def test_time_ends_the_run_but_not_before_its_first_evaluation(name):
    report = finished(name, evaluations=CASES[name].budget, seconds=1e-9)
    assert report.stop_reason == "seconds"
    assert 0 < report.evaluations < CASES[name].budget


@every_case
def test_saving_wherever_it_can_be_saved_changes_no_number(name):
    open_ = opener(name)
    run = open_()
    reports = [run.report()]
    while not reports[-1].stop_reason:
        saved = run.save()
        run.close()
        run = open_(saved)
        run.advance(0)
        reports.append(run.report())
    assert numbers(reports[-1]) == numbers(undisturbed(name))
    assert len(reports) > 2
    for figure in ("evaluations", "iterations", "fraction"):
        assert (np.diff([getattr(each, figure) for each in reports]) >= 0).all(), figure
    assert not any(each.is_held for each in reports)


@every_case
def test_slices_and_lost_work_change_no_number(name):
    open_, losses = opener(name), 3
    run = open_()
    while not (report := run.report()).stop_reason:
        if report.is_held and losses:
            run.close()
            run, losses = open_(run.save()), losses - 1
        run.advance(0.02, may_hold=True)
    assert numbers(report) == numbers(undisturbed(name))
    run.advance()
    assert numbers(run.report()) == numbers(report), "it went on after its end"


@every_case
def test_a_checkpoint_that_lacks_a_part_is_refused(name):
    open_ = opener(name)
    state = checkpoint.from_bytes(open_().save())
    del state["seconds"]
    with pytest.raises(checkpoint.CheckpointError):
        open_(checkpoint.to_bytes(state))


@every_case
def test_closing_an_unfinished_run_leaves_no_thread_and_a_checkpoint_that_goes_on(name):
    open_, threads = opener(name), set(threading.enumerate())
    run = open_()
    run.advance(0)
    run.close()
    assert not run.report().stop_reason
    assert set(threading.enumerate()) <= threads
    resumed = open_(run.save())
    assert resumed.report().evaluations == run.report().evaluations


@pytest.mark.parametrize("name", ["mixed model", "discrete tracing"])
def test_closing_a_run_that_waits_for_a_solver_ends_the_solver(name, monkeypatch, request):
    processes, start, threads = [], SolverProcess.__init__, set(threading.enumerate())

    def start_and_note(process, megabytes):
        start(process, megabytes)
        processes.append(process)
        request.addfinalizer(process.end)

    monkeypatch.setattr(SolverProcess, "__init__", start_and_note)
    monkeypatch.setattr("optiswarm.engine.methods.staged.paced._GRACE", 0)  # held wherever it can be
    run = opener(name, SolverPool(), evaluations=3000)()
    while not (busy := [each for each in processes if each.is_busy and each.is_alive]):
        assert not run.report().stop_reason
        run.advance(0, may_hold=True)
    assert run.report().is_held
    run.close()
    assert not any(each.is_alive for each in busy)
    assert set(threading.enumerate()) <= threads
