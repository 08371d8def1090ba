"""Expensive functions: both clients against a real service."""

import itertools
import random
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from optiswarm_client import ApiError, Client, TrialFailedError
from tests.client.either_client import client_of

LINE = [{"name": "a", "lower": 0, "upper": 1}]


@pytest.fixture(params=["blocking", "async"])
def client(request, embedded):
    with client_of(request.param, embedded.url) as made:
        yield made


@pytest.fixture
def other(embedded):
    with Client(embedded.url) as made:
        yield made


def bowl(point):
    return (point["a"] - 0.3) ** 2


def trials_of(client, best):
    return list(client.get_job(best.job_id).trials())


def test_failures_keep_their_text(client):
    def fragile(_):
        if error := next(errors, None):
            raise error
        return 1

    errors = iter([TrialFailedError("no mesh\0\ud800"), KeyError("k"), TrialFailedError(f"start{'x' * 5000}end")])
    best = client.minimize(fragile, variables=LINE, catch=KeyError, evaluations=5)
    trials = trials_of(client, best)
    assert [trial.status for trial in trials] == ["failed"] * 3 + ["succeeded"] * 2
    short, caught, long, none, _ = (trial.error for trial in trials)
    assert (short, caught, none) == ("no mesh ?", "KeyError: 'k'", None)
    assert (len(long), long[:5], long[-3:]) == (2000, "start", "end")


@pytest.mark.parametrize("batch", [None, 3])
def test_the_trials_do_not_depend_on_the_workers(client, batch):
    def uneven(point):
        time.sleep(random.random() / 100)
        return bowl(point)

    def points(workers):
        best = client.minimize(uneven, variables=LINE, workers=workers, batch=batch, evaluations=18, seed=3)
        return [trial.x for trial in trials_of(client, best)]

    assert points(1) == points(4)


def test_with_parallel_a_slow_call_holds_up_no_other(client):
    numbers, others_are_done = itertools.count(), threading.Event()

    def first_is_slow(point):
        number = next(numbers)
        if number == 19:
            others_are_done.set()
        assert number or others_are_done.wait(60)
        return bowl(point)

    best = client.minimize(first_is_slow, variables=LINE, workers=2, parallel=True, evaluations=20)
    assert client.get_job(best.job_id).spec["problem"]["external"]["parallel"] == 2
    assert next(numbers) == 20


def test_a_process_pool_says_how_many_trials_may_be_out(other):
    with ProcessPoolExecutor(2) as pool:
        best = other.minimize(sum, [(1, 2)], workers=pool, parallel=True, evaluations=6)
    assert other.get_job(best.job_id).spec["problem"]["external"]["parallel"] == 2


def test_a_lease_is_renewed_while_the_function_runs(client, embedded):
    def slow(point):
        time.sleep(3)
        taken.extend(embedded.client.post(f"/v1/jobs/{job.id}/ask").json()["trials"])
        return bowl(point)

    taken = []
    job = client.submit({"variables": LINE, "external": {"lease_seconds": 2}}, evaluations=1)
    assert (job.work(slow).status, taken) == ("succeeded", [])


def test_renew_names_the_trials_that_are_still_out(client):
    job = client.submit({"variables": LINE, "external": {"parallel": 2}}, evaluations=9)
    told, kept = job.ask(2)
    job.tell([{"id": told.id, "value": 1}])
    assert job.renew([told, kept.id], lease_seconds=5) == [kept.id]


def test_a_trial_that_another_has_told_does_not_stop_the_work(client, other):
    def overtaken(_):
        if next(numbers) == 0:
            other.get_job(job.id).tell([{"id": 0, "value": -1}])
        return 5

    numbers = itertools.count()
    job = client.submit({"variables": LINE, "external": {}}, evaluations=4)
    assert [trial.value for trial in job.work(overtaken).trials()] == [-1, 5, 5, 5]


def test_an_exception_in_work_leaves_the_job_to_others(client, other):
    job = client.submit({"variables": LINE, "external": {"parallel": 2}}, evaluations=8)
    with pytest.raises(ZeroDivisionError):
        job.work(lambda _: 1 / 0)
    with ThreadPoolExecutor() as helpers:
        list(helpers.map(lambda _: other.get_job(job.id).work(bowl), range(2)))
    assert [trial.status for trial in job.trials()] == ["succeeded"] * 8
    with pytest.raises(ValueError, match="evaluates"):
        client.submit("spring", evaluations=100).work(bowl)


def test_an_extended_job_tries_only_new_points(client):
    first = client.submit({"variables": LINE, "external": {}}, evaluations=6)
    with pytest.raises(ApiError) as refused:
        first.extend(4)
    assert refused.value.status == 409
    seen = []
    first.work(lambda x: seen.append(x[0]) or x[0], as_array=True)
    second = first.extend(4).work(lambda x: seen.append(x[0]) or 9, as_array=True)
    assert len(set(seen)) == len(seen) == 10
    assert second.result.best.value == first.result.best.value == min(seen[:6])


def test_known_results_come_as_a_list_as_trials_or_as_a_file(client, tmp_path):
    first = client.submit({"variables": LINE, "external": {}}, evaluations=5).work(bowl)
    best = first.result.best
    (tmp_path / "trials.csv").write_text(first.trials_csv(), encoding="utf-16")
    listed = [{"x": best.x, "value": best.value}]
    for known in (listed, first.trials(), first.trials_csv(), tmp_path / "trials.csv", f"{tmp_path}/trials.csv"):
        found = client.minimize(lambda _: 9, variables=LINE, known=known, evaluations=2)
        assert (found.x, found.value) == (best.x, best.value)


def test_a_trial_without_a_result_is_not_known_as_a_failure(client):
    problem = {"variables": LINE, "external": {"parallel": 2}}
    first = client.submit(problem)
    told, _ = first.ask(2)
    first.tell([{"id": told.id, "value": 1}])
    for trials in (list(first.trials()), list(first.cancel().trials())):
        known = client.submit(problem, known=trials).spec["known"]
        assert [each["x"] for each in known] == [told.x]


def test_a_noisy_best_has_a_standard_error(client):
    noise = random.Random(1)
    best = client.minimize(
        lambda at: bowl(at) + noise.gauss(0, 0.05), variables=LINE, noisy=True, evaluations=30, seed=1
    )
    assert 0 < best.standard_error < 0.06
    assert abs(best.value - bowl(best.variables)) < 4 * best.standard_error
