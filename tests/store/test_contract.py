"""What the store promises, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from threading import Barrier

import numpy as np
import pytest

import optiswarm_migrations as migrations
from optiswarm.config.limits import Limits
from optiswarm.engine.core.history import History
from optiswarm.fields.webhook import WebhookSpec
from optiswarm.inputs.errors import BusyError, InputError, NotFoundError
from optiswarm.kinds.stored_run import StoredRun
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.job import JobSpec
from optiswarm.store import experiments, jobs, outbox, runs, submissions, work
from optiswarm.store.database import Database
from optiswarm.store.results import record
from optiswarm.store.retention import delete_expired
from optiswarm.store.schema import metadata
from optiswarm.store.submissions import Envelope

NO_KEY = Envelope()


def create(database, key=NO_KEY, seconds_per_run=10.0, maximize=False, **spec):
    accepted = JobSpec.model_validate({"problem": "spring", **spec}).accept(Limits())
    return jobs.create_job(database, replace(accepted, seconds_per_run=seconds_per_run, maximize=maximize), key)


def claim(database, lease_seconds=60, worker="one"):
    return work.claim(database, worker, slice_seconds=1, lease_seconds=lease_seconds)


def report(run, value=1.0, violation=0.0, finished=True):
    design = None if value is None else {"x": [value], "constraints": []}
    history = History(np.array([[10, 1, value or 0, violation or 0]], dtype=float)).to_bytes()
    return StoredRun(
        run, "evaluations" if finished else None, value, violation, 10, 1, 10.0, 1 if finished else 0.5, design, history
    )


def finish_with(database, *outcomes, **options):
    job = create(database, runs=len(outcomes), **options)
    leases = [claim(database) for _ in outcomes]
    for lease in reversed(leases):
        assert work.commit(database, lease, [report(lease.runs[0], *outcomes[lease.runs[0]])], None)
    return jobs.get_job(database, job.id)


def row_counts(database):
    with database.reading() as connection:
        return {name: connection.exec_driver_sql(f"SELECT count(*) FROM {name}").scalar() for name in metadata.tables}


def test_a_job_comes_back_as_stored(database):
    job = create(database, name="'; DROP TABLE jobs; -- \U0001f993", seed=2**53 - 1)
    found = jobs.get_job(database, job.id)
    assert (found.spec["name"], found.spec["seed"]) == ("'; DROP TABLE jobs; -- \U0001f993", 2**53 - 1)
    assert list(found.spec)[:3] == ["algorithm", "problem", "stop"]
    assert found.created_at.utcoffset() == timedelta(0)
    assert abs(found.created_at - datetime.now(UTC)) < timedelta(minutes=20)  # not some other zone's


@pytest.mark.parametrize("value", [5e-324, 1e-200, 0.1 + 0.2, -1.7976931348623157e308])
def test_values_keep_every_bit(database, value):
    job = finish_with(database, (value,))
    assert job.result["best"]["value"] == job.result["summary"]["mean"] == value
    assert runs.begun_runs(database, job.pk, range(1))[0].value == value
    assert runs.histories(database, job.pk, range(1))[0].value.tolist() == [value]


def test_the_best_follows_the_feasibility_rules_and_ties_go_to_the_first_run(database):
    job = finish_with(database, (0.5, 2.0), (3.0,), (3.0,), (6.0,), (None, None))
    assert (job.status, job.result["best"]["run"], job.result["best"]["x"]) == ("succeeded", 1, [3.0])
    assert job.result["summary"] == {
        **{"runs": 5, "feasible_runs": 3},
        **{"best": 3, "mean": 4, "median": 3, "std": pytest.approx(3**0.5), "worst": 6},
    }
    assert "2 of 5 runs" in job.warnings[0]


def test_a_maximised_job_prefers_the_larger(database):
    result = finish_with(database, (1.0,), (2.0,), maximize=True).result
    assert (result["best"]["value"], result["summary"]["best"], result["summary"]["worst"]) == (2, 2, 1)


def test_no_feasible_point_succeeds_with_the_least_violation(database):
    job = finish_with(database, (1.0, 3.0), (9.0, 2.0))
    assert (job.status, job.result["best"]["feasible"], job.result["best"]["violation"]) == ("succeeded", False, 2)
    assert "No feasible point" in job.warnings[0]


def test_no_finite_value_fails(database):
    job = finish_with(database, (None, None))
    assert (job.status, job.result) == ("failed", None)
    assert "finite" in job.error


def test_racing_workers_get_each_run_once(database):
    job = create(database, runs=60)

    def drain(worker):
        taken = []
        while work.any_waiting(database):
            if lease := claim(database, worker=worker):
                assert work.commit(database, lease, [report(run) for run in lease.runs], None)
                taken += lease.runs
        return taken

    with ThreadPoolExecutor(6) as pool:
        assert sorted(run for taken in pool.map(drain, "abcdef") for run in taken) == list(range(60))
    job = jobs.get_job(database, job.id)
    assert (job.status, job.runs_done, job.evaluations, job.fraction) == ("succeeded", 60, 600, 1)
    assert [run.finish_order for run in runs.finished_runs(database, job.pk, 0, 60, False)] == list(range(1, 61))
    assert (row_counts(database)["tasks"], row_counts(database)["queues"]) == (0, 0)


@pytest.mark.parametrize("cancelled", [0, 1, 4], ids=["left alone", "a cell cancelled", "all cancelled"])
def test_an_experiment_ends_though_its_last_jobs_end_at_the_same_moment(database, cancelled):
    spec = ExperimentSpec.model_validate({"algorithms": ["zoa", "woa"], "problems": ["spring", "step"], "runs": 1})
    accepted, together = spec.accept(Limits()), Barrier(5)

    def finish(lease):
        together.wait()
        return work.commit(database, lease, [report(0)], None)

    with ThreadPoolExecutor(4) as pool:
        for _ in range(8):
            made = experiments.create_experiment(database, accepted, NO_KEY)
            stored = pool.map(finish, [claim(database) for _ in range(4)])
            together.wait()
            for job in made.jobs[:cancelled]:
                jobs.cancel_job(database, job.id)
            committed, ended = sum(stored), experiments.get_experiment(database, made.row.id)
            assert ended.row.status == ("succeeded" if committed else "cancelled")
            assert sum(job.status == "succeeded" for job in ended.jobs) == committed >= 4 - cancelled
            assert (row_counts(database)["tasks"], row_counts(database)["queues"]) == (0, 0)


def test_a_worker_in_the_middle_of_a_commit_holds_up_no_other_job_of_its_experiment(postgres):
    spec = ExperimentSpec.model_validate({"algorithms": ["zoa", "woa"], "problems": ["spring"], "runs": 1})
    with closing(Database(postgres.driver_url() + "?options=-c%20lock_timeout%3D100")) as database:
        migrations.upgrade(database)
        experiments.create_experiment(database, spec.accept(Limits()), NO_KEY)
        slow = claim(database)
        with database.writing() as connection:
            connection.execute(work._FINISH, slow.fence_and_lock)
            record(connection, slow.job_pk, [report(0)])
            assert work.commit(database, claim(database), [report(0, finished=False)], b"state")


def test_short_runs_share_a_slice_but_leave_some_for_other_workers(database):
    create(database, runs=30, seconds_per_run=0.01)
    assert [claim(database).runs for _ in range(4)] == [range(15), range(15, 23), range(23, 27), range(27, 30)]


def test_an_unfinished_run_goes_behind_other_jobs_with_its_checkpoint(database):
    long = create(database)
    lease = claim(database)
    other = create(database)
    with database.writing() as connection:  # the clock may not have ticked since
        connection.exec_driver_sql(f"UPDATE queues SET turn = turn + 1 WHERE id = '{long.id}'")
    assert work.commit(database, lease, [report(0, finished=False)], b"\x00state")
    assert claim(database).job_id == other.id
    assert (resumed := claim(database)).job_id == long.id
    assert resumed.checkpoint == b"\x00state"


def test_a_late_writer_is_fenced(database):
    job = create(database)
    stale = claim(database, lease_seconds=-1)
    assert work.recover(database, max_attempts=5) == [job.id]
    assert not work.commit(database, stale, [report(0, 7.0)], None)
    fresh = claim(database)
    assert not work.renew(database, stale, 60)
    assert not work.commit(database, stale, [report(0, 7.0)], None)
    work.fail(database, stale, "too late")
    assert work.commit(database, fresh, [report(0, 1.0)], None)
    assert not work.commit(database, fresh, [report(0, 7.0)], None)
    assert jobs.get_job(database, job.id).result["best"]["value"] == 1


def test_a_renewed_lease_is_not_taken_back(database):
    create(database)
    assert work.renew(database, claim(database, lease_seconds=-1), 60)
    assert work.recover(database, max_attempts=5) == []
    assert len(work.recover(database, max_attempts=5, dead_worker="one")) == 1


def test_work_that_is_lost_again_and_again_fails_its_job(database):
    job = create(database, runs=3)
    for _ in range(2):
        assert jobs.get_job(database, job.id).status != "failed"
        claim(database, lease_seconds=-1)
        work.recover(database, max_attempts=2)
    job = jobs.get_job(database, job.id)
    assert (job.status, claim(database)) == ("failed", None)
    assert "2 times" in job.error


def test_cancel_keeps_the_best_so_far_and_discards_the_slice_in_flight(database):
    job = create(database)
    work.commit(database, claim(database), [report(0, 5.0, finished=False)], b"state")
    in_flight = claim(database)
    cancelled = jobs.cancel_job(database, job.id)
    assert not work.commit(database, in_flight, [report(0, 1.0)], None)
    assert (cancelled.status, cancelled.result["best"]["value"]) == ("cancelled", 5)
    assert jobs.cancel_job(database, job.id) == cancelled


def test_cancel_leaves_a_finished_job_alone(database):
    job = finish_with(database, (1.0,))
    assert jobs.cancel_job(database, job.id) == job


def test_delete_leaves_nothing(database):
    before = row_counts(database) | {"teams": 1}
    job = create(database, runs=3, tags=["a"])
    work.commit(database, claim(database), [report(0)], None)
    in_flight = claim(database)
    jobs.delete_job(database, job.id)
    assert not work.commit(database, in_flight, [report(1)], None)
    assert row_counts(database) == before
    with pytest.raises(NotFoundError):
        jobs.get_job(database, job.id)


def test_one_key_makes_one_job_even_in_a_race(database):
    with ThreadPoolExecutor(6) as pool:
        made = list(pool.map(lambda _: create(database, Envelope("default", "key", "body")).id, range(6)))
    assert len(set(made)) == row_counts(database)["jobs"] == row_counts(database)["queues"] == 1
    with pytest.raises(InputError, match="another body"):
        create(database, Envelope("default", "key", "other"))


def test_pages_are_filtered_and_unmoved_by_new_jobs(database):
    made = [create(database, tags=["even"] * (k % 2 == 0)).id for k in range(5)]
    only = jobs.JobFilter("default", tag="even", status="queued")
    first = jobs.list_jobs(database, only, 2, None)
    create(database, tags=["even"])
    second = jobs.list_jobs(database, only, 2, first.next_cursor)
    assert [job.id for job in first.rows + second.rows] == made[::-2]
    assert second.next_cursor is None


def test_teams_share_worker_time_however_many_jobs_they_have(database):
    for _ in range(6):
        create(database, Envelope("many"), runs=50)
    for _ in range(5):  # time that it had alone is not held against it
        lease = claim(database)
        work.commit(database, lease, [report(lease.runs[0])], None, seconds=1)
    few, served = create(database, Envelope("few"), runs=50), []
    for _ in range(20):
        lease = claim(database)
        served.append(lease.job_id == few.id)
        work.commit(database, lease, [report(lease.runs[0])], None, seconds=0.25 if served[-1] else 1)
    assert served.count(True) in (15, 16)  # four slices of a quarter for each whole one


@pytest.mark.parametrize("busy_runs", [3, 20])
def test_a_team_that_has_long_asked_for_little_lets_no_newcomer_starve_the_others(database, busy_runs):
    def round_of_four():
        leases = [claim(database) for _ in range(4)]
        for lease in leases:
            work.commit(database, lease, [report(lease.runs[0], finished=False)], b"state", seconds=1)
        return [lease.job_id for lease in leases]

    create(database, Envelope("modest"))
    busy = create(database, Envelope("busy"), runs=busy_runs)
    for _ in range(20):
        round_of_four()
    new = create(database, Envelope("new"), runs=20)
    served = [job for _ in range(6) for job in round_of_four()]
    assert min(served.count(busy.id), served.count(new.id)) >= 7  # of 24, where the modest team can use 6


def test_a_team_at_its_limit_waits_and_others_do_not(database):
    limits = Limits(waiting_runs=5)
    first = create(database, Envelope("a", limits=limits), runs=3)
    with pytest.raises(BusyError):
        create(database, Envelope("a", limits=limits), runs=3)
    with pytest.raises(InputError, match="OPTISWARM_MAX_WAITING_RUNS"):
        create(database, Envelope("b", limits=limits), runs=6)
    create(database, Envelope("b", limits=limits), runs=3)
    jobs.cancel_job(database, first.id)
    assert create(database, Envelope("a", limits=limits), runs=5).status == "queued"


def test_a_page_of_large_jobs_is_cut_short_and_misses_none(database, monkeypatch):
    made = [create(database) for _ in range(3)]
    monkeypatch.setattr(submissions, "PAGE_BYTES", made[0].size + made[1].size + 10)
    first = jobs.list_jobs(database, jobs.JobFilter("default"), 100, None)
    second = jobs.list_jobs(database, jobs.JobFilter("default"), 100, first.next_cursor)
    assert (first.rows, second.rows, second.next_cursor) == (made[:0:-1], made[:1], None)


def test_retention_deletes_only_what_ended_long_ago_and_has_been_delivered(database):
    webhook = WebhookSpec(url="http://127.0.0.1/", secret="whsec_" + "A" * 32)
    old = finish_with(database, (1.0,))
    undelivered = finish_with(database, (1.0,), key=Envelope(webhook=webhook))
    waiting = create(database)
    assert (delete_expired(database, days=1), delete_expired(database, days=1e-12)) == (0, 1)
    assert jobs.list_jobs(database, jobs.JobFilter("default"), 9, None).rows == [waiting, undelivered]
    assert runs.begun_runs(database, old.pk, range(1)) == {}


def test_a_webhook_falls_due_once_its_job_ends_and_again_if_its_sender_is_lost(database):
    job = create(database, Envelope(webhook=WebhookSpec(url="http://127.0.0.1/", secret="A" * 32)))
    assert outbox.take_due(database, 9, 60) == []
    jobs.cancel_job(database, job.id)
    (lost,), (taken,) = outbox.take_due(database, 9, -1), outbox.take_due(database, 9, 60)
    assert outbox.take_due(database, 9, 60) == []
    outbox.settle(database, taken, {"status": "delivered"}, None)
    outbox.settle(database, lost, {"status": "failed"}, None)
    assert (jobs.get_job(database, job.id).webhook, row_counts(database)["outbox"]) == ({"status": "delivered"}, 0)


def test_one_teams_webhooks_leave_room_for_anothers(database):
    webhook = WebhookSpec(url="http://127.0.0.1/", secret="A" * 32)
    for team in "a" * 12 + "b":
        jobs.cancel_job(database, create(database, Envelope(team, webhook=webhook)).id)
    first = [each.team for each in outbox.take_due(database, 10, 60)]
    assert first == ["a"] * outbox.MOST_OF_A_TEAM
    assert [each.team for each in outbox.take_due(database, 2, 60, first)] == ["b"]
