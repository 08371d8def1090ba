"""A run that repeats lost work never shows less than it has shown."""

from dataclasses import replace

import numpy as np
import pytest

from optiswarm.engine.core.history import History
from optiswarm.engine.methods.solving import budget
from optiswarm.kinds.stored_run import StoredRun
from optiswarm.store import jobs, runs, work
from optiswarm.store.repeated_work import without_stepping_back
from optiswarm_service.events.job_stream import JobStream, StreamPosition
from optiswarm_worker.slices import run_slice
from tests.harness.calls import MARKET_SPLIT, SMALL, parse_events, undisturbed
from tests.worker.test_runner import create

UNREADABLE = b"from another release"
PLANE = {"variables": [{"name": "x", "size": 2, "lower": 0, "upper": 4}], "constraints": ["x[0] + 2*x[1] <= 5"]}
TRACED = {
    "problem": PLANE | {"objectives": {"a": {"maximize": "x[0]"}, "b": {"maximize": "x[1]"}}},
    "stop": {"iterations": 8},
}
ON_A_CIRCLE = {  # its first feasible points need the tolerance, and its last one is tidied
    "problem": {
        "variables": [{"name": "x", "size": 2, "lower": -9, "upper": 9}],
        "maximize": "3*x[0] + 4*x[1]",
        "constraints": ["sum(x^2) == 25"],
    },
    "stop": {"evaluations": 1500},
}
SEARCHED_FRONT = {"algorithm": "nsga2", "problem": {"name": "zdt1", "dimension": 3}, "stop": {"iterations": 12}}


class Watched:
    """Does a job's slices one by one, and checks after each what a caller would see."""

    def __init__(self, database, spec):
        self.database, self.job = database, create(database, {"seed": 4} | spec)
        self.stream, self.streamed = JobStream(database, self.job.id, StreamPosition(), with_points=True), []
        self.lease = self.held = None
        self.scores = []

    def step(self, seconds=0.0, **changes):
        lease = self.lease or replace(work.claim(self.database, "test", 1, 60), **changes)
        reports, checkpoint, self.held = run_slice(lease, seconds, held=self.held)
        stored = (work.hold if self.held else work.commit)(self.database, lease, reports, checkpoint, 0)
        self.lease = stored if self.held else None
        before, self.job = self.job, jobs.get_job(self.database, self.job.id)
        assert self.job.evaluations >= before.evaluations
        assert self.job.fraction >= before.fraction
        if best := self.job.result and self.job.result["best"]:
            self.scores.append((best["violation"], -best["value"] if self.job.maximize else best["value"]))
        assert best or not self.scores
        for name, _, data in parse_events(self.stream.read().text.decode().split("\n")):
            self.streamed += [value for new in data["points"] for value in new["value"]] if name == "progress" else []

    def until_a_solver_finds_a_point(self):
        while not (self.held and self.job.result and self.job.result["optimality"]["method"] == "highs"):
            self.step()

    def interrupt(self, killed=False):
        if self.held:
            self.held.run.close()
            work.recover(self.database, 5, "test") if killed else work.give_back(self.database, self.lease)
        self.lease = self.held = None

    def finish(self, seconds=0.0):
        while self.job.status != "succeeded":
            self.step(seconds)
        best, history = self.job.result["best"], runs.histories(self.database, self.job.pk, range(1))[0]
        assert self.streamed == pytest.approx(history.value.tolist(), rel=1e-12)
        assert history.rows[-1, [0, 2]].tolist() == [self.job.evaluations, best["value"]]
        return [(best["value"], best["x"], self.job.evaluations, history.columns())]

    def never_stepped_back(self):
        return self.scores == sorted(self.scores, reverse=True)


def test_what_a_lost_solver_found_is_there_after_a_cancel(database):
    watched = Watched(database, {"problem": MARKET_SPLIT, "stop": {"evaluations": 20_000}})
    watched.until_a_solver_finds_a_point()
    shown = watched.job.result
    for killed in (True, False):
        watched.interrupt(killed)
        watched.step()
    watched.interrupt()
    assert jobs.cancel_job(database, watched.job.id).result == shown


