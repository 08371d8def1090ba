import itertools
from dataclasses import replace

import numpy as np
import pytest

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters
from optiswarm.engine.algorithms.zoa import Zoa
from optiswarm.engine.core.seeds import LARGEST_SEED, run_seed
from optiswarm.engine.methods.search import loop as search_module
from optiswarm.engine.methods.search.loop import Search
from tests.engine.problems.instances import instance
from tests.engine.searches import finish, outcome, plan_of, problem_of, step


def scripted(*sizes):
    """An algorithm whose phases propose this many points each, and that notes the clocks it is shown."""

    class Scripted(Algorithm):
        about = About("scripted", "", "", "", "faithful", Parameters, "")

        def prepare(self, setup):
            self.clocks = []

        def phases(self):
            return tuple((self.propose, lambda scores: None) for _ in sizes)

        def propose(self, clock):
            self.clocks.append(replace(clock))
            return self.agents[: sizes[self.phase]]

    return Scripted


def fed(values, violations=None, maximize=False, **limits):
    """A search that is told these results one at a time, until it stops."""
    search = Search(plan_of(scripted(1), problem_of(maximize=maximize), population=1, **limits), 0)
    for value, violation in zip(values, violations or [0] * len(values), strict=True):
        search.ask()
        search.tell(np.array([value], dtype=float), np.array([[violation]], dtype=float))
        if search.stop_reason:
            break
    return search


@pytest.fixture
def one_second_batches(monkeypatch):
    ticks = itertools.count(100.0)
    monkeypatch.setattr(search_module, "working_time", lambda: next(ticks))


@pytest.mark.parametrize(
    ("limits", "reason", "evaluations"),
    [
        ({"iterations": 3}, "iterations", 4),
        ({"evaluations": 3}, "evaluations", 3),
        ({"iterations": 3, "evaluations": 3}, "evaluations", 3),
        ({"iterations": 2, "evaluations": 5}, "iterations", 3),
        ({"evaluations": 99, "target": 7}, "target", 2),
        ({"evaluations": 99, "target": 0}, "target", 8),
        ({"evaluations": 2, "target": 7}, "target", 2),
        ({"evaluations": 99, "stall_evaluations": 2}, "stall_evaluations", 4),
        ({"evaluations": 99, "stall_evaluations": 3}, "stall_evaluations", 11),
    ],
)
def test_the_first_limit_reached_ends_the_run(limits, reason, evaluations):
    search = fed([9, 7, 7, 8, 5, 6, 6, 0, 1, 1, 1, 1], **limits)
    assert (search.stop_reason, search.evaluations, search.report().fraction) == (reason, evaluations, 1)


def test_a_target_is_reached_from_below_when_maximising():
    assert fed([1, 4, 6, 9], maximize=True, evaluations=99, target=5).best.value == 6


def test_only_a_feasible_and_finite_value_reaches_a_target():
    search = fed([0, -np.inf, np.nan, 3, 1, 0], [0.1, 0, 0, 0, 0, 0], evaluations=99, target=2)
    assert (search.stop_reason, search.evaluations) == ("target", 5)


def test_a_lower_violation_is_no_stall():
    search = fed([1, 2, 3, 4, 5, 6, 7], [4, 3, 2, 1, 1, 1, 1], evaluations=99, stall_evaluations=2)
    assert (search.evaluations, search.best.value, search.best.violation) == (6, 4, 1)


@pytest.mark.parametrize("sizes", [(0, 2), (1, 0, 1), (2, 0), (2, 0, 0)])
def test_an_empty_phase_is_passed_over_wherever_it_falls(sizes):
    plan = plan_of(scripted(*sizes), iterations=3, evaluations=99)
    search = Search(plan, 0)
    while search.stop_reason is None:
        assert len(step(search)) > 0
        search = Search(plan, 0).resume(search.save())
    assert (search.stop_reason, search.iterations, search.evaluations) == ("iterations", 3, 10 + 3 * 2)


