from types import SimpleNamespace

from optiswarm.config.limits import Limits
from optiswarm.config.settings import Settings
from optiswarm.engine.methods.search.loop import Search
from optiswarm.engine.methods.solving import budget
from optiswarm.requests.job import JobSpec
from optiswarm.store import jobs, work
from optiswarm.store.submissions import Envelope
from optiswarm_worker.runner import Runner
from optiswarm_worker.slices import run_slice, stretch
from tests.harness.calls import MARKET_SPLIT, SMALL, undisturbed

SILENT = SimpleNamespace(wake=lambda: None, changed=lambda _: None)


def create(database, spec):
    return jobs.create_job(database, JobSpec.model_validate(spec).accept(Limits()), Envelope())


def drain(database, **settings):
    Runner(database, Settings(**settings), SILENT, "test").drain(lambda: False)


def test_a_slice_for_every_batch_changes_nothing(database):
    job = create(database, SMALL | {"runs": 2})
    drain(database, slice_seconds=1e-9)
    assert jobs.get_job(database, job.id).result["best"]["value"] == min(run[0] for run in undisturbed(job.spec))


def test_runs_that_are_held_inside_a_solver_end_as_undisturbed_ones(database, monkeypatch):
    monkeypatch.setattr(budget, "_LEAST_EFFORT", 0.3)
    spec = {"problem": MARKET_SPLIT, "stop": {"evaluations": 2000}, "runs": 2, "seed": 4}
    job, small = create(database, spec), create(database, SMALL)
    drain(database, slice_seconds=0.05)
    ended = jobs.get_job(database, job.id)
    assert ended.result["best"]["value"] == min(run[0] for run in undisturbed(job.spec))
    assert (ended.runs_done, ended.evaluations) == (2, 4000)
    assert jobs.get_job(database, small.id).finished_at < ended.finished_at


def test_a_slice_that_has_spent_no_evaluation_is_replaced(database):
    job = create(database, {"problem": {"variables": [{"name": "x", "lower": 2}], "minimize": "x"}})
    drain(database, slice_seconds=1e-9)
    assert jobs.get_job(database, job.id).result["best"]["x"] == [2]


def test_an_exception_fails_its_job_and_no_other(database, monkeypatch):
    def advance(search, seconds, may_hold):
        if search.plan.population == 7:
            raise FloatingPointError("boom")
        original(search, seconds)

    original = Search.advance
    monkeypatch.setattr(Search, "advance", advance)
    bad, good = create(database, SMALL | {"algorithm": {"name": "zoa", "population": 7}}), create(database, SMALL)
    drain(database)
    assert jobs.get_job(database, bad.id).error == "The search failed with FloatingPointError: boom"
    assert jobs.get_job(database, good.id).status == "succeeded"


def test_a_checkpoint_that_cannot_be_read_starts_the_run_anew(database):
    job = create(database, SMALL)
    lease = work.claim(database, "test", 1, 60)
    work.commit(database, lease, run_slice(lease, 0)[0], b"from another release")
    drain(database)
    assert jobs.get_job(database, job.id).result["best"]["value"] == undisturbed(job.spec)[0][0]


def test_only_a_large_checkpoint_stretches_its_slice():
    assert [stretch(SimpleNamespace(checkpoint=bytes(size))) for size in (0, 50_000, 1_250_000, 9_000_000)] == [
        1,
        1,
        2.5,
        4,
    ]