@pytest.mark.parametrize("empty_database", ["sqlite"], indirect=True)
class TestOneDatabase:
    def test_a_run_that_lost_its_solver_ends_as_an_undisturbed_one(self, database, monkeypatch):
        monkeypatch.setattr(budget, "_LEAST_EFFORT", 0.5)
        monkeypatch.setattr(budget, "_MOST_EFFORT", 0.5)
        watched = Watched(database, {"problem": MARKET_SPLIT, "stop": {"evaluations": 2000}})
        watched.until_a_solver_finds_a_point()
        watched.interrupt()
        watched.step()
        assert watched.finish(0.05) == undisturbed(watched.job.spec)
        assert watched.never_stepped_back()

    @pytest.mark.parametrize("spec", [SMALL, TRACED, SEARCHED_FRONT, ON_A_CIRCLE], ids=range(4))
    def test_a_run_that_starts_anew_from_its_seed_ends_as_an_undisturbed_one(self, database, spec):
        watched = Watched(database, spec)
        while len(watched.scores) < 4:
            watched.step()
        watched.interrupt()
        watched.step(checkpoint=UNREADABLE)
        assert watched.scores[-1] == watched.scores[-2]
        assert watched.finish() == undisturbed(watched.job.spec)
        assert spec is ON_A_CIRCLE or watched.never_stepped_back()

    @pytest.mark.parametrize("spec", [SMALL, SEARCHED_FRONT], ids=range(2))
    @pytest.mark.parametrize("seed", [5, 6])
    def test_a_run_that_takes_another_way_keeps_the_better_result(self, database, spec, seed):
        watched = Watched(database, spec)
        while watched.job.fraction < 0.8:
            watched.step()
        shown, other = watched.job.result["best"]["value"], watched.job.spec | {"seed": seed}
        watched.step(checkpoint=UNREADABLE, spec=other)
        value, _, _, history = watched.finish()[0]
        assert value == (max if watched.job.maximize else min)(shown, undisturbed(other)[0][0])
        assert history["value"] == sorted(history["value"], reverse=not watched.job.maximize)
        assert (np.diff(history["evaluations"]) > 0).all()
        assert any("interrupted" in each for each in watched.job.warnings) == (value == shown)
        assert watched.never_stepped_back()


def report(rows, status="unknown", ended=False, seen=()):
    """Each row has evaluations and a value, and the last is where the run stands."""
    history = History(np.array([(spent, 0, value, 0) for spent, value in rows], float)).to_bytes()
    (spent, value), reason = rows[-1], "target" if ended else None
    design = {"x": [value], "constraints": [], "optimality": {"status": status}}
    scores = {(0, each) for each in seen}
    return StoredRun(0, reason, value, 0, spent, 0, 1, 0.5, design, history, scores_seen=scores)


@pytest.mark.parametrize(
    ("fresh", "status", "rows"),
    [
        (report([(5, 30), (20, 18)]), "unknown", [(5, 30), (50, 8)]),
        (report([(5, 30), (20, 18)], ended=True), "unknown", [(5, 30), (50, 8)]),
        (report([(6, 20), (90, 9)], "local", ended=True), "unknown", [(5, 30), (50, 8), (90, 8)]),
        (report([(6, 20), (60, 9), (70, 7)]), "unknown", [(5, 30), (50, 8), (70, 7)]),
        (report([(6, 20), (70, 8 + 1e-14)], "proven", True), "proven", [(5, 30), (50, 8 + 1e-14), (70, 8 + 1e-14)]),
        (report([(5, 30), (50, 8.1), (70, 8.1)], "local", True, [8]), "local", [(5, 30), (50, 8.1), (70, 8.1)]),
        (report([(9, 40)], "unbounded", ended=True), "unbounded", [(9, 40)]),
    ],
    ids=["behind", "ends behind", "ends worse", "overtakes", "proves", "corrects", "has a verdict"],
)
def test_what_follows_a_stored_8(fresh, status, rows):
    joined = without_stepping_back(report([(5, 30), (50, 8)]), fresh, maximize=False)
    assert History.from_bytes(joined.history).rows[:, [0, 2]].tolist() == [list(row) for row in rows]
    assert (joined.evaluations, joined.value) == rows[-1]
    assert (joined.design["x"], joined.design["optimality"]["status"]) == ([joined.value], status)
    assert joined.stop_reason == fresh.stop_reason