def test_asking_twice_gives_the_same_points():
    search = Search(plan_of(Zoa, iterations=3), 0)
    step(search)
    assert np.array_equal(search.ask().copy(), search.ask())


@pytest.mark.usefixtures("one_second_batches")
def test_time_adds_up_over_slices_and_ends_the_run():
    plan = plan_of(scripted(1), seconds=5)
    search = Search(plan, 0)
    search.advance(2)
    assert (search.stop_reason, search.seconds, search.report().fraction) == (None, 2, 0.4)
    search = Search(plan, 0).resume(search.save())
    search.advance()
    assert (search.stop_reason, search.seconds, search.evaluations) == ("seconds", 5, 10 + 4)


def test_slices_of_one_batch_give_the_whole_runs_result_even_with_noise():
    plan = plan_of(Zoa, instance("quartic-noise", dimension=3), iterations=5)
    whole, sliced, slices = Search(plan, 4), Search(plan, 4), 0
    whole.advance()
    while sliced.stop_reason is None:
        sliced.advance(0)
        sliced, slices = Search(plan, 4).resume(sliced.save()), slices + 1
    assert (outcome(sliced), slices) == (outcome(whole), 11)


@pytest.mark.usefixtures("one_second_batches")
@pytest.mark.parametrize(
    ("limits", "elapsed", "reached"),
    [
        ({"iterations": 4}, [0, 0.25, 0.5, 0.75], [0.25, 0.5, 0.75, 1]),
        ({"evaluations": 50}, [0.2, 0.4, 0.6, 0.8], [0.4, 0.6, 0.8, 1]),
        ({"evaluations": 25}, [0.4, 0.8], [0.8, 1]),
        ({"iterations": 4, "evaluations": 50}, [0.2, 0.4, 0.6, 0.8], [0.4, 0.6, 0.8, 1]),
        ({"iterations": 4, "evaluations": 100}, [0.1, 0.25, 0.5, 0.75], [0.25, 0.5, 0.75, 1]),
        ({"iterations": 4, "seconds": 5}, [0, 0.25], [0.25, 0.5]),
        ({"seconds": 5}, [0.2, 0.6], [0.4, 1]),
    ],
)
def test_the_clock_follows_the_nearest_limit_and_time_only_if_there_is_no_other(limits, elapsed, reached):
    search = Search(plan_of(scripted(4, 6), **limits), 0)
    search.advance()
    first, second = search.algorithm.clocks[::2], search.algorithm.clocks[1::2]
    assert first == second, "the clock moved within an iteration"
    assert [clock.elapsed for clock in first] == pytest.approx(elapsed)
    assert [clock.reached for clock in first] == pytest.approx(reached)
    assert [(clock.iteration, clock.evaluations) for clock in first] == [(t, 10 + 10 * t) for t in range(len(first))]


@pytest.mark.parametrize("limit", [{"iterations": 6}, {"evaluations": 125}])
def test_the_fraction_done_rises_from_zero_and_is_one_only_at_the_end(limit):
    search = Search(plan_of(Zoa, **limit), 0)
    fractions = [search.report().fraction]
    while search.stop_reason is None:
        step(search)
        fractions.append(search.report().fraction)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert 0.8 < fractions[-2] < 1


def test_asking_and_telling_gives_what_running_gives():
    plan = plan_of(Zoa, instance("spring"), evaluations=333)
    run, told = Search(plan, 2), Search(plan, 2)
    run.advance()
    finish(told)
    assert outcome(told) == outcome(run)


def test_run_seeds_are_distinct_and_fit_a_json_number_and_run_zero_has_the_jobs():
    jobs = (0, 1, 2, LARGEST_SEED)
    seeds = [run_seed(job, run) for job in jobs for run in range(200)]
    assert len(set(seeds)) == len(seeds)
    assert all(0 <= seed <= 2**53 - 1 for seed in seeds)
    assert tuple(seeds[::200]) == jobs
